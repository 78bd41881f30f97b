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


def language_codes(languages: Sequence[str | None]) -> tuple[str, str]:
    source, target = (
        standard(own) if own else other
        for own, other in zip(languages, UNKNOWN_LANGUAGES, strict=True)
    )
    for code in (source, target):
        if not is_tag(code):
            raise InputError(f"{code!r} is not a language code such as en or pt-BR")
    if source.lower() == target.lower():
        raise InputError(f"TMX needs two different language codes, but both are {source}")
    return source, target


def row_languages(results: pa.Table, codes: tuple[str, str]) -> list[pa.StringArray]:
    """Each side's code, or a unit's own where that says more: `de-CH` in a memory of `de`."""
    found = []
    for side, code in zip(("source", "target"), codes, strict=True):
        own = unit_field(results, f"{side}_language")
        exact = [
            tag for tag in pc.unique(own).to_pylist() if tag and is_tag(tag) and narrows(tag, code)
        ]
        found.append(pc.if_else(pc.is_in(own, pa.array(exact, pa.string())), own, code))
    return found


def format_units(
    results: pa.Table, origins: pa.StringArray, codes: tuple[str, str], has_verdicts: bool = False
) -> tuple[pa.StringArray, int]:
    """A `<tu>` for each row, and how many forbidden characters were left out of their text.

    Links count the tokens of `x-tokens`, or where that is absent the segment's spaced words.
    Unless `has_verdicts`, a column named `verdict` is the user's.
    """
    removed, variants, languages = 0, [], row_languages(results, codes)
    for side, code in zip(("source", "target"), languages, strict=True):
        text = whole(results[side])
        removed += pc.sum(pc.count_substring_regex(text, FORBIDDEN)).as_py() or 0
        tokens = pc.binary_join(whole(results[f"{side}_tokens"]), " ")
        # A token of nothing but forbidden characters must keep its place.
        tokens = pc.replace_substring_regex(tokens, FORBIDDEN, "\ufffd")
        marked, own, notes = (
            unit_field(results, f"{side}_{name}") for name in ("segment", "attributes", "notes")
        )
        is_plain = pc.and_(pc.equal(tokens, text), pc.is_null(marked))
        shown = pc.if_else(is_plain, "", _property("x-tokens", tokens))
        segment = pc.coalesce(marked, escaped_texts(text))
        variants += [
            '\n <tuv xml:lang="',
            code,
            '"',
            own,
            ">",
            notes,
            shown,
            "<seg>",
            segment,
            "</seg></tuv>",
        ]
    numbers = ["score", "confidence"] if has_beads(results) else ["score"]
    properties = [
        *(
            _property(
                f"x-{name}", pc.round(whole(results[name]).cast(pa.float64()), 4).cast(pa.string())
            )
            for name in numbers
        ),
        _property("x-origin", origins),
        _property("x-links", format_pharaoh(Links.from_arrow(results["links"]))),
    ]
    ids = pc.coalesce(id_texts(results), whole(results["row"]).cast(pa.string()))
    if has_verdicts:
        verdicts = whole(results[VERDICT]).cast(pa.string())
        properties.append(pc.if_else(pc.equal(verdicts, OK), "", _property("x-verdict", verdicts)))
    own, notes, others = (unit_field(results, name) for name in ("attributes", "notes", "others"))
    source = pc.binary_join_element_wise(' srclang="', languages[0], '"', "")
    is_said = pc.or_(
        pc.equal(languages[0], codes[0]), pc.match_substring(own, ' srclang="').fill_null(False)
    )
    start = [
        '<tu tuid="',
        escaped_texts(ids, IN_ATTRIBUTE),
        '"',
        own,
        pc.if_else(is_said, "", source),
        ">\n ",
    ]
    parts = [*start, notes, *properties, *variants, others, "\n</tu>"]
    return pc.binary_join_element_wise(*parts, "", null_handling="replace"), removed


def _property(name: str, texts: pa.StringArray) -> pa.StringArray:
    return pc.binary_join_element_wise(f'<prop type="{name}">', escaped_texts(texts), "</prop>", "")


def tmx_head(codes: tuple[str, str]) -> bytes:
    return _HEAD.format(version=__version__, source=codes[0]).encode()


def write_tmx(units: Iterable[pa.StringArray], codes: tuple[str, str], out: IO[bytes]) -> None:
    out.write(tmx_head(codes))
    for some in units:
        write_lines(some, out)
    out.write(TMX_TAIL)


def export(run: Export) -> None:
    """Every pair that was aligned. One that a memory rejected says why."""
    codes, left_out = language_codes(run.languages), Counter[str]()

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
