"""The folder that a job writes: what may replace what, and when a run counts as finished."""

import hashlib
import json
import logging
import platform
import re
import time
from collections.abc import Iterator
from contextlib import contextmanager
from importlib import metadata
from typing import Any

from alignlib.engine.base import Engine
from alignlib.errors import InputError
from alignlib.formats.files import read_json, read_versioned, write_json
from alignlib.runs.checkpoints import Checkpoints
from alignlib.runs.progress import Stages
from alignlib.storage.files import Digests, copy_folder, names_in, remove, remove_drafts
from alignlib.storage.lease import locked
from alignlib.storage.paths import AnyPath
from alignlib.version import __version__

log = logging.getLogger(__name__)

MANIFEST = "run.json"
REPORT = "report.html"
WORK = ".alignlib-work"
_CLAIM, _COMMIT = "claim.json", "commit.json"
_FORMAT, _VERSION = "alignlib run", 1
_WORD_OUTPUTS = r"links|model|shards|lexicon\.(tsv|parquet|tbx)|(source|target)_profile\.toml"
_OUTPUTS = {
    "sentences": r"beads|pairs|(skipped|unaligned)\.tsv",
    "memory": r"memory(-\d+)?\.tmx|(rejected|skipped)\.tsv|report\.html",
}


def read_run(folder: AnyPath) -> dict[str, Any]:
    """The manifest of a finished run."""
    if not (folder / MANIFEST).is_file():
        require_finished(folder)
        raise InputError(f"{folder}: not a run folder (it has no {MANIFEST})")
    return read_versioned(folder / MANIFEST, _FORMAT, _VERSION)


def require_finished(path: AnyPath) -> None:
    """Refuse a run that has no manifest yet, and the parts of one."""
    for folder in (path, path.resolve().parent):
        is_part = folder == path or re.fullmatch(
            "|".join([_WORD_OUTPUTS, *_OUTPUTS.values()]), path.name
        )
        if is_part and (folder / WORK).is_dir() and not (folder / MANIFEST).is_file():
            raise InputError(f"{folder}: the run is not finished; repeat its command to finish it")


def pending(previous: dict[str, Any], digests: Digests) -> set[str]:
    """The files that are new or have changed since that run."""
    known = previous["files"]
    return {
        name for name, own in digests.by_name.items() if known.get(name, {}).get("digest") != own
    }


def fingerprint(values: Any) -> str:
    """Stands in a job's description for JSON values that are too long to keep there."""
    return hashlib.sha256(json.dumps(values).encode()).hexdigest()


class RunFolder:
    """`job` says what is being made from what. Two runs with equal jobs give equal results.

    A run goes through `open`, `begin` and `finish`. Until it begins, an earlier run in the folder
    stays whole. All that it needs in order to resume is under WORK.
    """

    def __init__(self, path: AnyPath, job: dict[str, Any]) -> None:
        self.path, self.job = path.resolve(), json.loads(json.dumps(job))
        self.work = self.path / WORK
        self.scratch = self.work / "scratch"
        # A stream cannot be compared with anything, so a run from one never resumes.
        self.checkpoints = Checkpoints(None if job["input"] is None else self.work / "checkpoints")
        self.is_done = False
        self.previous: dict[str, Any] | None = (
            None  # the manifest of the run that is being extended
        )
        self._shown, self._begun = path, self.work / MANIFEST
        self._started = time.perf_counter()

    @property
    def out(self) -> AnyPath:
        """Where results are written. Those that extend a run wait aside until all are there."""
        return self.scratch / "staged" if self.previous else self.path

    @contextmanager
    def open(
        self, overwrite: bool, stages: Stages, growing: Digests | None = None
    ) -> Iterator[None]:
        """Take the folder, unless it holds something else. `growing` files may extend its run."""
        if self.path.exists() and not self.path.is_dir():
            raise InputError(f"{self._shown} is a file, but -o names a folder for the run")
        with locked(self.path):
            if (self.work / _COMMIT).is_file():
                self._commit()
            self._check(overwrite, growing)
            if self.is_done:
                if self.work.is_dir():
                    self._remove_work()
                yield
                return
            self._claim(stages)
            try:
                yield
            except BaseException as error:
                # After bad input, the input will change, so the work so far is of no use.
                is_useless = isinstance(error, InputError) or not self.checkpoints.folder
                if is_useless and not any(f.is_file() for f in (self._begun, self.work / _COMMIT)):
                    self._remove_work()
                raise

    def earlier(self) -> dict[str, Any] | None:
        """The manifest of the run that is here, or of the one that began to replace it."""
        manifest = next((f for f in (self.path / MANIFEST, self._begun) if f.is_file()), None)
        return read_versioned(manifest, _FORMAT, _VERSION) if manifest else None

    def _outputs(self, *jobs: dict[str, Any]) -> list[str]:
        """The names in the folder that are these jobs' to write."""
        own = [_OUTPUTS[job["command"]] for job in jobs if job.get("command") in _OUTPUTS]
        pattern = "|".join([_WORD_OUTPUTS, *own])
        return sorted(name for name in names_in(self.path) if re.fullmatch(pattern, name))

    def _check(self, overwrite: bool, growing: Digests | None) -> None:
        manifest = self.earlier()
        earlier = manifest.get("job", {}) if manifest else {}
        theirs = self._outputs(earlier) if manifest else []
        for name in self._outputs(self.job):
            if name not in theirs and name != REPORT:
                holder = (
                    f"has its own {name!r}"
                    if manifest
                    else f"is not a run, but has its own {name!r}"
                )
                raise InputError(f"{self._shown} {holder}; use another -o")
        if manifest is None:
            return
        changed = [name for name in self.job if earlier.get(name) != self.job[name]]
        if self.job["input"] is None:
            changed = ["input"]
        if growing and not overwrite and changed in ([], ["input"]):
            if "outputs" not in manifest:  # the first run broke off
                return
            if all("digest" in file for file in manifest.get("files", {"": {}}).values()):
                self.previous, self.is_done = manifest, not pending(manifest, growing)
                if self.is_done:
                    log.info("nothing is new since the run in %s", self._shown)
                return
        if changed and not overwrite:
            raise InputError(
                f"{self._shown} holds a run with different {', '.join(changed)}; "
                "give --overwrite to replace it, or use another -o"
            )
        self.is_done = not overwrite and "outputs" in manifest
        if self.is_done:
            log.info("%s already holds this run; --overwrite makes it again", self._shown)

    def _claim(self, stages: Stages) -> None:
        """Work that is left over is used only if this release did it for this very job."""
        file, claim = self.work / _CLAIM, {"job": self.job, "alignlib": __version__}
        if not (self.checkpoints.folder and file.is_file() and read_json(file) == claim):
            for name in (_CLAIM, "checkpoints", "scratch", "stages.json"):
                remove(self.work / name)
            write_json(file, claim)
        if self.checkpoints.folder:
            stages.keep_in(self.work / "stages.json")

    def begin(self) -> None:
        """Once the input has proved usable: remove what this run replaces."""

        def clear() -> None:
            earlier = self.earlier()
            jobs = [earlier.get("job", {}), self.job] if earlier else [self.job]
            write_json(self._begun, self._manifest() | {"job": jobs[0]})
            remove(self.path / MANIFEST)
            for name in {*self._outputs(*jobs), *([REPORT] if earlier else [])}:
                remove(self.path / name)
            write_json(self._begun, self._manifest())

        if not self.previous:
            self.checkpoints.value("the clearing of the folder", clear)

    def finish(self, record: dict[str, Any], engine: Engine, stages: Stages) -> None:
        packages = ("alignlib", "numpy", "pyarrow", "numba", "icu4py", "anyascii")
        manifest = self._manifest(
            **{name: value for name, value in record.items() if name != "files"},
            engine=engine.name,
            stages=stages.finished,
            seconds=round(time.perf_counter() - self._started, 2),
            versions={"python": platform.python_version(), **{p: _version(p) for p in packages}},
            files=record.get("files", {}),
        )
        if self.previous:
            write_json(self.work / _COMMIT, manifest)
            self._commit()
            return
        remove_drafts(self.path, deep=False)
        for name in self._outputs(self.job):
            remove_drafts(self.path / name, deep=True)
        write_json(self.path / MANIFEST, manifest)
        self._remove_work()

    def _commit(self) -> None:
        """Put an extension in place. If this breaks off, whoever comes next does it again."""
        manifest, staged = read_json(self.work / _COMMIT), self.scratch / "staged"
        remove(self.path / MANIFEST)
        kept = {"links", "model"} - (names_in(staged) - {"links"})
        for name in {*self._outputs(manifest["job"]), REPORT} - kept:
            remove(self.path / name)
        copy_folder(staged, self.path)
        write_json(self.path / MANIFEST, manifest)
        self._remove_work()

    def _remove_work(self) -> None:
        for name in (_CLAIM, _COMMIT):  # first, so that half-removed work is never used
            remove(self.work / name)
        remove(self.work)

    def _manifest(self, **more: Any) -> dict[str, Any]:
        return {"format": _FORMAT, "version": _VERSION, "job": self.job, **more}


def _version(package: str) -> str | None:
    try:
        return metadata.version(package)
    except metadata.PackageNotFoundError:
        return None
