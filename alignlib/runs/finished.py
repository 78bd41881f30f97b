"""A finished run, for those who read it."""

from dataclasses import dataclass

from alignlib.errors import InputError
from alignlib.runs.commit import Commit
from alignlib.runs.layout import COMMIT, STAGED, WORK, shard_name, top_name
from alignlib.runs.manifest import MANIFEST, Manifest
from alignlib.storage.files import names_in
from alignlib.storage.paths import AnyPath

_READ_AS_INPUT = ("links", "model", "pairs", "shards")


@dataclass(frozen=True)
class FinishedRun:
    folder: AnyPath
    manifest: Manifest
    staged: frozenset[str] = frozenset()  # files and folders that may not be in their place yet

    @staticmethod
    def open(folder: AnyPath) -> "FinishedRun":
        if commit := Commit.pending(folder):
            staged = {*commit.staged, *map(top_name, commit.staged)}
            return FinishedRun(folder.resolve(), commit.manifest, frozenset(staged))
        if not (folder / MANIFEST).is_file():
            current(folder)
            raise InputError(f"{folder}: not a run folder (it has no {MANIFEST})")
        return FinishedRun(folder.resolve(), Manifest.read(folder / MANIFEST))

    def file(self, name: str) -> AnyPath:
        return self.folder / STAGED / name if name in self.staged else self.folder / name

    def shards(self, output: str) -> list[AnyPath]:
        """List the files of `links`, `verdicts` or `pairs`, in input order."""
        present = {f"{output}/{name}" for name in names_in(self.folder / output)} | self.staged
        names = [f"{output}/{shard_name(k)}" for k in range(self.manifest.counts["shards"])]
        for name in names:
            if name not in present:
                raise InputError(f"{self.folder / name}: missing, so the run is damaged")
        return list(map(self.file, names))

    def links(self) -> list[AnyPath]:
        if "links" not in self.manifest.outputs:
            raise InputError(f"{self.folder}: this run has no links; `alignlib align` makes them")
        return self.shards("links")


def is_run(path: AnyPath) -> bool:
    return (path / MANIFEST).is_file() or (path / COMMIT).is_file()


def current(path: AnyPath) -> AnyPath:
    """Give the path to read for a run or one of its folders, and refuse an unfinished run."""
    for folder in (path, path.resolve().parent):
        if (folder == path or path.name in _READ_AS_INPUT) and (folder / WORK).is_dir():
            if not is_run(folder):
                raise InputError(
                    f"{folder}: the run is not finished; repeat its command to finish it"
                )
            if folder != path and path.name in (run := FinishedRun.open(folder)).staged:
                return path if path.name == "links" else run.file(path.name)
    return path
