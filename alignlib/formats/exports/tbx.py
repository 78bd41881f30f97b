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
_AT_ONCE = 20_000


def write_tbx(
    path: AnyPath, entries: pa.Table, notes: pa.StringArray, languages: Sequence[str | None]
) -> None:
    """`entries` has `source`, `target`, `example_source` and `example_target`."""
    with writing(path) as stream:
        stream.write(_HEAD)
        for first in range(0, len(entries), _AT_ONCE):
            some = entries.slice(first, _AT_ONCE)
            numbers = pa.array(range(first + 1, first + len(some) + 1)).cast(pa.string())
            parts = [
                '<termEntry id="e',
                numbers,
                '">',
                _element("note", notes.slice(first, _AT_ONCE)),
            ]
            for side, own, unknown in zip(
                ("source", "target"), languages, UNKNOWN_LANGUAGES, strict=True
            ):
                example = _element("descrip", some[f"example_{side}"], ' type="context"')
                parts += [
                    f"\n <langSet{attributes({'xml:lang': own or unknown})}><tig>",
                    _element("term", some[side]),
                    example,
                    "</tig></langSet>",
                ]
            write_lines(
                pc.binary_join_element_wise(*parts, "\n</termEntry>", "", null_handling="replace"),
                stream,
            )
        stream.write(b"</body></text>\n</martif>\n")


def _element(tag: str, texts: pa.Array, more: str = "") -> pa.StringArray:
    return pc.binary_join_element_wise(
        f"<{tag}{more}>", escaped_texts(whole(texts)), f"</{tag}>", ""
    )
