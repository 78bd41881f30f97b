"""Today's inputs against the ledger: which are known, which are to be read, and what follows."""

import hashlib
import os
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import chain, count
from typing import NamedTuple

from alignlib.runs.ledger import Entry, Ledger, Place, Skipped, State
from alignlib.storage.inputs import Input


class Found(NamedTuple):
    input: Input
    sums: bytes | None  # None for a stream

    @property
    def digest(self) -> str | None:
        return None if self.sums is None else hashlib.sha256(self.sums).hexdigest()[:32]

    @property
    def paths(self) -> tuple[str, ...]:
        return tuple(map(str, self.input.files))

    @property
    def place(self) -> Place | None:
        return None if self.sums is None else Place(self.paths, self.input.stamp, self.sums.hex())


class Outcome(NamedTuple):
    """Of reading one input."""

    rows: int
    documents: int | None = None
    skipped: tuple[Skipped, ...] = ()
    has_failed: bool = False


@dataclass(frozen=True)
class Review:
    before: Ledger
    found: dict[str, Found]  # by their names in the ledger, in the order of reading
    # For a new input, an entry of its name whose files were elsewhere. Only their rows can tell
    # whether that is another file, or this one before it moved and changed.
    namesakes: dict[str, str] = field(default_factory=dict)

    @property
    def pending(self) -> dict[Input, str]:
        """The inputs to read, with their names in the ledger."""
        return {
            own.input: name
            for name, own in self.found.items()
            if own.digest is None or own.digest != self.before.entries.get(name, Entry()).digest
        }

    @property
    def has_news(self) -> bool:
        """One that has stopped failing is news too, though its rows are the same."""
        states = (entry.state for entry in self.before.entries.values())
        return bool(self.pending) or State.FAILED in states

    @property
    def absent(self) -> list[str]:
        """The inputs that have rows in the ledger, but were not found."""
        own = self.before.entries.items()
        return [name for name, entry in own if entry.rows and name not in self.found]

    def afresh(self, home: str) -> "Review":
        """With all of them to be read. Known inputs keep their names."""
        known = {k: name for k, name in enumerate(self.found) if name in self.before.entries}
        return Review(
            Ledger({}, home), _named(list(self.found.values()), known, set(known.values()))
        )

    def after(self, outcomes: Mapping[str, Outcome]) -> Ledger:
        """`outcomes` are those of the pending inputs, whose rows follow the ledger's in turn."""
        entries, row = {}, self.before.next_row
        for name, entry in self.before.entries.items():
            skipped = () if entry.state == State.FAILED else entry.skipped
            entry = replace(entry, state=State.GONE, skipped=skipped)
            if name in self.found:
                entry = replace(entry, state=State.UNCHANGED, place=self.found[name].place)
            entries[name] = entry
        for name, (rows, documents, skipped, has_failed) in outcomes.items():
            own, state = self.found[name], State.CHANGED if name in entries else State.NEW
            if has_failed:
                kept = entries.get(name, Entry(row, documents=0))
                entries[name] = replace(kept, state=State.FAILED, skipped=skipped, place=own.place)
            else:
                entries[name] = Entry(row, rows, own.digest, state, documents, skipped, own.place)
                row += rows
        return Ledger(entries, self.before.home)


def review(
    ledger: Ledger, found: Sequence[Found], watched: Sequence[str], home: str, by_name: bool
) -> Review:
    """`watched` are the folders and files that were looked in. `home` is the run's folder.

    An input is the entry with its paths, also if those have moved along with the run. An entry from
    a place that is no longer watched is also the input that has its name and its content. A
    version 1 entry has no paths; it goes `by_name` if the command names the folder that it did.
    """
    known: dict[int, str] = {}
    left = dict(ledger.entries)

    def match(
        keys_of_entry: Callable[[str, Entry], object], keys: Callable[[Found], Iterable[object]]
    ) -> None:
        names = defaultdict(list)
        for name, entry in left.items():
            names[keys_of_entry(name, entry)].append(name)
        for k, own in enumerate(found):
            for key in keys(own):
                if k not in known and names[key]:
                    known[k] = names[key].pop(0)
                    del left[known[k]]

    match(lambda _, entry: entry.place and entry.place.paths, lambda own: [own.paths])
    left = {name: entry for name, entry in left.items() if not _lies_in(entry.place, watched)}
    match(lambda _, entry: _moved(entry.place, ledger.home, home), lambda own: [own.paths])
    match(
        lambda name, entry: (name.rpartition("/")[2], entry.digest),
        lambda own: [(name.rpartition("/")[2], own.digest) for name in _names(own) if own.digest],
    )
    if by_name:
        match(lambda name, _: name, lambda own: _names(own)[:1])
        match(lambda name, _: name, _names)
    named = _named(found, known, set(ledger.entries))
    namesakes = {
        name: other
        for k, (name, own) in enumerate(named.items())
        for other in _names(own)
        if k not in known and other in left
    }
    return Review(replace(ledger, home=home), named, namesakes)


def _names(own: Found) -> list[str]:
    return [own.input.name, *own.input.aliases]


def _named(found: Sequence[Found], known: dict[int, str], taken: set[str]) -> dict[str, Found]:
    named = {}
    for k, own in enumerate(found):
        choices = chain(_names(own), (f"{own.input.name}-{number}" for number in count(2)))
        taken.add(name := known.get(k) or next(name for name in choices if name not in taken))
        named[name] = own
    return named


def _lies_in(place: Place | None, watched: Sequence[str]) -> bool:
    def is_watched(path: str) -> bool:
        return any(path == own or path.startswith((f"{own}/", f"{own}{os.sep}")) for own in watched)

    return place is not None and all(map(is_watched, place.paths))


def _moved(place: Place | None, old_home: str | None, home: str) -> tuple[str, ...] | None:
    """Where the files are if they have kept their way from the run."""
    if not (place and old_home) or any("://" in own for own in (old_home, home, *place.paths)):
        return None
    ways = (os.path.relpath(path, old_home) for path in place.paths)
    return tuple(os.path.normpath(os.path.join(home, way)) for way in ways)
