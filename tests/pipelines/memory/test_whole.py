"""What a translation tool gave comes out as it went in."""

import re
import shutil
import subprocess
from xml.sax.saxutils import escape, quoteattr

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from lxml import etree

from tests.support import CASES, segments_of

NO_FILTERS = """--keep-copies --keep-number-mismatches --keep-url-mismatches --keep-placeholder-mismatches
    --keep-other-languages
    --keep-duplicates --min-score 0 --max-ratio 999""".split()
OURS = "x-score", "x-origin", "x-links", "x-tokens"

TEXT = st.text('ab <>&"é語😀\n\t', max_size=6)
XML = TEXT.map(escape)
CODE = st.one_of(
    st.builds('<ph x="1" type={}>{}</ph>'.format, TEXT.map(quoteattr), XML),
    st.builds('<bpt i="1" x="2">{}</bpt>{}<ept i="1">{}</ept>'.format, XML, XML, XML),
    st.builds('<it pos="begin">{}<sub>{}</sub></it>'.format, XML, XML),
    st.builds('<hi type="term">{}</hi>'.format, XML),
)
NOTES = st.lists(
    st.builds('<note>{}</note><prop type="x-client">{}</prop>'.format, XML, XML), max_size=2
).map("".join)
ATTRIBUTES = st.dictionaries(
    st.sampled_from(["creationid", "changeid", "usagecount", "datatype"]), TEXT
).map(lambda values: "".join(f" {name}={quoteattr(value)}" for name, value in values.items()))
SEGMENT = st.lists(st.one_of(XML, CODE), max_size=4).map(lambda parts: "word" + "".join(parts))
VARIANT = st.builds("{}>{}<seg>{}</seg></tuv>".format, ATTRIBUTES, NOTES, SEGMENT)
UNIT = st.builds(
    '{}>{}<tuv xml:lang="en-GB"{}<tuv xml:lang="de"{}{}</tu>'.format,
    ATTRIBUTES,
    NOTES,
    VARIANT,
    VARIANT,
    st.just("") | VARIANT.map('<tuv xml:lang="fr"{}'.format),
)


def canonical(file):
    body = etree.parse(file).find("body")
    for prop in [element for element in body.iter("prop") if element.get("type") in OURS]:
        prop.getparent().remove(prop)
    for element in body.iter("tu", "tuv", "note", "prop"):
        element.tail = None
        element.text = None if element.tag in ("tu", "tuv") else element.text
    return [etree.tostring(unit, method="c14n") for unit in body]


@settings(max_examples=15, suppress_health_check=list(HealthCheck))
@given(st.lists(UNIT, min_size=1, max_size=6))
def test_a_tmx_keeps_every_segment_code_and_attribute(cli, tmp_path, units):
    body = "".join(f'<tu tuid="u{k}"{unit}' for k, unit in enumerate(units))
    (file := tmp_path / "in.tmx").write_text(
        f'<tmx><header srclang="en-GB"/><body>{body}</body></tmx>'
    )
    flags = *NO_FILTERS, "--no-glossary", "--overwrite", "--target-lang", "de"
    assert cli("memory", file, *flags, "-o", tmp_path / "run").status == 0
    assert canonical(tmp_path / "run" / "memory.tmx") == canonical(file)


def test_real_tagged_pairs_survive_as_xliff_to_tmx(cli, data, tmp_path):
    sides = [
        (data / "tags" / f"dev-eurlex.{language}").read_text().splitlines()
        for language in ("en", "de")
    ]
    pairs = list(zip(*sides, strict=True))
    units = "".join(
        f'<trans-unit id="{k}"><source>{e}</source><target>{f}</target></trans-unit>'
        for k, (e, f) in enumerate(pairs)
    )
    (file := tmp_path / "in.xlf").write_text(
        '<xliff version="1.2"><file source-language="en" '
        f'target-language="de"><body>{units}</body></file></xliff>'
    )
    assert cli("memory", file, *NO_FILTERS, "--no-glossary", "-o", tmp_path / "run").status == 0
    memory = etree.parse(tmp_path / "run" / "memory.tmx")
    etree.DTD(str(data / "tmx" / "tmx14.dtd")).assertValid(memory)

    def shape(xml):
        """The text between tags, with a bar for each tag."""
        return (
            re.sub(r"<(bpt|ept|ph|it)\b[^>]*(?<!/)>.*?</\1>|<[^>]*>", "|", xml)
            .replace("&quot;", '"')
            .replace("&apos;", "'")
        )

    found = {tuple(map(shape, unit)) for unit in segments_of(tmp_path / "run" / "memory.tmx")}
    assert {
        tuple(map(shape, pair))
        for pair in pairs
        if all(re.search(r"\w", shape(segment)) for segment in pair)
    } <= found


@pytest.mark.skipif(not shutil.which("omegat"), reason="OmegaT is not installed")
def test_omegat_translates_from_our_memory(cli, tmp_path):
    project = tmp_path / "project"
    for name in ("source", "target", "tm/auto", "glossary", "dictionary", "omegat"):
        (project / name).mkdir(parents=True)
    folders = "".join(
        f"<{name}_dir>__DEFAULT__</{name}_dir>"
        for name in ("source", "target", "tm", "glossary", "dictionary")
    )
    (project / "omegat.project").write_text(
        f'<omegat><project version="1.0">{folders}<source_lang>en-GB</source_lang>'
        "<target_lang>de-DE</target_lang><sentence_seg>true</sentence_seg></project></omegat>"
    )
    (project / "source" / "a.txt").write_text("The pilot buys tickets.\n")
    memory = CASES / "pairs" / "memory-drops-tags" / "in.tmx"
    assert cli("memory", memory, "--no-glossary", "-o", tmp_path / "run").status == 0
    shutil.copy(tmp_path / "run" / "memory.tmx", project / "tm" / "auto")
    command = ["omegat", project, "--mode=console-translate", f"--config-dir={tmp_path / 'config'}"]
    subprocess.run(command, check=True, capture_output=True, timeout=120)
    assert (project / "target" / "a.txt").read_text().strip() == "Der Pilot kauft Fahrkarten."
