"""The folder that a job writes: opening it, finding the facts for a plan, and starting the run."""

import json
import logging
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import cached_property

from alignlib.engine.base import Engine
from alignlib.errors import DamagedError, InputError
from alignlib.formats.files import write_json
from alignlib.formats.stored.model import MODEL_FILE
from alignlib.runs import claim, legacy, ownership
from alignlib.runs.changes import differing_parts
from alignlib.runs.checkpoints import Checkpoints
from alignlib.runs.commit import Commit, remove_outputs, remove_work
from alignlib.runs.finished import FinishedRun, is_run
from alignlib.runs.history import History
from alignlib.runs.identity import find_hints, match_contents, missed_entries
from alignlib.runs.layout import COMMIT, STAGED, WORK, top_name
from alignlib.runs.ledger import Ledger, State
from alignlib.runs.manifest import FORMAT, MANIFEST, Job, Manifest, fingerprint
from alignlib.runs.plan import Mode, Plan, Request
from alignlib.runs.plan_text import announce, plan_lines
from alignlib.runs.planning import GROWING_COMMANDS, Facts, make_plan
from alignlib.runs.progress import Stages
from alignlib.runs.run import Run
from alignlib.runs.sources import Sources
from alignlib.runs.survey import Missed, survey
from alignlib.runs.work import Work
from alignlib.storage.files import names_in, remove
from alignlib.storage.lease import locked
from alignlib.storage.paths import AnyPath

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Output:
    """Where a job writes its run, and on what terms."""

    path: AnyPath
    overwrite: bool = False
    # For a dry run: it is given the plan's lines, and nothing is written.
    show_plan: Callable[[str], None] | None = None


@contextmanager
def open_folder(output: Output, mode: Mode, engine: Engine, stages: Stages) -> Iterator["Folder"]:
    if output.path.exists() and not output.path.is_dir():
        raise InputError(f"{output.path} is a file, but -o names a folder for the run")
    folder = Folder(output, mode, engine, stages)
    if output.show_plan:
        yield folder
        return
    with locked(folder.path):
        folder.recover()
        try:
            yield folder
        except BaseException as error:
            folder.tidy_after(error)
            raise


class Folder:
    """A job opens its inputs with `history`, and then asks `start` for its run."""

    def __init__(self, output: Output, mode: Mode, engine: Engine, stages: Stages) -> None:
        self.path = output.path.resolve()
        self.mode = mode
        self.work = Work(self.path / WORK / "scratch", Checkpoints(), engine, stages)
        self._shown = str(output.path)
        self._show_plan = output.show_plan
        self._started = time.perf_counter()
        self._run: Run | None = None

    def recover(self) -> None:
        """Finish a commit that broke off. With --overwrite, let go of a run that is damaged."""
        try:
            if commit := Commit.pending(self.path):
                for name in commit.lost(self.path):
                    raise DamagedError(
                        f"{self.path / STAGED / name}: missing, so the run is damaged"
                    )
                legacy.completed(commit, self.path).finish(self.path)
            if (self.path / MANIFEST).is_file():
                Manifest.read(self.path / MANIFEST)
        except DamagedError as error:
            if not _is_ours(self.path / MANIFEST):
                raise
            if self.mode != Mode.OVERWRITE:
                raise InputError(f"{error}; --overwrite makes the run again") from None
            log.warning("%s, so it cannot be told which inputs' rows are dropped", error)
            claim.disown(self.path)
            for name in (MANIFEST, COMMIT):
                remove(self.path / name)

    @cached_property
    def earlier(self) -> FinishedRun | None:
        """Open the finished run that is in the folder, if there is one."""
        if not is_run(self.path):
            return None
        run = FinishedRun.open(self.path)
        run = replace(run, manifest=legacy.with_written(run.manifest, self.path))
        if self.mode != Mode.OVERWRITE and run.manifest.command in GROWING_COMMANDS:
            run = replace(run, manifest=legacy.ready_to_grow(run))
        return run

    def history(self, job: Job) -> History | None:
        """Give what the earlier run knows of the inputs, if this job is to extend it."""
        if (
            self.earlier
            and self.mode.is_growing
            and self.earlier.manifest.command == job["command"]
        ):
            return History(self.earlier, _as_stored(job), self.mode == Mode.RETRAIN)
        return None

    def start(self, request: Request, sources: Sources) -> Run | None:
        """Make the plan, and take the folder for it. None means that there is nothing to do."""
        if self.mode.is_growing and not sources.are_files:
            raise InputError("--incremental needs files, not a stream or prepared shards")
        if not sources.inputs and not self.history(request.job):
            raise InputError(f"{' and '.join(sources.roots)}: there is nothing to read")
        if self.earlier and self.mode != Mode.OVERWRITE:
            ownership.require_not_read(self.path, self.earlier.manifest.written, sources.inputs)
        plan = make_plan(self._facts(request, sources), self.mode, self._shown)
        leftovers = [] if plan.is_idle else self._check_folder(request, plan)
        if self._show_plan:
            for line in plan_lines(plan, request.outputs):
                self._show_plan(line)
            return None
        if plan.is_idle:
            self._note_idle_run(plan, sources)
            return None
        announce(plan)
        remove_outputs(self.path, leftovers)
        claim.take(self.path, plan.job, _fingerprint_of(plan))
        work = self.work
        if plan.job["input"] is not None:
            work = replace(work, checkpoints=Checkpoints(self.path / WORK / "checkpoints"))
            work.stages.keep_in(self.path / WORK / "stages.json")
        self._run = Run(self.path, self._shown, plan, work, list(sources.roots), self._started)
        return self._run

    def tidy_after(self, error: BaseException) -> None:
        """Remove the work of a run that failed, unless repeating the command could use it."""
        if not self._run or isinstance(error, ownership.InTheWayError):
            return
        # After bad input the input will change, and after damaged work it must be done again.
        is_useless = isinstance(error, InputError) or not self._run.work.checkpoints.folder
        if is_useless and not (self.path / COMMIT).is_file():
            remove_work(self.path)

    def _facts(self, request: Request, sources: Sources) -> Facts:
        earlier = self.earlier.manifest if self.earlier else None
        ledger = earlier.ledger if earlier else Ledger()
        found = sources.found(Ledger() if self.mode == Mode.OVERWRITE else ledger, self.work)
        job = {"command": request.job["command"], "input": sources.digest(found), **request.job}
        known = match_contents(ledger, found)
        facts = Facts(request, _as_stored(job), sources, found, str(self.path), earlier, known)
        facts = replace(facts, lacks_outputs=self._lacks_outputs())
        if self.mode == Mode.OVERWRITE or not facts.can_grow:
            return facts
        assert self.earlier
        assert sources.readers is not None
        history = History(self.earlier, facts.job)
        hints = find_hints(ledger, found, known, facts.home)
        missed = {
            name: Missed(entry, history.stored_text(entry))
            for name, entry in missed_entries(ledger, known).items()
        }
        readers = {source: sources.readers[source] for source in hints}
        surveyed = survey(readers, hints, missed, request.recut, self.work)
        lacks_model = not (self.earlier.file("model") / MODEL_FILE).is_file()
        return replace(facts, hints=hints, survey=surveyed, lacks_model=lacks_model)

    def _lacks_outputs(self) -> bool:
        """Tell whether files have been taken from a memory, which its rows can give again."""
        is_memory = self.earlier is not None and self.earlier.manifest.command == "memory"
        return is_memory and bool(self._missing_outputs())

    def _missing_outputs(self) -> list[str]:
        if not self.earlier or self.earlier.staged:
            return []
        return sorted(set(map(top_name, self.earlier.manifest.written)) - names_in(self.path))

    def _check_folder(self, request: Request, plan: Plan) -> list[str]:
        """Refuse if someone else's files or work are in the way. Returns the leftovers to remove."""
        leftovers = []
        if not plan.earlier:
            self._require_no_other_work(plan.job)
            if claim.has_leftovers(self.path):
                leftovers = legacy.leftovers(request.outputs, self.path)
        ours = ownership.files_of_runs(
            self.path, plan.earlier.written if plan.earlier else leftovers
        )
        ownership.require_free(self.path, request.outputs, ours, self._shown)
        return leftovers

    def _require_no_other_work(self, job: Job) -> None:
        """Guard another job's hours of training against a mistyped -o."""
        other = claim.job_in_progress(self.path) if self.mode == Mode.REPEAT else None
        parts = differing_parts(other, job) if other else []
        if parts := [part for part in parts if part not in ("filters", "corrections")]:
            raise InputError(
                f"{self._shown} holds an unfinished run with different {', '.join(parts)}; "
                "give --overwrite to replace it, or use another -o"
            )

    def _note_idle_run(self, plan: Plan, sources: Sources) -> None:
        """Leave the results alone. If inputs have moved or gone, note that for the next run."""
        assert plan.earlier
        if self.mode == Mode.REPEAT:
            log.info("%s already holds this run", self._shown)
        else:
            log.info("nothing is new since the run in %s", self._shown)
        if missing := self._missing_outputs():
            log.warning("%s lacks %s; --overwrite makes it anew", self._shown, ", ".join(missing))
        if _whereabouts(plan.ledger) != _whereabouts(plan.earlier.ledger):
            noted = replace(plan.earlier, job=plan.job, ledger=plan.ledger, corpus=[*sources.roots])
            write_json(self.path / MANIFEST, noted.to_json())
        if (self.path / WORK).is_dir():
            remove_work(self.path)


def _as_stored(job: Job) -> Job:
    """Give the job as it will be read back from JSON, so that it can be compared."""
    stored: Job = json.loads(json.dumps(job))
    return stored


def _whereabouts(ledger: Ledger) -> object:
    entries = [(entry.place, entry.state == State.GONE) for entry in ledger.entries.values()]
    return entries, ledger.unused


def _fingerprint_of(plan: Plan) -> str:
    """Stand for all that the stages' files depend on, beside the job."""
    stored = plan.base and [plan.base.job, plan.base.written]
    spans = [entry.span for entry in plan.ledger.entries.values()]
    reads = [(name, read.replaces) for name, read in plan.reads.items()]
    return fingerprint([stored, spans, reads, plan.model.name, plan.aligns_stored_rows])


def _is_ours(manifest: AnyPath) -> bool:
    """Tell whether a file that cannot be read is what a power cut leaves of a manifest."""
    data = manifest.read_bytes().rstrip(b"\0") if manifest.is_file() else b""
    head = f'{{\n  "format": "{FORMAT}"'.encode()
    return head.startswith(data[: len(head)])
