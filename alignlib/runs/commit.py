"""Putting a complete new run in the place of an earlier one, on a store that cannot rename.

The new files wait under STAGED while the earlier run stays as it is. One write, of COMMIT, then
makes the new run the folder's: from there on readers find its files wherever they are, and
whoever comes next finishes the work. Each file replaces its namesake whole, the manifest last.
"""

from collections.abc import Collection
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace

from alignlib.formats.files import read_versioned, write_json
from alignlib.runs.layout import CLAIM, COMMIT, REJECTED, REPORT, STAGED, WORK, outputs_in
from alignlib.runs.manifest import FORMAT, MANIFEST, VERSION, Manifest
from alignlib.storage.files import copy_file, remove, remove_drafts, visible_files
from alignlib.storage.inputs import output_stamp
from alignlib.storage.paths import AnyPath, relative_name


@dataclass(frozen=True)
class Commit:
    manifest: Manifest
    staged: list[str]  # files
    kept: list[str]  # the earlier run's files and folders that are the new one's too
    replaces: str  # the earlier run's command

    @staticmethod
    def begin(
        folder: AnyPath, manifest: Manifest, kept: Collection[str], replaces: str
    ) -> "Commit":
        commit = Commit(manifest, _files_in(folder / STAGED), sorted(kept), replaces)
        own = {name: value for name, value in vars(commit).items() if name != "manifest"}
        write_json(folder / COMMIT, manifest.to_json() | own)
        return commit

    @staticmethod
    def pending(folder: AnyPath) -> "Commit | None":
        if not (folder / COMMIT).is_file():
            return None
        values = read_versioned(folder / COMMIT, FORMAT, VERSION)
        manifest = Manifest.of(values, folder / COMMIT)
        if manifest.version == 1:  # it committed only increments
            return Commit(
                manifest, _files_in(folder / STAGED), ["links", "model"], manifest.command
            )
        return Commit(manifest, values["staged"], values["kept"], values["replaces"])

    def lost(self, folder: AnyPath) -> list[str]:
        """The staged files that something else has removed."""
        return sorted(set(self.staged) - set(_files_in(folder / STAGED)))

    def finish(self, folder: AnyPath) -> None:
        def put(name: str) -> None:
            copy_file(folder / STAGED / name, folder / name)

        staged = set(self.staged)
        folders = {name.partition("/")[0] for name in staged if "/" in name}
        with ThreadPoolExecutor(16) as pool:
            list(pool.map(put, self.staged))
            for name in {*outputs_in(folder, [self.manifest.command, self.replaces]), REPORT}:
                if name in folders and name not in self.kept:
                    inside = (f"{name}/{own}" for own in _files_in(folder / name))
                    list(pool.map(remove, [folder / own for own in inside if own not in staged]))
                elif name not in staged and name not in self.kept:
                    remove(folder / name)
        conclude(folder, self.manifest)


def conclude(folder: AnyPath, manifest: Manifest) -> None:
    """Once all of a run's files are in place."""
    remove_drafts(folder, deep=False)
    for name in outputs_in(folder, [manifest.command]):
        remove_drafts(folder / name, deep=True)
    watched = [*manifest.memory.files, REJECTED] if manifest.memory else []
    stamps = {name: output_stamp(folder / name) or "" for name in watched}
    write_json(folder / MANIFEST, replace(manifest, stamps=stamps).to_json())
    remove_work(folder)


def remove_work(folder: AnyPath) -> None:
    for name in (CLAIM, COMMIT):  # first, so that half-removed work is never used
        remove(folder / name)
    remove(folder / WORK)


def _files_in(folder: AnyPath) -> list[str]:
    return [relative_name(file, folder) for file in visible_files(folder)]
