"""Which of today's inputs is which entry of the ledger.

Equal content is the same input wherever it lies. Other content takes an entry's place if it has all
of that entry's text, or if its path or name suggests an edit and its text bears that out. In doubt
it is another input, because doubled rows can be mended and lost ones cannot.
"""

import os
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from enum import Enum, auto
from pathlib import PurePath
from typing import NamedTuple

from alignlib.runs.ledger import Entry, Ledger, Place, State
from alignlib.runs.sources import HashedInput
from alignlib.storage.inputs import Input

_LEAST_OF_AN_EDIT = 1 / 3  # of the old text; a new translation of every source leaves a half
_NEARLY_ALL = 0.9
RESEMBLES = 0.5  # to have this share of an entry's text is worth a word
LEAST_TO_TELL = 5  # fewer rows may stand in another file by chance


class Overlap(NamedTuple):
    """How an input's text compares with an entry's stored rows. A side of a row is one text."""

    of_old: float  # the share of the entry's texts that the input has
    of_new: float  # the share of the input's texts that the entry has
    has_all: bool  # of the entry's texts; and of a corpus, its approved pairs as they are written
    has_a_side: bool  # the input has all of the entry's sources, or all of its targets
    starts_alike: bool  # the entry has the input's first text

    @property
    def is_large(self) -> bool:
        """Tell whether keeping both would double enough rows to warn of."""
        return self.of_old >= RESEMBLES or self.of_new >= _NEARLY_ALL


def suggests_an_edit(of_old: float, of_new: float) -> bool:
    """Tell an edit by the shares of the old and of the new text that both have."""
    return of_old >= _LEAST_OF_AN_EDIT or of_new >= _NEARLY_ALL


@dataclass(frozen=True)
class Surveyed:
    """What was learned of an input with unknown content by looking through it."""

    rows: int = 0  # for documents, the sentences of the longer side
    overlaps: dict[str, Overlap] = field(default_factory=dict)  # by the names of likely entries
    fault: str | None = None  # why it could not be read


@dataclass(frozen=True)
class Survey:
    """What was learned of all the inputs with unknown content, and of the entries that are missed."""

    inputs: Mapping[Input, Surveyed] = field(default_factory=dict)
    sketches: Mapping[str, str] = field(default_factory=dict)  # see `survey`
    split: Sequence[str] = ()  # entries that several inputs have all of between them
    scattered: Sequence[str] = ()  # entries that they have most of, but not all


class Hint(Enum):
    """Why an input with other content might be an edit of an entry."""

    PATH = auto()  # it is where the last run saw the entry
    MOVED = auto()  # it is where the entry would be after a move that is known
    SIDE = auto()  # one of its two files is the entry's, and the other lies elsewhere
    NAME = auto()  # it has the entry's name in another folder, or both are data frames


def match_contents(ledger: Ledger, found: Sequence[HashedInput]) -> dict[Input, str]:
    """Name the entry of each input whose content the ledger has. A further copy has none."""
    by_content = defaultdict(list)
    for name, entry in sorted(ledger.entries.items(), key=lambda item: item[1].state == State.GONE):
        if entry.digest:
            by_content[entry.digest].append(name)
    known: dict[Input, str] = {}
    for may_have_moved in (False, True):
        for candidate in found:
            names = by_content.get(candidate.digest or "", [])
            for name in () if candidate.input in known else names:
                entry = ledger.entries[name]
                # All empty files are equal, which says nothing of where one has gone.
                if entry.paths == candidate.paths or (may_have_moved and entry.rows):
                    known[candidate.input] = name
                    names.remove(name)
                    break
    return known


def missed_entries(ledger: Ledger, known: Mapping[Input, str]) -> dict[str, Entry]:
    """Give the entries that have rows, and whose content no input has today."""
    matched = set(known.values())
    return {
        name: entry for name, entry in ledger.entries.items() if entry.rows and name not in matched
    }


def find_hints(
    ledger: Ledger, found: Sequence[HashedInput], known: Mapping[Input, str], home: str
) -> dict[Input, dict[str, Hint]]:
    """For each input with unknown content, name the entries that it might be an edit of."""
    moves = {
        _move(old, new)
        for candidate in found
        if candidate.input in known
        for old, new in zip(
            ledger.entries[known[candidate.input]].paths, candidate.paths, strict=False
        )
        if old != new
    }
    by_key: dict[object, list[tuple[str, Hint]]] = defaultdict(list)
    for name, entry in missed_entries(ledger, known).items():
        for key, hint in _keys_of(name, entry, moves, ledger.home, home):
            by_key[key].append((name, hint))
    hints: dict[Input, dict[str, Hint]] = {}
    for candidate in found:
        if candidate.input not in known:
            labels = [("label", label) for label in candidate.labels]
            sides = _side_keys(candidate.place)
            strongest_last = [_names_key(candidate.paths), *sides, *labels, candidate.inodes]
            hinted = [hit for key in strongest_last for hit in by_key.get(key, ())]
            hints[candidate.input] = dict([*hinted, *by_key.get(candidate.paths, ())])
    return hints


def _keys_of(
    name: str, entry: Entry, moves: Iterable[tuple[str, str]], old_home: str | None, home: str
) -> Iterator[tuple[object, Hint]]:
    """Give what an input would have in common with this entry if it were an edit of it."""
    if not entry.place:  # version 1 did not record it
        yield ("label", name), Hint.MOVED
        return
    if entry.place.inodes:
        yield entry.place.inodes, Hint.MOVED
    for key, hint in _side_keys(entry.place).items():
        if entry.state != State.GONE or key[0] != "content":
            yield key, hint
    if entry.state == State.GONE:  # whatever comes under an archived file's name is another file
        return
    yield _names_key(entry.paths), Hint.NAME
    if not entry.paths:
        return
    if old_home and not any("://" in path for path in (old_home, home, *entry.paths)):
        ways = (os.path.relpath(path, old_home) for path in entry.paths)
        yield tuple(os.path.normpath(os.path.join(home, way)) for way in ways), Hint.MOVED
    yield tuple(_moved(path, moves) for path in entry.paths), Hint.MOVED
    yield entry.paths, Hint.PATH


def _side_keys(place: Place | None) -> dict[tuple[object, ...], Hint]:
    """Give what an input of two files keeps while one of them is unchanged, the weakest first."""
    if not place or len(place.paths) != 2:
        return {}
    sides = list(enumerate(place.files()))
    return {
        **{("content", side, file.sum): Hint.SIDE for side, file in sides},
        **{("same paths", side, place.paths, file.sum): Hint.SIDE for side, file in sides},
        **{("untouched", side, file.path, file.stamp): Hint.SIDE for side, file in sides},
        **{("in place", side, place.paths, file.stamp): Hint.MOVED for side, file in sides},
    }


def file_names(paths: Iterable[str]) -> tuple[str, ...]:
    return tuple(PurePath(path).name for path in paths)


def _names_key(paths: Sequence[str]) -> tuple[str, ...]:
    return "names", *file_names(paths)


def _move(old: str, new: str) -> tuple[str, str]:
    """Give the two folders that a file has moved between, without the part that is the same."""
    while PurePath(old).name == PurePath(new).name != "":
        old = os.path.dirname(old)
        new = os.path.dirname(new)
    return os.path.join(old, ""), os.path.join(new, "")


def _moved(path: str, moves: Iterable[tuple[str, str]]) -> str:
    """Give the path that a file has if it has moved as its nearest neighbours have."""
    fitting = [(old, new) for old, new in moves if path.startswith(old)]
    old, new = max(fitting, key=lambda move: (len(move[0]), move), default=("", ""))
    return new + path.removeprefix(old)


def find_successors(
    ledger: Ledger,
    found: Sequence[HashedInput],
    hints: Mapping[Input, Mapping[str, Hint]],
    surveyed: Mapping[Input, Surveyed],
    reads_other_text: bool,
) -> dict[str, Input]:
    """For each entry that has grown or been edited, give the input that takes its place.

    If new settings read other text from the same files, one side has to do for the comparison.
    """
    claims = []
    for candidate in found:
        survey = surveyed.get(candidate.input, Surveyed())
        hinted = hints.get(candidate.input, {})
        for name in {*survey.overlaps, *hinted}:
            overlap = survey.overlaps.get(name)
            if overlap and overlap.has_a_side and reads_other_text:
                overlap = overlap._replace(of_old=1, has_all=True)
            if _succeeds(candidate, ledger.entries[name], hinted.get(name), overlap):
                shared = (overlap.has_all, overlap.of_old) if overlap else (False, 0)
                strength = *shared, hinted.get(name) == Hint.PATH
                claims.append((strength, name, candidate.input))
    claims.sort(key=lambda claim: claim[:2])
    return {name: successor for _, name, successor in claims}


def _succeeds(
    candidate: HashedInput, entry: Entry, hint: Hint | None, overlap: Overlap | None
) -> bool:
    if overlap is None:  # the input cannot be read, so the entry's rows will stay for now
        return hint == Hint.PATH
    if overlap.has_all:
        return bool(hint) or overlap.starts_alike or entry.rows >= LEAST_TO_TELL
    is_edit = suggests_an_edit(overlap.of_old, overlap.of_new)
    if hint == Hint.PATH:
        return is_edit or _is_written_over(candidate, entry)
    if hint == Hint.MOVED:
        return is_edit
    if hint == Hint.SIDE:  # the side that is the same makes up half of the text
        return suggests_an_edit(2 * overlap.of_old - 1, 2 * overlap.of_new - 1)
    is_namesake = hint == Hint.NAME and _has_same_subfolder(candidate, entry)
    return is_namesake and overlap.of_old >= _NEARLY_ALL


def _has_same_subfolder(candidate: HashedInput, entry: Entry) -> bool:
    """Tell an inbox that lies elsewhere from a sister folder in it, as `mar/` is to `jan/`."""
    subfolder = PurePath(candidate.input.name).parent.parts
    old_folder = PurePath(*entry.paths[:1]).parent.parts
    return not subfolder or old_folder[-len(subfolder) :] == subfolder


def _is_written_over(candidate: HashedInput, entry: Entry) -> bool:
    """Tell an edit in place from a new file. Where the store cannot, only emptying counts."""
    inodes = entry.place and entry.place.inodes
    return candidate.inodes == inodes if inodes else candidate.input.size == 0
