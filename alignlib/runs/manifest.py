"""`run.json`: what a finished run is, and what it holds."""

import hashlib
import json
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple, TypedDict

from alignlib.errors import damaged_if
from alignlib.formats.files import read_versioned
from alignlib.runs.ledger import Ledger
from alignlib.storage.paths import AnyPath
from alignlib.text.languages import Languages

MANIFEST = "run.json"
FORMAT = "alignlib run"
VERSION = 3

# What is being made from what: JSON values, only ever compared. Equal jobs give equal results.
Job = dict[str, Any]


def fingerprint(values: Any) -> str:
    """Stand in a job's description for JSON values that are too long to keep there."""
    return hashlib.sha256(json.dumps(values).encode()).hexdigest()


class SkippedRows(TypedDict):
    rows: int
    first: list[str]  # their places


FunnelStep = TypedDict(
    "FunnelStep", {"stage": str, "in": int, "dropped": dict[str, int], "out": int}
)


class Counts(TypedDict, total=False):
    rows: int
    pairs: int  # the usable ones
    cells: int  # the sum over those of source length times target length
    skipped: dict[str, SkippedRows]  # by reason
    shifted_from: str
    shards: int
    links: int
    link_types: int
    terms: int
    glossary_behind: int  # rows that have come or gone since the glossary was made
    documents: int
    skipped_documents: dict[str, int]  # by reason
    sentences: dict[str, int]  # by side
    unaligned: dict[str, int]  # by side
    units: int
    are_scored: bool  # false if the text was too little for that
    checked_languages: list[str | None]  # by side; None where the identifier cannot judge
    conflicts: int  # sources with differing targets
    forbidden_characters: int
    funnel: list[FunnelStep]


class MemoryLayout(NamedTuple):
    """What lets an increment leave most of a memory as it is."""

    head: int  # bytes before the first unit of each TMX file
    files: list[str]
    shard_bytes: list[int]  # of each shard's units, which follow each other through the files
    rejected_bytes: list[int]  # of each shard's lines in rejected.tsv


@dataclass(frozen=True)
class Manifest:
    outputs: list[str]
    languages: Languages
    settings: dict[str, Any]
    counts: Counts
    ledger: Ledger = field(default_factory=Ledger)
    shard_starts: list[int] = field(default_factory=list)  # no row of a shard is below its number
    memory: MemoryLayout | None = None
    corrections: str | None = None  # a digest of those that the memory honours
    learned_from: int = 0  # the rows that the run had when it last learned or took a model
    # A run fills in the rest.
    written: dict[str, int] = field(default_factory=dict)  # every file but this, with its size
    job: Job = field(default_factory=dict)
    corpus: list[str] = field(default_factory=list)  # as the user named it
    engine: str = ""
    stages: list[dict[str, Any]] = field(default_factory=list)
    seconds: float = 0
    versions: dict[str, str | None] = field(default_factory=dict)
    stamps: dict[str, str] = field(default_factory=dict)  # of the TMX files and rejected.tsv
    version: int = VERSION

    @property
    def command(self) -> str:
        return str(self.job.get("command"))

    @property
    def corpus_names(self) -> list[str]:
        """The names of the first few inputs, without their folders, for a page's title."""
        return [path.rstrip("/").rpartition("/")[2] for path in self.corpus[:4]]

    def with_outputs(self, outputs: list[str], counts: Counts | None = None) -> "Manifest":
        """Add what a further stage has made and counted."""
        all_counts = self.counts | (counts or Counts())
        return replace(self, outputs=[*self.outputs, *outputs], counts=all_counts)

    def to_json(self) -> dict[str, Any]:
        values = dict(vars(self))
        del values["ledger"], values["version"]
        values["memory"] = self.memory and self.memory._asdict()
        head = {"format": FORMAT, "version": VERSION, "job": self.job, "corpus": self.corpus}
        return head | values | self.ledger.to_json()

    @staticmethod
    def read(file: AnyPath) -> "Manifest":
        return Manifest.of(read_versioned(file, FORMAT, VERSION), file)

    @staticmethod
    def of(values: dict[str, Any], file: AnyPath) -> "Manifest":
        with damaged_if(file, KeyError, TypeError, ValueError, AttributeError):
            job = values["job"]
            asked = [job.get("settings", {}).get(f"{side}_lang") for side in ("source", "target")]
            source, target = values.get("languages") or asked
            plain = (
                "shard_starts",
                "engine",
                "stages",
                "seconds",
                "versions",
                "stamps",
                "version",
                "corrections",
                "learned_from",
                "written",
            )
            return Manifest(
                values["outputs"],
                (source, target),
                values["settings"],
                values["counts"],
                Ledger.from_json(values),
                memory=MemoryLayout(**values["memory"]) if values.get("memory") else None,
                job=job,
                corpus=values["corpus"],
                **{name: values[name] for name in plain if name in values},
            )
