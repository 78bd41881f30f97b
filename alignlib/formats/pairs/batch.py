"""What a format of sentence pairs says about itself, and what its reader yields."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from enum import IntEnum, auto
from itertools import zip_longest
from typing import NamedTuple

import pyarrow as pa

from alignlib.formats.kinds import FileKind
from alignlib.formats.lines import LineSpan
from alignlib.formats.pairs.head import FileHead
from alignlib.options import Reading
from alignlib.storage.paths import AnyPath
from alignlib.text.languages import Languages

BATCH_ROWS = 4096
_BATCH_CHARACTERS = 2**24


class Batch(NamedTuple):
    """Some pairs of a file. All batches of one file have the same columns."""

    pairs: pa.Table  # `source`, `target`, and perhaps `id`, `status` and the user's other columns
    languages: Languages = (None, None)  # as far as the file tells


class Clue(IntEnum):
    """What shows a file's format, from the surest sign to the weakest. They are tried in turn."""

    MAGIC_BYTES = auto()
    SYNTAX = auto()
    FIRST_LINE = auto()
    # Prose may happen to have those from here on.
    MOST_LINES = auto()
    SOME_LINES = auto()
    HEADER = auto()
    LANGUAGE = auto()  # only for a file that the user names, and that is of no other known kind


class Detector(NamedTuple):
    """How a format knows its files by their content."""

    clue: Clue
    recognizes: Callable[[FileHead], bool]
    # After a clue that prose may have: tells whether the file has pairs beyond doubt.
    confirms: Callable[[FileHead], bool] | None = None


class PairFormat(NamedTuple):
    """A format of sentence pairs: how its files are found, and how they are read."""

    read: Callable[[AnyPath, Reading], Iterator[Batch]]
    extensions: tuple[str, ...] = ()  # they settle the format, and the file is not looked into
    flags: tuple[str, ...] = ()  # the options of `Reading` that only some formats have
    counted_in: str = "pair"  # what a message calls the place of one of its pairs
    is_tokenized: bool = False
    picks_languages: bool = False  # it finds the languages asked for, in either direction
    has_units: bool = False  # it gives the columns `state` and `tmx`
    # If no pair takes more than MARGIN lines: reads those that start in a span of the file.
    read_span: Callable[[AnyPath, Reading, LineSpan], Iterator[Batch]] | None = None
    detector: Detector | None = None
    xml_root: str | None = None  # the local name of the element that shows an XML file to be one
    # Most files with these are prose. In a folder, such a file must be of a format that lists it.
    doubtful_extensions: tuple[str, ...] = ()
    # Documents have these too, so they count only for a file that the user names.
    document_extensions: tuple[str, ...] = ()
    file_kind: FileKind | None = None  # for the message of another reader that is given one
    is_term_list: bool = False  # a dictionary in it is read as a list of terms, not as a corpus

    @property
    def may_be_prose(self) -> bool:
        """Tell whether a document could be taken for this format by its content."""
        return self.detector is not None and self.detector.clue >= Clue.MOST_LINES


COLUMN_FLAGS = ("source_column", "target_column", "id_column")


def text_tables(rows: Iterable[Sequence[str | None]], names: Sequence[str]) -> Iterator[pa.Table]:
    """Put rows of text, each as long as `names`, into tables of bounded size."""
    held: list[Sequence[str | None]] = []
    size = 0
    for row in rows:
        held.append(row)
        size += sum(map(len, filter(None, row)))
        if len(held) == BATCH_ROWS or size > _BATCH_CHARACTERS:
            yield _table(held, names)
            held = []
            size = 0
    if held:
        yield _table(held, names)


def _table(rows: list[Sequence[str | None]], names: Sequence[str]) -> pa.Table:
    return pa.table([pa.array(column, pa.string()) for column in zip_longest(*rows)], list(names))
