"""The folder that a job writes: what may replace or extend what, and when a run is finished."""

import hashlib
import json
import logging
import platform
import time
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from dataclasses import replace
from enum import Enum, auto
from importlib import metadata
from typing import Any

from alignlib.engine.base import Engine
from alignlib.errors import InputError
from alignlib.formats.files import write_json
from alignlib.runs import claim
from alignlib.runs.checkpoints import Checkpoints
from alignlib.runs.commit import Commit, conclude, remove_work
from alignlib.runs.finished import FinishedRun
from alignlib.runs.layout import CLAIM, COMMIT, REPORT, STAGED, WORK, outputs_in
from alignlib.runs.ledger import Ledger, State
from alignlib.runs.manifest import FORMAT, MANIFEST, Job, Manifest
from alignlib.runs.progress import Stages
from alignlib.runs.review import Review, review
from alignlib.runs.sources import Sources
from alignlib.runs.work import Work
from alignlib.storage.files import names_in, remove
from alignlib.storage.lease import locked
from alignlib.storage.paths import AnyPath, base_of
from alignlib.version import __version__

log = logging.getLogger(__name__)

_PACKAGES = ("alignlib", "numpy", "pyarrow", "numba", "icu4py", "anyascii")


class Repeat(Enum):
    """What becomes of an earlier run in the folder."""

    REFUSE = auto()  # unless it is this very job
    OVERWRITE = auto()
    EXTEND = auto()
    RETRAIN = auto()  # its rows are extended, and all else is made again

    @staticmethod
    def of(overwrite: bool) -> "Repeat":
        return Repeat.OVERWRITE if overwrite else Repeat.REFUSE


def fingerprint(values: Any) -> str:
    """Stands in a job's description for JSON values that are too long to keep there."""
    return hashlib.sha256(json.dumps(values).encode()).hexdigest()


@contextmanager
def open_run(path: AnyPath, repeat: Repeat, engine: Engine, stages: Stages) -> Iterator["Run"]:
    if path.exists() and not path.is_dir():
        raise InputError(f"{path} is a file, but -o names a folder for the run")
    with locked(path.resolve()):
        run = Run(path, repeat, engine, stages)
        try:
            yield run
        except BaseException as error:
            # After bad input the input will change, and after damaged work it must be done again.
            if isinstance(error, InputError) or not run.work.checkpoints.folder:
                run.abandon()
            raise


class Run:
    """Goes through `start` and `finish`. An earlier run stays whole until this one is complete."""

    def __init__(self, path: AnyPath, repeat: Repeat, engine: Engine, stages: Stages) -> None:
        self.path, self.repeat, self._shown = path.resolve(), repeat, path
        self.work = Work(self.path / WORK / "scratch", Checkpoints(), engine, stages)
        self.earlier = self._recovered()
        self.job: Job = {}
        self.corpus: list[str] = []
        self.review = Review(Ledger(), {})
        self._started = time.perf_counter()

    @property
    def base(self) -> FinishedRun | None:
        """The earlier run, if its rows are kept."""
        is_kept = self.repeat in (Repeat.EXTEND, Repeat.RETRAIN)
        return FinishedRun(self.path, self.earlier) if self.earlier and is_kept else None

    @property
    def out(self) -> AnyPath:
        """Where results are written."""
        return self.path / STAGED if self.earlier else self.path

    def _recovered(self) -> Manifest | None:
        """Finish a commit that broke off. With --overwrite, let go of a run that is damaged."""
        try:
            if commit := Commit.pending(self.path):
                for name in commit.lost(self.path):
                    raise InputError(f"{self.path / STAGED / name}: missing, so the run is damaged")
                commit.finish(self.path)
            file = self.path / MANIFEST
            return Manifest.read(file) if file.is_file() else None
        except InputError as error:
            if "damaged" not in str(error) or not _is_ours(self.path / MANIFEST):
                raise
            if self.repeat != Repeat.OVERWRITE:
                raise InputError(f"{error}; --overwrite makes the run again") from None
            log.warning("%s, so it cannot be told which inputs' rows are dropped", error)
        write_json(self.path / CLAIM, {"job": {}})
        for name in (MANIFEST, COMMIT):
            remove(self.path / name)
        return None

    def has_read_from(self, root: AnyPath) -> bool:
        """Whether the earlier run took input there, so that finding none now is no mistake."""
        if not self.earlier:
            return False
        base = f"{base_of(root)}/"
        paths = (path for own in self.earlier.ledger.paths for path in own)
        return str(root) in self.earlier.corpus or any(f"{own}/".startswith(base) for own in paths)

    def start(self, job: Job, sources: Sources) -> bool:
        """Take the folder for this job. False if there is nothing to do."""
        earlier, is_afresh = self.earlier, self.repeat == Repeat.OVERWRITE
        ledger = earlier.ledger if earlier else Ledger()
        if not sources.inputs and not self.base:
            raise InputError(f"{' and '.join(map(str, sources.roots))}: there is nothing to read")
        found = sources.found(Ledger() if is_afresh else ledger, self.work)
        self.corpus = list(map(str, sources.roots))
        watched = [str(base_of(root)) for root in sources.roots]
        has_one_root = len(watched) == 1 or any(len(own.files) > 1 for own in sources.inputs)
        by_name = bool(earlier and earlier.version == 1 and earlier.corpus == self.corpus)
        self.review = review(ledger, found, watched, str(self.path), by_name and has_one_root)
        job = json.loads(
            json.dumps({"command": job["command"], "input": sources.digest(found), **job})
        )
        self._require_own_outputs(job)
        if not self._has_work(job):
            if (self.path / WORK).is_dir():
                remove_work(self.path)
            return False
        if not self.base:
            self._warn_of_dropping(
                [name for name in self.review.absent if name not in sources.holds]
            )
            self.review = self.review.afresh(str(self.path))
        self._claim(job)
        return True

    def _require_own_outputs(self, job: Job) -> None:
        owner = self.earlier.job if self.earlier else claim.claimant(self.path)
        theirs = (
            [] if owner is None else outputs_in(self.path, [owner["command"]] if owner else None)
        )
        for name in outputs_in(self.path, [job["command"]]):
            if name not in theirs and name != REPORT:
                holder = "is not a run, but has" if owner is None else "has"
                raise InputError(f"{self._shown} {holder} its own {name!r}; use another -o")

    def _has_work(self, job: Job) -> bool:
        """Raises if the folder holds something else that is not to be replaced."""
        if self.repeat == Repeat.OVERWRITE:
            return True
        has_begun = bool(names_in(self.path / WORK / "checkpoints"))
        other = self.earlier.job if self.earlier else has_begun and claim.claimant(self.path)
        if not other:
            return True
        changed = [name for name in job if other.get(name) != job[name]]
        changed = ["input"] if job["input"] is None else changed
        can_grow = not self.earlier or self.earlier.ledger.can_grow
        if self.repeat == Repeat.RETRAIN and can_grow and "command" not in changed:
            return True
        if (
            self.earlier and can_grow and changed == ["corrections"]
        ):  # they cost no row, so they need no flag
            self.repeat = Repeat.EXTEND
        if self.repeat == Repeat.EXTEND and can_grow and {*changed} <= {"input", "corrections"}:
            return not self.earlier or "corrections" in changed or self._has_news(self.earlier)
        if self.repeat == Repeat.RETRAIN and not {"command", "input"} & {*changed}:
            self.repeat = Repeat.OVERWRITE  # all of its rows are in today's input
            return True
        if changed:
            keeps = "--retrain to keep its rows, " * (self.repeat == Repeat.EXTEND and can_grow)
            raise InputError(
                f"{self._shown} holds a run with different {', '.join(changed)}; "
                f"give {keeps}--overwrite to replace it, or use another -o"
            )
        if self.earlier:
            log.info("%s already holds this run; --overwrite makes it again", self._shown)
        return not self.earlier

    def _has_news(self, earlier: Manifest) -> bool:
        if self.review.has_news:
            return True
        log.info("nothing is new since the run in %s", self._shown)
        ledger = self.review.after({})
        is_evident = (
            earlier.version == 1 and len(self.corpus) == 1 and earlier.corpus == self.corpus
        )
        if (
            ledger.paths != earlier.ledger.paths and not is_evident
        ):  # so that a later change is seen
            moved = replace(earlier, ledger=ledger, corpus=self.corpus)
            write_json(self.path / MANIFEST, moved.to_json())
        return False

    def _warn_of_dropping(self, names: list[str]) -> None:
        if self.earlier and names and {"links", "shards"} & {*self.earlier.outputs}:
            entries = self.earlier.ledger.entries
            log.warning(
                "--overwrite drops the rows of files that it cannot read again%s: %s",
                " (--retrain keeps them)" * (self.earlier.command in ("align", "memory")),
                ", ".join(f"{name} ({entries[name].rows:,} rows)" for name in names),
            )

    def _claim(self, job: Job) -> None:
        """Work that is left over is used only if this release did it for this very job."""
        upon = self.earlier and self.earlier.ledger.to_json()
        plan = [upon, list(self.review.pending.values()), self.base and self.repeat.name]
        own = {"job": job, "alignlib": __version__, "plan": fingerprint(plan)}
        # A stream cannot be compared with anything, so a run from one never resumes.
        if job["input"] is None or not claim.holds(self.path, own):
            if (owner := claim.claimant(self.path)) is not None:
                claim.give_up(self.path, owner, with_outputs=not self.earlier)
            write_json(self.path / CLAIM, own)
        self.job = job
        if job["input"] is not None:
            self.work = replace(
                self.work, checkpoints=Checkpoints(self.path / WORK / "checkpoints")
            )
            self.work.stages.keep_in(self.path / WORK / "stages.json")

    def completed(self, made: Manifest) -> Manifest:
        """With what the run knows of itself."""
        return replace(
            made,
            job=self.job,
            corpus=self.corpus,
            engine=self.work.engine.name,
            stages=self.work.stages.finished,
            seconds=round(time.perf_counter() - self._started, 2),
            versions={"python": platform.python_version(), **{p: _version(p) for p in _PACKAGES}},
        )

    def finish(self, made: Manifest, kept: Collection[str] = ()) -> None:
        """`kept` are the earlier run's files and folders that stay, beneath what is in `out`."""
        manifest, self.job = self.completed(made), {}
        if not self.earlier:
            conclude(self.path, manifest)
            return
        if not self.base:
            entries = self.earlier.ledger.entries
            failed = (
                name for name, own in made.ledger.entries.items() if own.state == State.FAILED
            )
            self._warn_of_dropping(
                [name for name in failed if name in entries and entries[name].rows]
            )
        Commit.begin(self.path, manifest, kept, self.earlier.command).finish(self.path)

    def abandon(self) -> None:
        """Leave nothing of a run that has started, but has not come to its commit."""
        if self.job:
            claim.give_up(self.path, self.job, with_outputs=not self.earlier)
            remove_work(self.path)


def _is_ours(manifest: AnyPath) -> bool:
    """Whether a file that cannot be read is what a power cut leaves of a manifest."""
    data = manifest.read_bytes().rstrip(b"\0") if manifest.is_file() else b""
    head = f'{{\n  "format": "{FORMAT}"'.encode()
    return head.startswith(data[: len(head)])


def _version(package: str) -> str | None:
    try:
        return metadata.version(package)
    except metadata.PackageNotFoundError:
        return None
