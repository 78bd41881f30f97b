"""The link format of the HLT-NAACL 2003 shared task (Mihalcea and Pedersen 2003).

A line per link: `sentence source target [S|P] [confidence]`. All three count from 1, and
position 0 stands for NULL.
"""

import re
from collections.abc import Iterable

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from alignlib.arrays import Array, row_of_items, to_numpy
from alignlib.errors import InputError
from alignlib.formats.exports.base import Export
from alignlib.formats.lines import display_name, write_lines
from alignlib.links import MAX_POSITION, Links
from alignlib.storage.files import output_stream
from alignlib.storage.paths import AnyPath

_LINE = re.compile(
    r"\s*([0-9]{1,8})\s+([0-9]+)\s+([0-9]+)(?:\s+([SPsp]))?(?:\s+[0-9.][0-9.eE+-]*)?\s*"
)


def is_naacl(line: str) -> bool:
    return _LINE.fullmatch(line) is not None


def parse_naacl(lines: Iterable[str], path: AnyPath) -> Links:
    """Parse the links of sentences 1 to the last one named. Links to NULL are left out."""
    links = []
    pairs = 0
    for number, line in enumerate(lines, 1):
        if not line.strip():
            continue
        match = _LINE.fullmatch(line)
        sentence, source, target = map(int, match.groups()[:3]) if match else (0, 0, 0)
        if match is None or sentence == 0 or max(source, target) > MAX_POSITION:
            raise InputError(
                f"{display_name(path)}, line {number}: {line[:40]!r} is not a NAACL link such as "
                f"'1 3 4 S', with sentences from 1 and positions up to {MAX_POSITION}"
            )
        pairs = max(pairs, sentence)
        if source and target:
            links.append((sentence - 1, source - 1, target - 1, match[4] not in ("P", "p")))
    pair, i, j, sure = np.array(links, np.int64).reshape(-1, 4).T
    return Links.from_unsorted(pairs, pair, i, j, sure == 1)


def format_naacl(links: Links, rows: Array) -> pa.StringArray:
    """Give one string for each link. `rows` holds each pair's 0-based row number."""
    numbers = (rows[row_of_items(links.offsets)] + 1, links.source + 1, links.target + 1)
    fields = [pa.array(column).cast(pa.string()) for column in numbers]
    confidence = pa.array(links.probability.astype(np.float64).round(4)).cast(pa.string())
    return pc.binary_join_element_wise(*fields, pc.if_else(links.sure, "S", "P"), confidence, " ")


def export(run: Export) -> None:
    with output_stream(run.output) as out:
        for table in run.tables(["row", "links"]):
            write_lines(format_naacl(Links.from_arrow(table["links"]), to_numpy(table["row"])), out)
