"""The ledger: each input that a run holds or has held, with its identity, digest, rows and state.

An input is known by where its files are. Its name is only a label, which it keeps for good.
"""

from dataclasses import dataclass, field, replace
from enum import StrEnum
from typing import Any, NamedTuple

from alignlib.storage.paths import as_text

UNREADABLE = "unreadable"


class State(StrEnum):
    """What the last run that wrote anything found."""

    NEW = "new"
    CHANGED = "changed"  # its earlier rows were replaced
    UNCHANGED = "unchanged"
    GONE = "gone"  # its rows stay
    FAILED = "failed"  # it cannot be read; any earlier rows stay, and it is tried again


class Place(NamedTuple):
    paths: tuple[str, ...]
    stamp: str | None  # for as long as the files have this one, they need not be hashed
    sums: str  # of their content, in hexadecimal


class Skipped(NamedTuple):
    document: str
    reason: str
    cause: str


class Paired(NamedTuple):
    """A pair of documents, as documents.tsv lists it."""

    source: str
    target: str
    how: str
    source_sentences: int
    target_sentences: int
    source_aligned: float  # the share of those
    target_aligned: float


@dataclass(frozen=True)
class Entry:
    first_row: int = 0
    rows: int = 0
    digest: str | None = None  # of the content that gave these rows
    state: State = State.NEW
    documents: int | None = None  # pairs of them that were aligned; None for a corpus
    skipped: tuple[Skipped, ...] = ()
    place: Place | None = None  # version 1 did not record it
    pair: Paired | None = None  # nor this; for two files that were aligned

    @property
    def span(self) -> tuple[int, int]:
        return self.first_row, self.first_row + self.rows


@dataclass(frozen=True)
class Ledger:
    entries: dict[str, Entry] = field(default_factory=dict)
    home: str | None = None  # where the run's folder was

    @property
    def next_row(self) -> int:
        """Row numbers are never used twice, so those of unchanged inputs stay as they are."""
        return max((entry.span[1] for entry in self.entries.values()), default=0)

    @property
    def can_grow(self) -> bool:
        """Whether it can tell which inputs are new, unlike that of a stream."""
        own = self.entries.values()
        return bool(own) and all(entry.digest or entry.state != State.NEW for entry in own)

    @property
    def paths(self) -> list[tuple[str, ...]]:
        return [entry.place.paths for entry in self.entries.values() if entry.place]

    def without(self, names: list[str]) -> "Ledger":
        return replace(self, entries={k: own for k, own in self.entries.items() if k not in names})

    def dropped_since(self, earlier: "Ledger") -> list[tuple[int, int]]:
        """The spans of rows that `earlier` had and this has not, in order."""
        spans = {entry.span for entry in self.entries.values()}
        own = (entry.span for entry in earlier.entries.values() if entry.rows)
        return sorted(span for span in own if span not in spans)

    def to_json(self) -> dict[str, Any]:
        """`files` is the same wherever the inputs lie; `places` is not."""
        files, places = {}, {}
        for name, entry in self.entries.items():
            files[name] = {
                key: value
                for key, value in vars(entry).items()
                if key != "place" and value not in (None, ())
            }
            if entry.place:
                places[name] = entry.place._asdict()
        return {"files": files, "places": places, "home": self.home}

    @staticmethod
    def from_json(values: dict[str, Any]) -> "Ledger":
        entries = {}
        for name, own in values.get("files", {}).items():
            skipped = tuple(Skipped(*map(as_text, row)) for row in own.get("skipped", ()))
            state, digest = State(own.get("state", State.NEW)), own.get("digest")
            reasons = [row.reason for row in skipped]
            if "state" not in own and not own.get("documents") and reasons == [UNREADABLE]:
                state, digest = State.FAILED, None  # version 1 took it for read
            place = values.get("places", {}).get(name)
            entries[as_text(name)] = Entry(
                own["first_row"],
                own["rows"],
                digest,
                state,
                own.get("documents"),
                skipped,
                place and Place(tuple(place["paths"]), place["stamp"], place["sums"]),
                Paired(*own["pair"]) if "pair" in own else None,
            )
        return Ledger(entries, values.get("home"))
