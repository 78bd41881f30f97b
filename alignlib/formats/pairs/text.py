"""Sentence pairs from a `|||` file, or from two line-parallel files."""

from collections.abc import Iterator, Sequence

import pyarrow as pa
import pyarrow.compute as pc

from alignlib.formats.documents.names import languages_of_files
from alignlib.formats.lines import LineSpan, in_step, line_batches
from alignlib.formats.pairs.batch import Batch, Clue, Detector, PairFormat
from alignlib.formats.pairs.head import FileHead
from alignlib.options import Reading
from alignlib.storage.paths import AnyPath

SEPARATOR = "|||"
_NEARLY_ALL = 0.9


def read_joined(path: AnyPath, reading: Reading, span: LineSpan | None = None) -> Iterator[Batch]:
    """A line without exactly one separator is kept whole as `source`, and marked in `status`."""
    for _, lines in line_batches(path, reading.encoding, span):
        parts = pc.split_pattern(lines, SEPARATOR)
        count = pc.list_value_length(parts)
        texts = pc.utf8_trim_whitespace(parts.flatten())
        first = parts.offsets[:-1]
        is_pair = pc.equal(count, 2)
        source = texts.take(first)
        target = texts.take(pc.if_else(is_pair, pc.add(first, 1), None))
        fault = pc.if_else(pc.equal(count, 1), "no_separator", "many_separators")
        blank = pc.and_(pc.equal(count, 1), pc.equal(source, ""))
        status = pc.if_else(pc.or_(is_pair, blank), None, fault)
        if not pc.all(is_pair).as_py():
            source = pc.if_else(is_pair, source, lines)
        yield Batch(pa.table({"source": source, "target": target, "status": status}))


def read_parallel(
    files: Sequence[AnyPath], reading: Reading, spans: Sequence[LineSpan | None]
) -> Iterator[Batch]:
    source, target = files
    languages = languages_of_files(source, target, (None, None))
    source_lines, target_lines = (
        (lines for _, lines in line_batches(file, reading.encoding, span))
        for file, span in zip(files, spans, strict=True)
    )
    for sources, targets in in_step((source_lines, target_lines), (source, target), reading.limit):
        yield Batch(pa.table({"source": sources, "target": targets}), languages)


def _has_a_separator(head: FileHead) -> bool:
    return head.lines_with(SEPARATOR) > 0


def _has_separators_throughout(head: FileHead) -> bool:
    return head.lines_with(SEPARATOR) >= _NEARLY_ALL * len(head.lines)


JOINED = PairFormat(
    read_joined,
    counted_in="line",
    is_tokenized=True,
    read_span=read_joined,
    detector=Detector(Clue.SOME_LINES, _has_a_separator, confirms=_has_separators_throughout),
    is_term_list=True,
)
