"""The plan of a run: what is read, which stored rows stay or go, and what is learned again.

It is made once, by `planning.make_plan`, before any row is stored. Stages do as it says.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from enum import Enum, StrEnum, auto
from typing import NamedTuple

from alignlib.errors import InputError
from alignlib.runs.identity import Surveyed
from alignlib.runs.ledger import Entry, Ledger, Paired, Skipped, State
from alignlib.runs.manifest import Job, Manifest
from alignlib.runs.sources import HashedInput
from alignlib.storage.inputs import Input
from alignlib.text.languages import Languages


class Mode(Enum):
    """What the user allows to become of an earlier run in the folder."""

    REPEAT = auto()  # nothing: it must be this very job, but for its corrections
    OVERWRITE = auto()
    EXTEND = auto()
    RETRAIN = auto()  # its rows are extended, and all else is made again

    @staticmethod
    def of(overwrite: bool) -> "Mode":
        return Mode.OVERWRITE if overwrite else Mode.REPEAT

    @property
    def is_growing(self) -> bool:
        return self in (Mode.EXTEND, Mode.RETRAIN)


@dataclass(frozen=True)
class Request:
    """What a job asks of its folder."""

    job: Job  # without the digest of its input
    outputs: list[str]  # the files and folders that it may write, directly inside the run
    folds: bool = False
    withdraws_links: bool = False  # links that corrections had set are to be the model's again
    recut: list[str] = field(default_factory=list)  # texts of the rows that corrections have cut


class Cause(StrEnum):
    """Why an input is read."""

    NEW = "new"
    GROWN = "grown"  # it has all the text of the entries that it replaces
    EDITED = "changed"
    SETTINGS = "read again"  # the settings for reading have changed
    REALIGNED = "aligned again"  # documents, when all is learned anew


class Drop(StrEnum):
    """Why stored rows go although no one input takes their place, in the words of the warning."""

    OVERWRITTEN = "--overwrite drops the stored rows of files that are gone or have changed"
    PAIRED_ANEW = "these documents now pair with others, so their stored rows go"
    SPLIT = "the new files have all the text of these between them, so their stored rows go"


class ModelSource(Enum):
    TRAINED = auto()  # on all the rows
    GIVEN = auto()
    STORED = auto()
    FOLDED = auto()  # the stored one, with the counts of the rows that are read


@dataclass(frozen=True)
class PlannedRead:
    """An input that the run is going to read."""

    found: HashedInput
    cause: Cause = Cause.NEW
    replaces: tuple[str, ...] = ()  # entries whose rows go, unless it proves unreadable
    surveyed: Surveyed | None = None
    beside: str | None = None  # an entry that it resembles by path or text, but whose rows stay


class Outcome(NamedTuple):
    """What reading one input gave."""

    rows: int
    format: str | None = None
    documents: int | None = None
    skipped: tuple[Skipped, ...] = ()
    pair: Paired | None = None
    has_failed: bool = False


@dataclass(frozen=True)
class Plan:
    job: Job
    reading: str  # the fingerprint of the job's settings for reading
    reads: dict[str, PlannedRead]  # by their names in the ledger, in the order of reading
    ledger: Ledger  # the entries that stay, with today's places and states
    model: ModelSource
    earlier: Manifest | None = None  # the run that is in the folder
    keeps_rows: bool = False  # of that run; if not, all is numbered and learned as in a first run
    needs_every_read: bool = False  # the rows of an input that proves unreadable could not stay
    dropped: Mapping[str, Drop] = field(default_factory=dict)  # by the names of their entries
    is_raw: bool | None = None  # if rows stay: whether to tokenise, where no flag or model says
    doubled: list[str] = field(default_factory=list)  # entries that stay, and are mostly read again
    shards: list[range] = field(default_factory=list)  # the stored ones, grouped as they will be
    aligns_stored_rows: bool = False
    keeps_verdicts: bool = False  # of the shards that stay as they are; so may the glossary
    is_idle: bool = False  # the results would be those that are there
    order: list[str] = field(default_factory=list)  # of all inputs, as a fresh run would read them
    reason: str | None = None  # why stored rows are learned from or aligned again, unasked

    @property
    def base(self) -> Manifest | None:
        """The earlier run, if its rows stay."""
        return self.earlier if self.keeps_rows else None

    @property
    def names(self) -> dict[Input, str]:
        """The inputs to read, with their names in the ledger."""
        return {read.found.input: name for name, read in self.reads.items()}

    @property
    def languages(self) -> Languages:
        """The languages of the rows that stay."""
        return self.base.languages if self.base else (None, None)

    @property
    def learns_anew(self) -> bool:
        """Whether the model and the filter are other than the stored ones."""
        return self.model in (ModelSource.TRAINED, ModelSource.GIVEN)

    def stored_entry(self, name: str) -> Entry:
        assert self.earlier
        return self.earlier.ledger.entries[name]

    def ledger_after(self, outcomes: Mapping[str, Outcome]) -> Ledger:
        """Give the ledger once the inputs are read. Their rows follow those that stay, in turn."""
        entries = dict(self.ledger.entries)
        row = self.ledger.next_row
        for name, read in self.reads.items():
            outcome = outcomes[name]
            if outcome.has_failed:
                entries |= self._after_failure(name, outcome, row)
                continue
            entries[name] = Entry(
                first_row=row,
                rows=outcome.rows,
                digest=read.found.digest,
                state=State.NEW if read.cause == Cause.NEW else State.CHANGED,
                documents=outcome.documents,
                skipped=outcome.skipped,
                place=read.found.place,
                pair=outcome.pair,
                reading=self.reading,
                format=outcome.format,
            )
            row += outcome.rows
        earlier_names = self.base.ledger.entries if self.base else {}
        order = [name for name in {**earlier_names, **entries} if name in entries]
        return replace(self.ledger, entries={name: entries[name] for name in order}, next_row=row)

    def _after_failure(self, name: str, outcome: Outcome, row: int) -> dict[str, Entry]:
        """Give the entries for an unreadable input: those that it was to replace, if they may stay."""
        read = self.reads[name]
        if read.replaces and self.needs_every_read:
            rows = sum(self.stored_entry(old).rows for old in read.replaces)
            raise InputError(
                f"{outcome.skipped[0].cause}; so its {rows:,} stored rows cannot be read again with "
                "the new settings. Mend it, keep the earlier settings, or use another -o"
            )
        staying = {old: self.stored_entry(old) for old in read.replaces if self.keeps_rows}
        entries = {old: replace(entry, state=State.GONE) for old, entry in staying.items()}
        first, entry = next(iter(staying.items()), (name, Entry(row, documents=0)))
        place = read.found.place
        if place and entry.place:  # the inodes stay those of the files that gave the rows
            place = place._replace(inodes=entry.place.inodes)
        entries[first] = replace(entry, state=State.FAILED, skipped=outcome.skipped, place=place)
        return entries
