"""Finding the user's files in a folder on a disk, through its symbolic links."""

import logging
import os
from collections import deque
from collections.abc import Sequence
from dataclasses import dataclass
from fnmatch import fnmatchcase
from pathlib import Path

from alignlib.errors import raise_if_passing

log = logging.getLogger(__name__)

HIDDEN = (".", "_", "~$")

_Pattern = tuple[str, ...]  # one glob for each level of folders


@dataclass(frozen=True)
class Glob:
    """What a path must still match. `**` is any depth, and all under a matching folder counts."""

    patterns: frozenset[_Pattern]  # any one of them will do

    @staticmethod
    def of(parts: Sequence[str]) -> "Glob":
        return Glob(frozenset([tuple(parts)]))

    @property
    def is_matched(self) -> bool:
        return () in self.patterns

    @property
    def can_match(self) -> bool:
        return bool(self.patterns)

    def after(self, *names: str) -> "Glob":
        """Give what is left to match once the path has gone through these names."""
        patterns = self.patterns
        for name in names:
            patterns = frozenset(rest for pattern in patterns for rest in _rests(pattern, name))
        return Glob(patterns)


def _rests(pattern: _Pattern, name: str) -> list[_Pattern]:
    if not pattern:
        return [()]
    if pattern[0] == "**":
        return [pattern, *_rests(pattern[1:], name)]
    return [pattern[1:]] if fnmatchcase(name, pattern[0]) else []


def warn_of_unlisted(error: OSError) -> None:
    """Report a folder that could not be listed. One that is not there is no fault."""
    raise_if_passing(error, error.filename)
    if isinstance(error, PermissionError):
        log.warning("%s is left out: %s", error.filename, error.strerror)


def files_through_links(folder: Path, glob: Glob) -> list[Path]:
    """List the matching files that are not hidden, each once however many links lead to its folder."""
    return _FolderSearch(folder, glob).files()


class _FolderSearch:
    """A search that puts links off until last, so that a file's real name is the one it gets."""

    def __init__(self, folder: Path, glob: Glob) -> None:
        self._waiting = deque([(folder, glob)])
        self._searched: dict[Path, set[Glob]] = {}  # by the folder's real path
        self._found: dict[Path, Path] = {}  # each file's path as it was reached, by its real one

    def files(self) -> list[Path]:
        while self._waiting:
            self._search(*self._waiting.popleft())
        return list(self._found.values())

    def _search(self, folder: Path, glob: Glob) -> None:
        real_folder = Path(os.path.realpath(folder))
        globs = self._searched.setdefault(real_folder, set())
        if glob in globs:
            return
        globs.add(glob)
        for entry in _visible_entries(folder):
            rest = glob.after(entry.name)
            if not rest.can_match:
                continue
            path = folder / entry.name
            is_link = entry.is_symlink()
            if is_link and not _leads_somewhere(path):
                continue
            if not entry.is_dir():
                if rest.is_matched:
                    self._found.setdefault(real_folder / entry.name, path)
            elif is_link:
                self._follow_later(path, rest)
            else:
                self._waiting.appendleft((path, rest))

    def _follow_later(self, link: Path, glob: Glob) -> None:
        target = link.resolve()
        if target not in self._searched and link.parent.resolve().is_relative_to(target):
            log.warning("%s is left out: it links to %s, a folder that it lies in", link, target)
        else:
            self._waiting.append((link, glob))


def _visible_entries(folder: Path) -> list[os.DirEntry[str]]:
    try:
        with os.scandir(folder) as entries:
            visible = [entry for entry in entries if not entry.name.startswith(HIDDEN)]
    except OSError as error:
        warn_of_unlisted(error)
        return []
    return sorted(visible, key=lambda entry: entry.name)


def _leads_somewhere(link: Path) -> bool:
    """Tell whether the link's target is there. If it is not, a warning says so."""

    try:
        link.stat()
    except OSError as error:
        raise_if_passing(error, link)
        log.warning("%s is left out: it links to %s (%s)", link, link.readlink(), error.strerror)
        return False
    return True
