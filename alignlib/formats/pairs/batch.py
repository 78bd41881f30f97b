"""What every reader of sentence pairs yields."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import zip_longest
from typing import NamedTuple

import pyarrow as pa

from alignlib.formats.lines import LineSpan
from alignlib.options import Reading
from alignlib.storage.paths import AnyPath
from alignlib.text.languages import Languages

BATCH_ROWS = 4096
_BATCH_CHARACTERS = 2**24


class Batch(NamedTuple):
    """All batches of one file have the same columns."""

    pairs: pa.Table  # `source`, `target`, and perhaps `id`, `status` and the user's other columns
    languages: Languages = (None, None)  # as far as the file tells


class PairFormat(NamedTuple):
    read: Callable[[AnyPath, Reading], Iterator[Batch]]
    extensions: tuple[str, ...] = ()
    flags: tuple[str, ...] = ()  # the options of `Reading` that only some formats have
    counted_in: str = "pair"  # what a message calls the place of one of its pairs
    is_tokenized: bool = False
    picks_languages: bool = False  # it finds the languages asked for, in either direction
    has_units: bool = False  # it gives the columns `state` and `tmx`
    # If no pair takes more than MARGIN lines: reads those that start in a span of the file.
    read_span: Callable[[AnyPath, Reading, LineSpan], Iterator[Batch]] | None = None


COLUMN_FLAGS = ("source_column", "target_column", "id_column")


def text_tables(rows: Iterable[Sequence[str | None]], names: Sequence[str]) -> Iterator[pa.Table]:
    """Rows of text, each as long as `names`, in tables of bounded size."""
    held: list[Sequence[str | None]] = []
    size = 0
    for row in rows:
        held.append(row)
        size += sum(map(len, filter(None, row)))
        if len(held) == BATCH_ROWS or size > _BATCH_CHARACTERS:
            yield _table(held, names)
            held, size = [], 0
    if held:
        yield _table(held, names)


def _table(rows: list[Sequence[str | None]], names: Sequence[str]) -> pa.Table:
    return pa.table([pa.array(column, pa.string()) for column in zip_longest(*rows)], list(names))
