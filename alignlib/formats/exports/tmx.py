"""Writing TMX 1.4b."""

import logging
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from typing import IO

import pyarrow as pa
import pyarrow.compute as pc

from alignlib.arrays import whole
from alignlib.beads import has_beads
from alignlib.errors import InputError
from alignlib.formats.exports.base import Export
from alignlib.formats.exports.pharaoh import format_pharaoh
from alignlib.formats.lines import write_lines
from alignlib.formats.stored.results import OK, id_texts
from alignlib.formats.stored.verdicts import VERDICT
from alignlib.formats.units import unit_field
from alignlib.formats.xml import FORBIDDEN, IN_ATTRIBUTE, escaped_texts
from alignlib.links import Links
from alignlib.storage.files import output_stream
from alignlib.text.languages import is_tag, narrows, standard
from alignlib.version import __version__

log = logging.getLogger(__name__)

_HEAD = """<?xml version="1.0" encoding="UTF-8"?>
<tmx version="1.4">
<header creationtool="alignlib" creationtoolversion="{version}" segtype="sentence" \
o-tmf="alignlib" adminlang="en" srclang="{source}" datatype="plaintext"/>
<body>
"""
TMX_TAIL = b"</body>\n</tmx>\n"
UNKNOWN_LANGUAGES = ("x-source", "x-target")
_Parts = list[str | pa.StringArray]  # to be joined row by row


def language_codes(languages: Sequence[str | None]) -> tuple[str, str]:
    """Give the codes that a TMX file has for these languages."""
    require_valid_languages(languages)
    return _codes(languages)


def _codes(languages: Sequence[str | None]) -> tuple[str, str]:
    source, target = (
        standard(language) if language else unknown
        for language, unknown in zip(languages, UNKNOWN_LANGUAGES, strict=True)
    )
    return source, target


def require_valid_languages(languages: Sequence[str | None]) -> None:
    source, target = _codes(languages)
    for code in (source, target):
        if not is_tag(code):
            raise InputError(f"{code!r} is not a language code such as en or pt-BR")
    if source.lower() == target.lower():
        raise InputError(f"TMX needs two different language codes, but both are {source}")


def row_languages(results: pa.Table, codes: tuple[str, str]) -> list[pa.StringArray]:
    """Give each side's code, or a unit's own where that says more: `de-CH` in a memory of `de`."""
    languages = []
    for side, code in zip(("source", "target"), codes, strict=True):
        stated = unit_field(results, f"{side}_language")
        tags = pc.unique(stated).to_pylist()
        exact = [tag for tag in tags if tag and is_tag(tag) and narrows(tag, code)]
        languages.append(pc.if_else(pc.is_in(stated, pa.array(exact, pa.string())), stated, code))
    return languages


def format_units(
    results: pa.Table, origins: pa.StringArray, codes: tuple[str, str], has_verdicts: bool = False
) -> tuple[pa.StringArray, int]:
    """Give a `<tu>` for each row, and how many forbidden characters were left out of their text.

    Links count the tokens of `x-tokens`, or where that is absent the segment's spaced words.
    Unless `has_verdicts`, a column named `verdict` is the user's.
    """
    source_languages, target_languages = row_languages(results, codes)
    parts = [
        *_start_tag(results, source_languages, header_language=codes[0]),
        unit_field(results, "notes"),
        *_properties(results, origins, has_verdicts),
        *_variant(results, "source", source_languages),
        *_variant(results, "target", target_languages),
        unit_field(results, "others"),
        "\n</tu>",
    ]
    forbidden = (
        pc.count_substring_regex(results[side], FORBIDDEN) for side in ("source", "target")
    )
    removed = sum(pc.sum(counts).as_py() or 0 for counts in forbidden)
    return pc.binary_join_element_wise(*parts, "", null_handling="replace"), removed


def _start_tag(results: pa.Table, source_languages: pa.StringArray, header_language: str) -> _Parts:
    ids = pc.coalesce(id_texts(results), whole(results["row"]).cast(pa.string()))
    kept = unit_field(results, "attributes")
    has_srclang = pc.match_substring(kept, ' srclang="').fill_null(False)
    is_said = pc.or_(pc.equal(source_languages, header_language), has_srclang)
    srclang = pc.binary_join_element_wise(' srclang="', source_languages, '"', "")
    tuid = escaped_texts(ids, IN_ATTRIBUTE)
    return ['<tu tuid="', tuid, '"', kept, pc.if_else(is_said, "", srclang), ">\n "]


def _properties(results: pa.Table, origins: pa.StringArray, has_verdicts: bool) -> _Parts:
    properties = []
    for name in ["score", "confidence"] if has_beads(results) else ["score"]:
        rounded = pc.round(whole(results[name]).cast(pa.float64()), 4)
        properties.append(_property(f"x-{name}", rounded.cast(pa.string())))
    properties.append(_property("x-origin", origins))
    properties.append(_property("x-links", format_pharaoh(Links.from_arrow(results["links"]))))
    if has_verdicts:
        verdicts = whole(results[VERDICT]).cast(pa.string())
        properties.append(pc.if_else(pc.equal(verdicts, OK), "", _property("x-verdict", verdicts)))
    return properties


def _variant(results: pa.Table, side: str, languages: pa.StringArray) -> _Parts:
    text = whole(results[side])
    tokens = pc.binary_join(whole(results[f"{side}_tokens"]), " ")
    # A token of nothing but forbidden characters must keep its place.
    tokens = pc.replace_substring_regex(tokens, FORBIDDEN, "\ufffd")
    with_codes = unit_field(results, f"{side}_segment")
    is_plain = pc.and_(pc.equal(tokens, text), pc.is_null(with_codes))
    start_tag = [
        '\n <tuv xml:lang="',
        languages,
        '"',
        unit_field(results, f"{side}_attributes"),
        ">",
    ]
    notes = unit_field(results, f"{side}_notes")
    shown_tokens = pc.if_else(is_plain, "", _property("x-tokens", tokens))
    segment = pc.coalesce(with_codes, escaped_texts(text))
    return [*start_tag, notes, shown_tokens, "<seg>", segment, "</seg></tuv>"]


def _property(name: str, texts: pa.StringArray) -> pa.StringArray:
    return pc.binary_join_element_wise(f'<prop type="{name}">', escaped_texts(texts), "</prop>", "")


def tmx_head(codes: tuple[str, str]) -> bytes:
    return _HEAD.format(version=__version__, source=codes[0]).encode()


def write_tmx(units: Iterable[pa.StringArray], codes: tuple[str, str], out: IO[bytes]) -> None:
    out.write(tmx_head(codes))
    for batch in units:
        write_lines(batch, out)
    out.write(TMX_TAIL)


def export(run: Export) -> None:
    """Write every pair that was aligned. One that a memory rejected says why."""
    codes = language_codes(run.languages)
    left_out = Counter[str]()

    def units() -> Iterator[pa.StringArray]:
        for table in run.tables(None):
            aligned = table.filter(pc.equal(table["status"], OK))
            xml, removed = format_units(aligned, run.origins(aligned), codes, run.has_verdicts)
            left_out.update(
                {"skipped rows": len(table) - len(aligned), "characters that XML forbids": removed}
            )
            yield xml

    with output_stream(run.output) as out:
        write_tmx(units(), codes, out)
    if not all(run.languages):
        log.warning(
            "the languages are written as %s and %s; give --source-lang and --target-lang", *codes
        )
    for what, number in (+left_out).items():
        log.warning("left out %s %s", f"{number:,}", what)
