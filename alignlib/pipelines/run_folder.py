"""The folder that a job writes: what may replace what, and when a run counts as finished."""

import hashlib
import json
import logging
import platform
import shutil
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from importlib import metadata
from pathlib import Path
from typing import Any

from alignlib.errors import InputError
from alignlib.formats.files import locked, read_versioned, write_json
from alignlib.formats.lexicon import LEXICON_FILES

log = logging.getLogger(__name__)

MANIFEST = "run.json"
_FORMAT, _VERSION = "alignlib run", 1
_WORK = ".alignlib-work"
_OUTPUTS = (
    "links",
    "model",
    "shards",
    *LEXICON_FILES,
    "source_profile.toml",
    "target_profile.toml",
)


def read_run(folder: Path) -> dict[str, Any]:
    """The manifest of a finished run."""
    if not (folder / MANIFEST).is_file():
        if (folder / _WORK).is_dir():
            raise InputError(f"{folder}: the run is not finished; repeat its command to finish it")
        raise InputError(f"{folder}: not a run folder (it has no {MANIFEST})")
    return read_versioned(folder / MANIFEST, _FORMAT, _VERSION)


def fingerprint(values: Any) -> str:
    """Stands in a job's description for JSON values that are too long to keep there."""
    return hashlib.sha256(json.dumps(values).encode()).hexdigest()


class RunFolder:
    """`job` says what is being made from what. Two runs with equal jobs give equal results."""

    def __init__(self, path: Path, job: dict[str, Any]) -> None:
        self.path, self.job = path.resolve(), json.loads(json.dumps(job))
        self.scratch = self.path / _WORK / "scratch"
        self.checkpoints = self.path / _WORK / "checkpoints"
        self.is_done = self._resumes = False
        self._shown = path
        self._begun = self.path / _WORK / MANIFEST
        self._started = time.perf_counter()

    @contextmanager
    def open(self, overwrite: bool) -> Iterator[None]:
        """Take the folder, unless it holds something else. Nothing is removed before `begin`."""
        if self.path.exists() and not self.path.is_dir():
            raise InputError(f"{self._shown} is a file, but -o names a folder for the run")
        is_new = not self.path.exists()
        self.path.mkdir(parents=True, exist_ok=True)
        with locked(self.path):
            self._check(overwrite)
            shutil.rmtree(self.scratch, ignore_errors=True)
            try:
                yield
            finally:
                shutil.rmtree(self.scratch, ignore_errors=True)
                for folder in (self.path / _WORK, self.path)[: 1 + is_new]:
                    with suppress(OSError):  # only an empty folder goes
                        folder.rmdir()

    def _check(self, overwrite: bool) -> None:
        manifest = next((f for f in (self.path / MANIFEST, self._begun) if f.exists()), None)
        if manifest is None:
            for name in _OUTPUTS:
                if (self.path / name).exists():
                    raise InputError(
                        f"{self._shown} is not a run, but has its own {name!r}; use another -o"
                    )
            return
        earlier = read_versioned(manifest, _FORMAT, _VERSION).get("job", {})
        changed = [name for name in self.job if earlier.get(name) != self.job[name]]
        if self.job["input"] is None:  # a stream cannot be compared with anything
            changed = ["input"]
        if changed and not overwrite:
            raise InputError(
                f"{self._shown} holds a run with different {', '.join(changed)}; "
                "give --overwrite to replace it, or use another -o"
            )
        self.is_done = not overwrite and manifest != self._begun
        self._resumes = not overwrite
        if self.is_done:
            log.info("%s already holds this run; --overwrite makes it again", self._shown)

    def begin(self) -> None:
        """Once the input has proved usable: remove what this run replaces."""
        if not self._resumes:
            shutil.rmtree(self.checkpoints, ignore_errors=True)
        write_json(self._begun, self._manifest())
        (self.path / MANIFEST).unlink(missing_ok=True)
        for name in _OUTPUTS:
            if (self.path / name).is_dir():
                shutil.rmtree(self.path / name)
            else:
                (self.path / name).unlink(missing_ok=True)

    def finish(self, record: dict[str, Any]) -> None:
        packages = ("alignlib", "numpy", "pyarrow", "numba", "icu4py", "anyascii")
        versions = {"python": platform.python_version(), **{p: _version(p) for p in packages}}
        seconds = round(time.perf_counter() - self._started, 2)
        write_json(
            self.path / MANIFEST, self._manifest(**record, seconds=seconds, versions=versions)
        )
        shutil.rmtree(self.path / _WORK)

    def _manifest(self, **more: Any) -> dict[str, Any]:
        return {"format": _FORMAT, "version": _VERSION, "job": self.job, **more}


def _version(package: str) -> str | None:
    try:
        return metadata.version(package)
    except metadata.PackageNotFoundError:
        return None
