"""The files of a corpus as the user names it, and their formats."""

import logging
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, NamedTuple, Protocol

from alignlib.errors import InputError
from alignlib.formats.archives import members_of
from alignlib.formats.files import read_table
from alignlib.formats.lines import display_name, plain_suffix
from alignlib.formats.pairs.batch import Batch, PairFormat
from alignlib.formats.pairs.detect import (
    FOR_DOCUMENTS,
    PARALLEL,
    ZIP,
    ZIPPED_TEXT,
    detect_format,
    format_by_name,
    format_in_folder,
    format_of_last_resort,
)
from alignlib.formats.pairs.keyed import KEYED, LOCALE_FORMATS, are_keyed
from alignlib.formats.pairs.keyed_trees import KeyedPair, find_keyed_pairs, unpaired_files
from alignlib.formats.pairs.parallel import are_parallel
from alignlib.formats.pairs.text import JOINED
from alignlib.formats.pairs.zipped import pair_files
from alignlib.options import Reading
from alignlib.registries import PAIR_READERS
from alignlib.storage.files import input_files, matching_files
from alignlib.storage.inputs import Input
from alignlib.storage.paths import STANDARD_STREAM, AnyPath, is_pattern, relative_name

log = logging.getLogger(__name__)


def _not_by_itself(path: AnyPath, _: Reading) -> Iterator[Batch]:
    raise AssertionError(f"{path} is read member by member")


NO_PAIRS = "no pairs"  # the format of a file in a folder that is something else
SCRATCH_TABLE = "own"  # the format of a table that an earlier stage of the job made
_MOST_NAMED = 5  # files in a message
_FOR_LOCALE_FILES = (
    "for locale files, give --source-lang and --target-lang as their paths have them"
)
FORMAT_FLAGS = tuple(sorted({flag for kind in PAIR_READERS.values() for flag in kind.flags}))
_UNLISTED = {
    PARALLEL: JOINED,
    KEYED: PairFormat(_not_by_itself, picks_languages=True, has_units=True),
    ZIP: PairFormat(_not_by_itself, flags=FORMAT_FLAGS, has_units=True),
    ZIPPED_TEXT: PairFormat(_not_by_itself, is_tokenized=True),
    SCRATCH_TABLE: PairFormat(lambda path, _: iter([Batch(read_table(path))])),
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
    """One file of a corpus, or two that are line-parallel or paired by key."""

    input: Input
    name: str  # in the run
    format: str
    shown: str

    @staticmethod
    def of(name: str, files: Sequence[AnyPath], kind: str) -> "Part":
        shown = " and ".join(map(display_name, files))
        source = Input.of(name, files, shown)
        return Part(source, source.name, kind, shown)

    @property
    def kind(self) -> PairFormat:
        return kind_of(self.format)

    @property
    def place(self) -> str:
        """Give the words that lead up to the number of one of its pairs."""
        return f"{self.shown}, {self.kind.counted_in}"


class _Candidate(NamedTuple):
    """A file whose format is still to be found."""

    part: Part
    is_in_folder: bool  # or matched by a glob; the user has not named it

    @property
    def file(self) -> AnyPath:
        return self.part.input.files[0]


def find_parts(
    paths: Sequence[AnyPath], reading: Reading, each: Each, familiar: Familiar | None
) -> tuple[list[Part], list[Input]]:
    """Find the files of sentence pairs, and the other files that lie among them."""

    def lacks(path: AnyPath, cause: str) -> None:
        if not (familiar and familiar.may_be_empty(path)):
            raise InputError(f"{path}: {cause}")
        log.warning("%s: %s", path, cause.partition(";")[0])

    present = [
        path for path in paths if path == STANDARD_STREAM or is_pattern(path) or path.exists()
    ]
    for path in paths:
        if path not in present:
            lacks(path, "no such file or folder")
    if len(paths) == len(present) == 2 and are_keyed(reading, paths):
        return [Part.of(paths[1].name, paths, KEYED)], []
    if len(paths) == len(present) == 2 and _are_sides(paths, reading, familiar):
        return [Part.of(paths[0].name, paths, PARALLEL)], []
    if (len(paths), len(present)) == (2, 1) and _is_one_side(present[0], reading):
        return [], []  # it is one side
    listings = [_candidates(path) for path in present]
    parts, settled = _keyed_parts(listings, reading, each, familiar)
    candidates = [candidate for listing in listings for candidate in listing]
    unsettled = [candidate for candidate in candidates if candidate.file not in settled]
    formats = iter(_formats(unsettled, reading, each, familiar))
    unused = []
    for path, listing in zip(present, listings, strict=True):
        files = [
            replace(candidate.part, format=settled.get(candidate.file) or next(formats))
            for candidate in listing
        ]
        taken = [part for part in files if part.format != NO_PAIRS]
        others = [part.input for part in files if part.format == NO_PAIRS]
        if not taken:
            lacks(path, f"no file of sentence pairs is there; {_advice_for(listing)}")
        warn_of_others(path, [other.name for other in others])
        parts += [part for part in taken if part.format != KEYED]
        unused += others
    return parts, unused


def _advice_for(listing: list[_Candidate]) -> str:
    if any(plain_suffix(candidate.file) in LOCALE_FORMATS for candidate in listing):
        return f"{_FOR_LOCALE_FILES}; {FOR_DOCUMENTS}"
    return FOR_DOCUMENTS


def _keyed_parts(
    listings: list[list[_Candidate]], reading: Reading, each: Each, familiar: Familiar | None
) -> tuple[list[Part], dict[AnyPath, str]]:
    """Pair the locale files in folders. Also returns the format of each file that this settles."""

    def confirm(pairs: list[KeyedPair]) -> list[bool]:
        known = set()
        if familiar:
            known = {
                pair for pair in pairs if familiar.format_of(Input.of("", pair.files)) == KEYED
            }
        unknown = [pair.files for pair in pairs if pair not in known]
        run = each if len(unknown) > 2 else here
        answers = iter(run(partial(are_keyed, reading), unknown))
        return [pair in known or next(answers) for pair in pairs]

    trees = [
        {candidate.part.name: candidate.file for candidate in listing if candidate.is_in_folder}
        for listing in listings
    ]
    pairs = find_keyed_pairs(trees, reading, confirm)
    settled = dict.fromkeys(unpaired_files(trees, pairs, reading), NO_PAIRS)
    settled |= {file: KEYED for pair in pairs for file in pair.files}
    return [Part.of(pair.name, pair.files, KEYED) for pair in pairs], settled


def _is_one_side(path: AnyPath, reading: Reading) -> bool:
    """Tell whether a file makes pairs only with another."""
    return are_keyed(reading, [path, path]) or are_parallel([path, path], reading)


def _are_sides(paths: Sequence[AnyPath], reading: Reading, familiar: Familiar | None) -> bool:
    if familiar and all(path.is_file() for path in paths):
        if familiar.format_of(Input.of("", paths)) == PARALLEL:
            return True
        if any(familiar.format_of(Input.of("", [path])) for path in paths):
            return False
    return are_parallel(paths, reading)


def _candidates(path: AnyPath) -> list[_Candidate]:
    """List the files of a folder or a glob, or else the file itself."""
    if is_pattern(path):
        base, files = matching_files(path)
    elif path != STANDARD_STREAM and path.is_dir():
        base = path
        files = input_files(path)
    else:
        return [_Candidate(Part.of(path.name, [path], ""), is_in_folder=False)]
    parts = (Part.of(relative_name(file, base), [file], "") for file in files)
    return [_Candidate(part, is_in_folder=True) for part in parts]


def warn_of_others(folder: AnyPath, names: list[str]) -> None:
    if not names:
        return
    count = f"{len(names):,} files" if len(names) > 1 else "a file"
    listed = ", ".join(names[:_MOST_NAMED])
    if len(names) > _MOST_NAMED:
        listed += ", ..."
    log.warning("%s: left out %s with no sentence pairs: %s", folder, count, listed)


def _formats(
    candidates: list[_Candidate], reading: Reading, each: Each, familiar: Familiar | None
) -> list[str]:
    """Find each file's format, opening as few as can be."""
    known = [_format_without_opening(candidate, reading, familiar) for candidate in candidates]
    unknown = [candidate for candidate, name in zip(candidates, known, strict=True) if not name]
    run = each if len(unknown) > 2 else here
    detected = iter(run(partial(_format_by_content, reading), unknown))
    return [name or next(detected) for name in known]


def _format_without_opening(
    candidate: _Candidate, reading: Reading, familiar: Familiar | None
) -> str | None:
    source = candidate.part.input
    if familiar and (emptied := familiar.format_if_emptied(source)):
        return emptied
    if by_name := format_by_name(source.files[0], reading):
        return by_name
    if not (source.stamp or candidate.is_in_folder):
        return "text"  # a stream is not looked into
    earlier = familiar.format_of(source) if familiar else None
    return earlier if candidate.is_in_folder or earlier != NO_PAIRS else None


def _format_by_content(reading: Reading, candidate: _Candidate) -> str:
    candidate.part.input.require_unchanged()
    file = candidate.part.input.files[0]
    if candidate.is_in_folder:
        name = format_in_folder(file, reading) or NO_PAIRS
    else:
        name = detect_format(file, reading) or format_of_last_resort(file, reading)
    return _format_of_archive(file, reading, candidate.is_in_folder) if name == ZIP else name


def _format_of_archive(file: AnyPath, reading: Reading, is_in_folder: bool) -> str:
    with members_of(file) as files:
        members, others = pair_files(files, reading)
    if members:
        is_tokenized = all(kind_of(member.format).is_tokenized for member in members)
        return ZIPPED_TEXT if is_tokenized else ZIP
    if is_in_folder:
        return NO_PAIRS
    listed = ", ".join(others[:_MOST_NAMED]) or "nothing"
    raise InputError(f"{file}: a ZIP archive with no file of sentence pairs; it has {listed}")
