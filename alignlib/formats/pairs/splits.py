"""Dealing a corpus out to tasks. Where it is cut depends on its files alone, not on the engine.

Tasks look at the files: Parquet's footers, and where the lines of large plain text files lie.
"""

from bisect import bisect_left
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from functools import partial
from itertools import accumulate, pairwise
from typing import NamedTuple

from alignlib.errors import InputError, blaming
from alignlib.formats.lines import COMPRESSED, MARGIN, LineSpan, can_be_cut, unequal_lines
from alignlib.formats.pairs.corpus import Corpus, Stretch
from alignlib.formats.pairs.parquet import Footer, read_footer
from alignlib.formats.pairs.parts import Each, Part
from alignlib.text.languages import Languages

SPLIT_BYTES = 2**23
SPLIT_LINES = 40_000  # of a large text file, so that its shards are full
BLOCK_BYTES = 2**18  # lines are counted by such blocks
_BLOCKS_AT_ONCE = 128  # of a task that counts
_MOST_BLOCKS = 256  # of a task that reads
_MOST_FILES = 500
_PACKED = 4  # about how many times its size a compressed file holds

# For one file: the number of lines that end before each block, and last the number of all.
_LineIndex = list[int]


class _CountTask(NamedTuple):
    """Some blocks of a file, in which lines are to be counted."""

    part: Part
    side: int  # which of the part's files
    start: int
    file_size: int


def split_corpus(corpus: Corpus, each: Each) -> tuple[Corpus, list[list[Stretch]]]:
    """Give the corpus with all that tasks must agree on, and each task's stretches."""
    tables = [part for part in corpus.parts if part.format == "parquet" and part.input.stamp]
    footers = dict(zip(tables, each(_footer, tables), strict=True))
    corpus = corpus.with_footers(footers)
    if corpus.reading.limit or not all(source.stamp for source in corpus.inputs):
        return corpus, [[Stretch(part, 0) for part in corpus.parts]]
    indexes = _line_indexes(corpus, each)
    splits: list[list[Stretch]] = []
    size = 0
    for part in corpus.parts:
        for stretch in _stretches(part, footers.get(part), indexes.get(part)):
            if not splits or size + stretch.size > SPLIT_BYTES or len(splits[-1]) == _MOST_FILES:
                splits.append([])
                size = 0
            splits[-1].append(stretch)
            size += stretch.size
    return (_with_languages(corpus, each) if len(splits) > 1 else corpus), splits


def _footer(part: Part) -> Footer:
    part.input.require_unchanged()
    return read_footer(part.input.files[0])


def _stretches(
    part: Part, footer: Footer | None, indexes: list[_LineIndex] | None
) -> Iterator[Stretch]:
    if footer:
        first = size = 0
        for stop, group_bytes in enumerate(footer.group_bytes, 1):
            size += group_bytes
            if size >= SPLIT_BYTES or stop == len(footer.group_bytes):
                yield Stretch(part, size, groups=range(first, stop))
                first = stop
                size = 0
    elif indexes:
        totals = [index[-1] for index in indexes]
        if len(set(totals)) > 1:
            raise unequal_lines(part.input.files, totals)
        for first, stop in pairwise(_cuts(indexes, totals[0])):
            yield Stretch(part, SPLIT_BYTES, tuple(_span(index, first, stop) for index in indexes))
    else:
        is_packed = part.input.files[0].name.lower().endswith((*COMPRESSED, ".xlsx", ".zip"))
        yield Stretch(part, part.input.size * (_PACKED if is_packed else 1))


def _cuts(indexes: list[_LineIndex], total: int) -> Iterator[int]:
    """Give the lines at which stretches start and end, so that none has too many lines or blocks."""
    line = 0
    yield line
    while line < total:
        furthest = line + SPLIT_LINES
        for index in indexes:
            last_block = min(bisect_left(index, line + 1) + _MOST_BLOCKS, len(index) - 1)
            furthest = min(furthest, index[last_block])
        line = furthest
        yield line


def _span(index: _LineIndex, first: int, stop: int) -> LineSpan:
    first_block = max(bisect_left(index, first - MARGIN) - 1, 0)
    stop_block = bisect_left(index, stop + MARGIN)
    end = stop_block * BLOCK_BYTES if stop_block < len(index) - 1 else None
    return LineSpan(first, stop, first_block * BLOCK_BYTES, end, index[first_block])


def _line_indexes(corpus: Corpus, each: Each) -> dict[Part, list[_LineIndex]]:
    """Index each file of the parts that are worth cutting and can be."""
    reading = corpus.reading
    large = [part for part in corpus.parts if part.kind.read_span and part.input.size > SPLIT_BYTES]
    if reading.delimiter:
        large = []
    sizes = each(partial(_sizes, reading.encoding), large)
    step = BLOCK_BYTES * _BLOCKS_AT_ONCE
    tasks = [
        _CountTask(part, side, start, file_size)
        for part, file_sizes in zip(large, sizes, strict=True)
        for side, file_size in enumerate(file_sizes)
        for start in range(0, file_size, step)
    ]
    counted = each(partial(_count, BLOCK_BYTES, step), tasks)
    by_part: dict[Part, list[list[int]]] = {}
    for task, counts in zip(tasks, counted, strict=True):
        by_file = by_part.setdefault(task.part, [[] for _ in task.part.input.files])
        by_file[task.side] += counts
    return {
        part: [list(accumulate(counts, initial=0)) for counts in by_file]
        for part, by_file in by_part.items()
    }


def _sizes(encoding: str | None, part: Part) -> list[int]:
    """Give the sizes of a part's files, or none if it cannot be cut."""
    part.input.require_unchanged()
    if not all(can_be_cut(file, encoding) for file in part.input.files):
        return []
    return [file.stat().st_size for file in part.input.files]


def _count(block: int, step: int, task: _CountTask) -> list[int]:
    """Count the lines that end in each block of the task's `step` bytes."""
    task.part.input.require_unchanged()
    file = task.part.input.files[task.side]
    with blaming(file), file.open("rb") as stream:
        stream.seek(task.start)
        data = stream.read(step)
    counts = [data.count(b"\n", at, at + block) for at in range(0, len(data), block)]
    if task.start + len(data) == task.file_size and not data.endswith(b"\n"):
        counts[-1] += 1
    return counts


def _with_languages(corpus: Corpus, each: Each) -> Corpus:
    """Let the first part that states a language settle it for all."""
    telling = [part for part in corpus.parts if not part.kind.is_tokenized]
    later = telling[1:] if corpus.schema is None else []  # with one schema, all state the same
    for parts in (telling[:1], later):
        if not all(corpus.languages):
            stated = each(partial(_languages, replace(corpus, parts=[])), parts)
            sides = zip(corpus.languages, *stated, strict=True)
            source, target = (next(filter(None, side), None) for side in sides)
            corpus = replace(corpus, languages=(source, target))
    return corpus


def _languages(corpus: Corpus, part: Part) -> Languages:
    with suppress(InputError):  # the task that reads it will say so, if it still holds then
        for _, batch in corpus.read([Stretch(part, 0)]):
            return batch.languages
    return None, None
