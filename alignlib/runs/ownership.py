"""Whose the files in a run's folder are. A run replaces or removes only what a run has written."""

import logging
from collections.abc import Collection, Iterable, Mapping
from itertools import chain, count
from pathlib import PurePosixPath

from alignlib.errors import InputError
from alignlib.runs.layout import CORRECTIONS, EDITED, REPORT, top_name
from alignlib.storage.files import copy_file, files_under, names_in
from alignlib.storage.inputs import Input
from alignlib.storage.paths import AnyPath, relative_name

log = logging.getLogger(__name__)

_REPORT_MARK = b"<title>alignlib "
_REPORT_HEAD_BYTES = 2**16


class InTheWayError(InputError):
    """A file of the user's has an output's name. Finished work is kept until that has moved."""


def is_our_report(file: AnyPath) -> bool:
    """Recognise a report by its title, since `alignlib report` lists its file in no manifest."""
    if not file.is_file():
        return False
    with file.open("rb") as stream:
        return _REPORT_MARK in stream.read(_REPORT_HEAD_BYTES)


def files_of_runs(folder: AnyPath, written: Iterable[str]) -> set[str]:
    """Add the folder's report to the files that are known to be a run's."""
    return {*written, REPORT} if is_our_report(folder / REPORT) else set(written)


def require_free(
    folder: AnyPath, outputs: Iterable[str], ours: Collection[str], shown: str
) -> None:
    """Refuse, before any work, if a file or folder of the user's has the name of an output."""
    theirs = names_in(folder) - set(map(top_name, ours))
    for name in sorted(theirs.intersection(outputs)):
        raise _in_the_way(name, bool(ours), shown)


def require_not_read(folder: AnyPath, written: Iterable[str], inputs: Iterable[Input]) -> None:
    """Refuse to feed a run its own results, as a glob or a linked folder might."""
    results = {str(folder / name) for name in written}
    for source in inputs:
        if results.intersection(source.paths):
            raise InputError(
                f"{source.shown} is a result of this very run; leave it out of the input, "
                "or use another -o"
            )


def require_replaceable(
    folder: AnyPath, staged: Collection[str], ours: Collection[str], shown: str
) -> None:
    """Refuse, before the commit, if a file of the user's would be replaced."""
    present = names_in(folder)
    for name in present & {top_name(name) for name in staged if "/" in name}:
        present.update(relative_name(file, folder) for file in files_under(folder / name))
    for name in sorted(present.intersection(staged).difference(ours)):
        raise _in_the_way(name, bool(ours), shown)


def _in_the_way(name: str, is_a_run: bool, shown: str) -> InTheWayError:
    holder = "has" if is_a_run else "is not a run, but has"
    return InTheWayError(
        f"{shown} {holder} its own {name!r}, which would be replaced; move that, or use another -o"
    )


def set_aside_edited(folder: AnyPath, going: Collection[str], sizes: Mapping[str, int]) -> None:
    """Keep a copy of each file for people that is about to go, if its size shows an edit."""
    for name in sorted(names_in(folder).intersection(going, sizes) - {REPORT, CORRECTIONS}):
        file = folder / name
        if file.is_file() and file.stat().st_size != sizes[name]:
            copy = folder / EDITED / _free_name(name, names_in(folder / EDITED))
            copy_file(file, copy)
            log.warning(
                "%s has been changed since the run wrote it, so it is kept as %s", name, copy
            )


def _free_name(name: str, taken: Collection[str]) -> str:
    path = PurePosixPath(name)
    numbered = (f"{path.stem}-{number}{path.suffix}" for number in count(2))
    return next(choice for choice in chain([name], numbered) if choice not in taken)
