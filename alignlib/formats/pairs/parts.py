"""The files of a corpus as the user names it, and their formats."""

import logging
import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, Protocol

from alignlib.errors import InputError
from alignlib.formats.archives import members_of
from alignlib.formats.files import read_table
from alignlib.formats.lines import display_name, plain_suffix
from alignlib.formats.pairs.alternating import alternates
from alignlib.formats.pairs.batch import Batch, PairFormat
from alignlib.formats.pairs.detect import (
    EXTENSIONS,
    PARALLEL,
    ZIP,
    ZIPPED_TEXT,
    detect_format,
    format_by_name,
    format_in_folder,
    head_lines,
    kind_of_other,
)
from alignlib.formats.pairs.sheet import CSV, XLSX
from alignlib.formats.pairs.text import JOINED, read_joined
from alignlib.formats.pairs.zipped import pair_files
from alignlib.options import Reading
from alignlib.registries import PAIR_READERS
from alignlib.storage.files import input_files, matching_files
from alignlib.storage.inputs import Input
from alignlib.storage.paths import STDIN, AnyPath, is_pattern, relative_name

log = logging.getLogger(__name__)


def _not_by_itself(path: AnyPath, _: Reading) -> Iterator[Batch]:
    raise AssertionError(f"{path} is read member by member")


NO_PAIRS = "no pairs"  # the format of a file in a folder that is something else
OWN = "own"  # a table that a job of ours made
_UNLISTED = {
    PARALLEL: JOINED,
    ZIP: PairFormat(_not_by_itself, flags=XLSX.flags + CSV.flags, has_units=True),
    ZIPPED_TEXT: PairFormat(_not_by_itself, is_tokenized=True),
    OWN: PairFormat(lambda path, _: iter([Batch(read_table(path))])),
}

Each = Callable[[Callable[[Any], Any], Sequence[Any]], list[Any]]  # a map, perhaps on a cluster


class Familiar(Protocol):
    """What an earlier run knows of the files."""

    def may_be_empty(self, root: AnyPath) -> bool:
        """Tell whether finding no file there is no mistake."""

    def format_of(self, source: Input) -> str | None:
        """Give the format of files that have not changed, so that they need not be opened."""

    def format_if_emptied(self, source: Input) -> str | None:
        """Give a format for a file that has been emptied, whose own format may forbid that."""


def kind_of(name: str) -> PairFormat:
    return _UNLISTED.get(name) or PAIR_READERS[name]


def here(function: Callable[[Any], Any], items: Sequence[Any]) -> list[Any]:
    return list(map(function, items))


@dataclass(frozen=True)
class Part:
    """One file of a corpus, or its two line-parallel files."""

    input: Input
    name: str  # in the run
    format: str
    shown: str

    @staticmethod
    def of(name: str, files: Sequence[AnyPath], kind: str) -> "Part":
        shown = " and ".join(map(display_name, files))
        return Part(own := Input.of(name, files, shown), own.name, kind, shown)

    @property
    def kind(self) -> PairFormat:
        return kind_of(self.format)

    @property
    def place(self) -> str:
        """The words that lead up to the number of one of its pairs."""
        return f"{self.shown}, {self.kind.counted_in}"


def find_parts(
    paths: Sequence[AnyPath], reading: Reading, each: Each, familiar: Familiar | None
) -> tuple[list[Part], list[Input]]:
    """Find the files of sentence pairs, and the other files that lie among them."""

    def lacks(path: AnyPath, cause: str) -> None:
        if not (familiar and familiar.may_be_empty(path)):
            raise InputError(f"{path}: {cause}")
        log.warning("%s: %s", path, cause.partition(";")[0])

    present = [path for path in paths if path == STDIN or is_pattern(path) or path.exists()]
    for path in paths:
        if path not in present:
            lacks(path, "no such file or folder")
    if len(paths) == len(present) == 2 and _are_sides(paths, reading, familiar):
        return [Part.of(paths[0].name, paths, PARALLEL)], []
    if (len(paths), len(present)) == (2, 1) and are_parallel(present * 2, reading):
        return [], []  # it is one side
    listed = [_listed(path) for path in present]
    asked = [(part, is_folder) for is_folder, found in listed for part in found]
    formats = iter(_formats(asked, reading, each, familiar))
    parts, unused = [], []
    for path, (_, found) in zip(present, listed, strict=True):
        found = [replace(part, format=next(formats)) for part in found]
        taken = [part for part in found if part.format != NO_PAIRS]
        others = [part.input for part in found if part.format == NO_PAIRS]
        if not taken:
            lacks(
                path, "no file of sentence pairs is there; for documents, see `alignlib sentences`"
            )
        warn_of_others(path, [other.name for other in others])
        parts += taken
        unused += others
    return parts, unused


def _are_sides(paths: Sequence[AnyPath], reading: Reading, familiar: Familiar | None) -> bool:
    if familiar and all(path.is_file() for path in paths):
        if familiar.format_of(Input.of("", paths)) == PARALLEL:
            return True
        if any(familiar.format_of(Input.of("", [path])) for path in paths):
            return False
    return are_parallel(paths, reading)


def _listed(path: AnyPath) -> tuple[bool, list[Part]]:
    """Whether it is a folder or a glob, and its files. Their formats are still to be found."""
    if is_pattern(path):
        base, files = matching_files(path)
    elif path != STDIN and path.is_dir():
        base, files = path, input_files(path)
    else:
        return False, [Part.of(path.name, [path], "")]
    return True, [Part.of(relative_name(file, base), [file], "") for file in files]


def warn_of_others(folder: AnyPath, names: list[str]) -> None:
    if names:
        log.warning(
            "%s: left out %s with no sentence pairs: %s",
            folder,
            f"{len(names):,} files" if len(names) > 1 else "a file",
            ", ".join(names[:5]) + ", ..." * (len(names) > 5),
        )


def _formats(
    parts: list[tuple[Part, bool]], reading: Reading, each: Each, familiar: Familiar | None
) -> list[str]:
    """Find each part's format, given whether it is in a folder. A stream is not looked into."""

    def without_opening(source: Input, is_listed: bool) -> str | None:
        if familiar and (emptied := familiar.format_if_emptied(source)):
            return emptied
        if by_name := format_by_name(source.files[0], reading):
            return by_name
        if not (source.stamp or is_listed):
            return "text"
        known = familiar.format_of(source) if familiar else None
        return known if is_listed or known != NO_PAIRS else None

    found = [without_opening(part.input, is_listed) for part, is_listed in parts]
    tasks = [
        (part.input, is_listed)
        for (part, is_listed), kind in zip(parts, found, strict=True)
        if not kind
    ]
    opened = iter((each if len(tasks) > 2 else here)(partial(_format_of, reading), tasks))
    return [kind or next(opened) or NO_PAIRS for kind in found]


def _format_of(reading: Reading, task: tuple[Input, bool]) -> str | None:
    (own, is_listed), file = task, task[0].files[0]
    own.require_unchanged()
    kind = (format_in_folder if is_listed else detect_format)(file, reading)
    if kind == ZIP:
        with members_of(file) as members:
            found, others = pair_files(members, reading)
        if found:
            return ZIPPED_TEXT if all(kind_of(own.format).is_tokenized for own in found) else ZIP
        if not is_listed:
            raise InputError(
                f"{file}: a ZIP archive with no file of sentence pairs; it "
                f"has {', '.join(others[:5]) or 'nothing'}"
            )
        return None
    if not (kind or is_listed) and plain_suffix(file) == ".docx":
        return "docx"
    if not (kind or is_listed) and (other := kind_of_other(file, reading)):
        advice = "; for documents, see `alignlib sentences`" * bool(
            re.search("document|book|page|subtitles|Point", other)
        )
        raise InputError(f"{file}: this is {other}, and no file of sentence pairs{advice}")
    if kind or is_listed:
        return kind
    return "alternating" if alternates(head_lines(file, reading)) else "text"


def are_parallel(paths: Sequence[AnyPath], reading: Reading) -> bool:
    """Two files are the two sides, unless each holds pairs of its own."""
    if reading.input_format:
        return reading.input_format == "text" and not any(
            p.is_dir() or is_pattern(p) for p in paths
        )
    own = [
        path.is_dir()
        or is_pattern(path)
        or plain_suffix(path) in EXTENSIONS
        or detect_format(path, reading) not in (None, "tsv", "csv", "text")
        for path in paths
    ]
    if own[0] != own[1] and not detect_format(paths[own.index(False)], reading):
        raise InputError(
            f"{paths[own.index(True)]}: two inputs must be two line-parallel text files"
        )
    return not (
        any(own)
        or all(_is_all_joined(path, reading) for path in paths)
        or _are_tables(paths, reading)
    )


def _is_all_joined(path: AnyPath, reading: Reading) -> bool:
    if detect_format(path, reading) != "text":
        return False
    status = next(read_joined(path, reading)).pairs["status"]
    return bool(2 * status.null_count > len(status))


def _are_tables(paths: Sequence[AnyPath], reading: Reading) -> bool:
    """Nearly every line of both has a tab, and what is before it is no id that the two share."""
    if not all(detect_format(path, reading) == "tsv" for path in paths):
        return False
    e, f = ([line.partition("\t") for line in head_lines(path, reading)] for path in paths)
    shared = sum(a[0] == b[0] for a, b in zip(e, f, strict=False))
    are_full = all(
        sum(bool(a.strip() and b.strip()) for a, _, b in own) >= 0.9 * len(own) for own in (e, f)
    )
    return are_full and (paths[0] == paths[1] or 2 * shared <= min(len(e), len(f)))
