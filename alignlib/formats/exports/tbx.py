"""TBX 2008 (ISO 30042). Characters that XML forbids are left out."""

from collections.abc import Sequence

import pyarrow as pa
import pyarrow.compute as pc

from alignlib.arrays import whole
from alignlib.formats.exports.tmx import UNKNOWN_LANGUAGES
from alignlib.formats.lines import write_lines
from alignlib.formats.xml import attributes, escaped_texts
from alignlib.storage.files import writing
from alignlib.storage.paths import AnyPath

_HEAD = b"""<?xml version="1.0" encoding="UTF-8"?>
<martif type="TBX" xml:lang="en">
<martifHeader><fileDesc><sourceDesc><p>Extracted by alignlib</p></sourceDesc></fileDesc>
<encodingDesc><p type="XCSURI">TBXXCSV02.xcs</p></encodingDesc></martifHeader>
<text><body>
"""
# TBX wants an entry in the body, and a term in the entry.
_NO_ENTRY = b"""<termEntry id="none"><note>The glossary is empty.</note>
 <langSet xml:lang="und"><tig><term/></tig></langSet>
</termEntry>
"""
_AT_ONCE = 20_000


def write_tbx(
    path: AnyPath, entries: pa.Table, notes: pa.StringArray, languages: Sequence[str | None]
) -> None:
    """Write entries that have `source`, `target`, `example_source` and `example_target`."""
    with writing(path) as stream:
        stream.write(_HEAD)
        if not len(entries):
            stream.write(_NO_ENTRY)
        for first in range(0, len(entries), _AT_ONCE):
            batch = entries.slice(first, _AT_ONCE)
            write_lines(
                _term_entries(batch, notes.slice(first, _AT_ONCE), first, languages), stream
            )
        stream.write(b"</body></text>\n</martif>\n")


def _term_entries(
    entries: pa.Table, notes: pa.StringArray, before: int, languages: Sequence[str | None]
) -> pa.StringArray:
    numbers = pa.array(range(before + 1, before + len(entries) + 1)).cast(pa.string())
    parts = ['<termEntry id="e', numbers, '">', _element("note", notes)]
    for side, language, unknown in zip(
        ("source", "target"), languages, UNKNOWN_LANGUAGES, strict=True
    ):
        parts += [
            f"\n <langSet{attributes({'xml:lang': language or unknown})}><tig>",
            _element("term", entries[side]),
            _element("descrip", entries[f"example_{side}"], ' type="context"'),
            "</tig></langSet>",
        ]
    return pc.binary_join_element_wise(*parts, "\n</termEntry>", "", null_handling="replace")


def _element(tag: str, texts: pa.Array, more: str = "") -> pa.StringArray:
    return pc.binary_join_element_wise(
        f"<{tag}{more}>", escaped_texts(whole(texts)), f"</{tag}>", ""
    )
