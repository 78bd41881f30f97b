"""Sentence pairs from a `|||` file, or from two line-parallel files."""

from collections.abc import Iterator

import pyarrow as pa
import pyarrow.compute as pc

from alignlib.formats.documents.pairing import languages_of_files
from alignlib.formats.lines import in_step, read_lines
from alignlib.formats.pairs.batch import Batch, PairFormat
from alignlib.options import Reading
from alignlib.storage.paths import AnyPath

SEPARATOR = "|||"


def read_joined(path: AnyPath, reading: Reading) -> Iterator[Batch]:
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
        yield Batch(pa.table({"source": source, "target": target, "status": status}))


def read_parallel(source: AnyPath, target: AnyPath, reading: Reading) -> Iterator[Batch]:
    languages = languages_of_files(source, target, (None, None))
    streams = read_lines(source, reading.encoding), read_lines(target, reading.encoding)
    for sources, targets in in_step(streams, (source, target), reading.limit):
        yield Batch(pa.table({"source": sources, "target": targets}), languages)


JOINED = PairFormat(read_joined, counted_in="line", is_tokenized=True)
