"""Dealing a corpus out to tasks. Where it is cut depends on its files alone, not on the engine.

Tasks look at the files: Parquet's footers, and where the lines of large plain text files lie.
"""

from bisect import bisect_left
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from functools import partial
from itertools import accumulate, pairwise

from alignlib.errors import InputError, blaming
from alignlib.formats.lines import COMPRESSED, MARGIN, LineSpan, can_be_cut, unequal_lines
from alignlib.formats.pairs.corpus import Corpus, Stretch
from alignlib.formats.pairs.parquet import Footer, read_footer
from alignlib.formats.pairs.parts import Each, Part
from alignlib.text.languages import Languages

SPLIT_BYTES = 2**23
SPLIT_LINES = 40_000  # of a large text file, so that its shards are full
BLOCK_BYTES = 2**18  # lines are counted by such blocks
_BLOCKS_AT_ONCE, _MOST_BLOCKS = 128, 256  # of a task that counts, and of one that reads
_MOST_FILES = 500
_PACKED = 4  # about how many times its size a compressed file holds


def split_corpus(corpus: Corpus, each: Each) -> tuple[Corpus, list[list[Stretch]]]:
    """Each task's stretches, and the corpus with all that tasks must agree on."""
    tables = [part for part in corpus.parts if part.format == "parquet" and part.input.stamp]
    footers = dict(zip(tables, each(_footer, tables), strict=True))
    corpus = corpus.with_footers(footers)
    if corpus.reading.limit or not all(own.stamp for own in corpus.inputs):
        return corpus, [[Stretch(part, 0) for part in corpus.parts]]
    lines, splits, size = _lines_by_block(corpus, each), list[list[Stretch]](), 0
    for part in corpus.parts:
        for stretch in _stretches(part, footers.get(part), lines.get(part)):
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
    part: Part, footer: Footer | None, lines: list[list[int]] | None
) -> Iterator[Stretch]:
    if footer:
        first = size = 0
        for k, own in enumerate(footer.group_bytes, 1):
            if (size := size + own) >= SPLIT_BYTES or k == len(footer.group_bytes):
                yield Stretch(part, size, groups=range(first, k))
                first, size = k, 0
    elif lines:
        if lines[0][-1] != lines[-1][-1]:
            raise unequal_lines(part.input.files, [own[-1] for own in lines])
        for first, stop in pairwise(_cuts(lines)):
            yield Stretch(part, SPLIT_BYTES, tuple(_span(own, first, stop) for own in lines))
    else:
        is_packed = part.input.files[0].name.lower().endswith((*COMPRESSED, ".xlsx", ".zip"))
        yield Stretch(part, part.input.size * (_PACKED if is_packed else 1))


def _cuts(lines: list[list[int]]) -> Iterator[int]:
    yield (at := 0)
    while at < lines[0][-1]:
        far = (own[min(bisect_left(own, at + 1) + _MOST_BLOCKS, len(own) - 1)] for own in lines)
        yield (at := min(at + SPLIT_LINES, *far))


def _span(before: list[int], first: int, stop: int) -> LineSpan:
    """`before` has the number of lines that end before each block, and last that of all."""
    low, high = max(bisect_left(before, first - MARGIN) - 1, 0), bisect_left(before, stop + MARGIN)
    end = high * BLOCK_BYTES if high < len(before) - 1 else None
    return LineSpan(first, stop, low * BLOCK_BYTES, end, before[low])


def _lines_by_block(corpus: Corpus, each: Each) -> dict[Part, list[list[int]]]:
    """For each file of the parts that are worth cutting and can be, what `_span` needs."""
    reading = corpus.reading
    large = [own for own in corpus.parts if own.kind.read_span and own.input.size > SPLIT_BYTES]
    sizes = each(partial(_sizes, reading.encoding), [] if reading.delimiter else large)
    step = BLOCK_BYTES * _BLOCKS_AT_ONCE
    tasks = [
        (part, k, start, size)
        for part, own in zip(large, sizes, strict=False)
        for k, size in enumerate(own)
        for start in range(0, size, step)
    ]
    counted: dict[Part, list[list[int]]] = {}
    for (part, k, _, _), counts in zip(
        tasks, each(partial(_count, BLOCK_BYTES, step), tasks), strict=True
    ):
        counted.setdefault(part, [[] for _ in part.input.files])[k] += counts
    return {part: [list(accumulate(c, initial=0)) for c in own] for part, own in counted.items()}


def _sizes(encoding: str | None, part: Part) -> list[int]:
    """Of its files; none if it cannot be cut."""
    part.input.require_unchanged()
    is_plain = all(can_be_cut(file, encoding) for file in part.input.files)
    return [file.stat().st_size for file in part.input.files if is_plain]


def _count(block: int, step: int, task: tuple[Part, int, int, int]) -> list[int]:
    part, k, start, size = task
    part.input.require_unchanged()
    with blaming(file := part.input.files[k]), file.open("rb") as stream:
        stream.seek(start)
        data = stream.read(step)
    counts = [data.count(b"\n", at, at + block) for at in range(0, len(data), block)]
    counts[-1] += start + len(data) == size and not data.endswith(b"\n")
    return counts


def _with_languages(corpus: Corpus, each: Each) -> Corpus:
    """The first part that states a language settles it for all."""
    telling = [part for part in corpus.parts if not part.kind.is_tokenized]
    for parts in (telling[:1], telling[1:] if corpus.schema is None else []):
        if not all(corpus.languages):
            found = [corpus.languages, *each(partial(_languages, replace(corpus, parts=[])), parts)]
            source, target = (next(filter(None, side), None) for side in zip(*found, strict=True))
            corpus = replace(corpus, languages=(source, target))
    return corpus


def _languages(corpus: Corpus, part: Part) -> Languages:
    with suppress(InputError):  # the task that reads it will say so, if it still holds then
        for _, batch in corpus.read([Stretch(part, 0)]):
            return batch.languages
    return None, None
