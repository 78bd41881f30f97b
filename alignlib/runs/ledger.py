"""The ledger: each input whose rows a run holds, with its content, its place and its state.

An input's rows depend on its content and on the settings that it was read with, so those two are
its identity. Its place is only a hint, and its name is a label for its rows.
"""

from dataclasses import dataclass, field
from enum import StrEnum
from typing import Any, NamedTuple

from alignlib.storage.paths import as_text

OTHER_LANGUAGE = "other_language"
UNREADABLE = "unreadable"
_SHA256_DIGITS = 64

Span = tuple[int, int]  # the number of a first row, and that of the row after the last


class State(StrEnum):
    """What the last run that wrote anything found."""

    NEW = "new"
    CHANGED = "changed"  # its earlier rows were replaced
    UNCHANGED = "unchanged"
    GONE = "gone"  # its rows stay
    FAILED = "failed"  # it cannot be read; any earlier rows stay, and it is tried again


class FileMarks(NamedTuple):
    """One file of an input, as a run last saw it."""

    path: str
    stamp: str
    sum: str


class Place(NamedTuple):
    """Where an input's files were last seen. A data frame has no paths."""

    paths: tuple[str, ...]
    stamp: str | None  # for as long as the files have this one, they need not be hashed
    sums: str  # of their content, in hexadecimal
    inodes: str | None = None  # the same after an edit in place; S3 has none

    def files(self) -> list[FileMarks]:
        """Part the stamp and the sums into each file's own."""
        files = []
        sums = self.sums
        for path, stamp in zip(self.paths, (self.stamp or "").split(" "), strict=False):
            digits = 2 * len(stamp.encode()) if "://" in path else _SHA256_DIGITS
            files.append(FileMarks(path, stamp, sums[:digits]))
            sums = sums[digits:]
        return files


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
    # The characters that are in no sentence, and why. Earlier releases did not count them.
    source_left_out: int | None = None
    target_left_out: int | None = None
    source_omissions: str = ""
    target_omissions: str = ""


@dataclass(frozen=True)
class Entry:
    """One input of a run. Earlier format versions lack the fields from `place` on."""

    first_row: int = 0
    rows: int = 0
    digest: str | None = None  # of the content that gave these rows
    state: State = State.NEW
    documents: int | None = None  # pairs of them that were aligned; None for a corpus
    skipped: tuple[Skipped, ...] = ()
    place: Place | None = None
    pair: Paired | None = None  # for two files that were aligned
    reading: str | None = None  # a fingerprint of the settings that gave these rows
    format: str | None = None  # of a corpus file, which need not be opened to find that again
    sketch: str | None = None  # of its text, from when its file was first missed; see `survey`

    @property
    def span(self) -> Span:
        return self.first_row, self.first_row + self.rows

    @property
    def paths(self) -> tuple[str, ...]:
        return self.place.paths if self.place else ()


@dataclass(frozen=True)
class Ledger:
    entries: dict[str, Entry] = field(default_factory=dict)
    next_row: int = 0  # a number is never used twice, so the rows that stay keep theirs
    home: str | None = None  # where the run's folder was
    unused: dict[str, str] = field(default_factory=dict)  # stamps of files that are in no input

    def dropped_since(self, earlier: "Ledger") -> list[Span]:
        """List, in order, the spans of rows that `earlier` had and this has not."""
        spans = {entry.span for entry in self.entries.values()}
        earlier_spans = (entry.span for entry in earlier.entries.values() if entry.rows)
        return sorted(span for span in earlier_spans if span not in spans)

    def to_json(self) -> dict[str, Any]:
        """Give `files`, which is the same wherever the inputs lie, and `places`, which is not."""
        files = {}
        places = {}
        for name, entry in self.entries.items():
            files[name] = {
                key: value
                for key, value in vars(entry).items()
                if key != "place" and value not in (None, ())
            }
            if entry.place:
                places[name] = entry.place._asdict()
        return {
            "files": files,
            "next_row": self.next_row,
            "places": places,
            "unused": self.unused,
            "home": self.home,
        }

    @staticmethod
    def from_json(values: dict[str, Any]) -> "Ledger":
        places = values.get("places", {})
        entries = {
            as_text(name): _entry(fields, places.get(name))
            for name, fields in values.get("files", {}).items()
        }
        last_end = max((entry.span[1] for entry in entries.values()), default=0)
        next_row = values.get("next_row", last_end)
        return Ledger(entries, next_row, values.get("home"), values.get("unused", {}))


def _entry(fields: dict[str, Any], place: dict[str, Any] | None) -> Entry:
    skipped = tuple(Skipped(*map(as_text, row)) for row in fields.get("skipped", ()))
    state = State(fields.get("state", State.NEW))
    digest = fields.get("digest")
    reasons = [row.reason for row in skipped]
    if "state" not in fields and not fields.get("documents") and reasons == [UNREADABLE]:
        state = State.FAILED  # version 1 took it for read
        digest = None
    return Entry(
        first_row=fields["first_row"],
        rows=fields["rows"],
        digest=digest,
        state=state,
        documents=fields.get("documents"),
        skipped=skipped,
        place=Place(**place)._replace(paths=tuple(place["paths"])) if place else None,
        pair=Paired(*fields["pair"]) if "pair" in fields else None,
        reading=fields.get("reading"),
        format=fields.get("format"),
        sketch=fields.get("sketch"),
    )
