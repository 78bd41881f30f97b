"""Pharaoh links: a line per pair of 0-based `source-target`; `i?j` or `ipj` is only possible."""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from alignlib.arrays import row_of_items, to_lists, to_numpy
from alignlib.errors import InputError
from alignlib.formats.exports.base import Export
from alignlib.formats.lines import display_name, write_lines
from alignlib.links import MAX_POSITION, Links
from alignlib.storage.files import output_stream
from alignlib.storage.paths import AnyPath
from alignlib.text.tokenize import tokenize

_LINK = r"^(?P<source>[0-9]{1,9})(?P<mark>[-?pP])(?P<target>[0-9]{1,9})$"


def parse_pharaoh(lines: pa.StringArray, path: AnyPath, lines_before: int = 0) -> Links:
    """Parse a line for each pair. `path` and `lines_before` are for messages."""
    tokens = tokenize(lines, raw=False)
    pair = row_of_items(tokens.offsets)
    parts = pc.extract_regex(tokens.types, _LINK)
    source, mark, target = parts.flatten()
    i, j = (
        to_numpy(digits.cast(pa.int32()).fill_null(MAX_POSITION + 1)) for digits in (source, target)
    )
    if (bad := np.maximum(i, j) > MAX_POSITION).any():
        first = bad[tokens.ids].argmax()
        raise InputError(
            f"{display_name(path)}, line {lines_before + pair[first] + 1}: "
            f"{tokens.types[tokens.ids[first]].as_py()[:40]!r} is not a link such as 3-4 or 3?4, "
            f"with positions up to {MAX_POSITION}"
        )
    sure = to_numpy(pc.equal(mark, "-"))[tokens.ids]
    return Links.from_unsorted(len(lines), pair, i[tokens.ids], j[tokens.ids], sure)


def format_pharaoh(links: Links) -> pa.StringArray:
    """Give one string for each pair. Each distinct link is packed into a number, and written once."""
    codes = links.source.astype(np.int64) << 32 | links.target << 1 | links.sure
    distinct = pa.array(codes).dictionary_encode()
    codes = distinct.dictionary.to_numpy()
    source, target = (
        pa.array(positions).cast(pa.string())
        for positions in (codes >> 32, codes >> 1 & MAX_POSITION)
    )
    written = pc.binary_join_element_wise(source, target, pc.if_else(codes & 1 == 1, "-", "?"))
    return pc.binary_join(to_lists(links.offsets, written.take(distinct.indices)), " ")


def export(run: Export) -> None:
    with output_stream(run.output) as out:
        for table in run.tables(["links"]):
            write_lines(format_pharaoh(Links.from_arrow(table["links"])), out)
