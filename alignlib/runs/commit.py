"""Putting a complete run in its place, on a store that cannot rename.

The new files wait under STAGED while any earlier run stays as it is. One write, of COMMIT, then
makes the new run the folder's: from there on readers find its files wherever they are, and
whoever comes next finishes the work. Each file replaces its namesake whole, the manifest last.
"""

from collections.abc import Collection
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path

from alignlib.formats.files import read_versioned, write_json
from alignlib.runs.layout import CLAIM, COMMIT, REJECTED, STAGED, WORK, top_name
from alignlib.runs.manifest import FORMAT, MANIFEST, VERSION, Manifest
from alignlib.storage.files import copy_file, remove, remove_drafts, remove_files, visible_files
from alignlib.storage.inputs import output_stamp
from alignlib.storage.paths import AnyPath, relative_name


@dataclass(frozen=True)
class Commit:
    manifest: Manifest
    staged: list[str]
    removed: list[str]  # files of the earlier run that the new one has not

    def begin(self, folder: AnyPath) -> None:
        files = {"staged": self.staged, "removed": self.removed}
        write_json(folder / COMMIT, self.manifest.to_json() | files)

    @staticmethod
    def pending(folder: AnyPath) -> "Commit | None":
        """Read the commit that has begun. Earlier versions list no files to remove, and 1 no staged."""
        if not (folder / COMMIT).is_file():
            return None
        values = read_versioned(folder / COMMIT, FORMAT, VERSION)
        staged = values["staged"] if "staged" in values else list(staged_sizes(folder))
        return Commit(Manifest.of(values, folder / COMMIT), staged, values.get("removed", []))

    def lost(self, folder: AnyPath) -> list[str]:
        """List the staged files that something else has removed."""
        return sorted(set(self.staged) - staged_sizes(folder).keys())

    def finish(self, folder: AnyPath) -> None:
        def put(name: str) -> None:
            copy_file(folder / STAGED / name, folder / name)

        with ThreadPoolExecutor(1 if isinstance(folder, Path) else 16) as pool:
            list(pool.map(put, self.staged))
        remove_outputs(folder, self.removed)
        remove_drafts(folder, deep=False)
        for name in set(map(top_name, self.staged)):
            remove_drafts(folder / name, deep=True)
        watched = [*self.manifest.memory.files, REJECTED] if self.manifest.memory else []
        stamps = {name: output_stamp(folder / name) or "" for name in watched}
        write_json(folder / MANIFEST, replace(self.manifest, stamps=stamps).to_json())
        remove_work(folder)


def staged_sizes(folder: AnyPath) -> dict[str, int]:
    """Give the size of each staged file, by its name in the run."""
    staged = folder / STAGED
    return {relative_name(file, staged): file.stat().st_size for file in visible_files(staged)}


def remove_outputs(folder: AnyPath, names: Collection[str]) -> None:
    """Remove these files, and on a disk the folders that they leave empty."""
    remove_files([folder / name for name in names])
    if isinstance(folder, Path):
        parents = {parent for name in names for parent in Path(name).parents[:-1]}
        for parent in sorted(parents, reverse=True):
            with suppress(OSError):
                (folder / parent).rmdir()


def remove_work(folder: AnyPath) -> None:
    for name in (COMMIT, CLAIM):  # first, so that half-removed work is never used
        remove(folder / name)
    remove(folder / WORK)
