"""Sentence pairs from a `|||` file, or from two line-parallel files."""

from collections.abc import Iterator
from pathlib import Path

import pyarrow as pa
import pyarrow.compute as pc

from alignlib.formats.lines import in_step, read_lines
from alignlib.options import Reading

SEPARATOR = "|||"


def read_joined(path: Path, reading: Reading) -> Iterator[pa.Table]:
    """A line without exactly one separator is kept whole as `source`, and marked in `status`."""
    for lines in read_lines(path, reading.encoding):
        parts = pc.split_pattern(lines, SEPARATOR)
        count, texts = pc.list_value_length(parts), pc.utf8_trim_whitespace(parts.flatten())
        first, is_pair = parts.offsets[:-1], pc.equal(count, 2)
        source = texts.take(first)
        target = texts.take(pc.if_else(is_pair, pc.add(first, 1), None))
        fault = pc.if_else(pc.equal(count, 1), "no_separator", "many_separators")
        blank = pc.and_(pc.equal(count, 1), pc.equal(source, ""))
        status = pc.if_else(pc.or_(is_pair, blank), None, fault)
        if not pc.all(is_pair).as_py():
            source = pc.if_else(is_pair, source, lines)
        yield pa.table({"source": source, "target": target, "status": status})


def read_parallel(source: Path, target: Path, reading: Reading) -> Iterator[pa.Table]:
    streams = read_lines(source, reading.encoding), read_lines(target, reading.encoding)
    for sources, targets in in_step(streams, (source, target), reading.limit):
        yield pa.table({"source": sources, "target": targets})
