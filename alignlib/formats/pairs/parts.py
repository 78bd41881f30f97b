"""The files of a corpus as the user names it, and their formats."""

import logging
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from alignlib.errors import InputError
from alignlib.formats.files import read_table
from alignlib.formats.lines import display_name, plain_suffix
from alignlib.formats.pairs.batch import Batch, PairFormat
from alignlib.formats.pairs.detect import EXTENSIONS, detect_format
from alignlib.formats.pairs.text import JOINED, read_joined
from alignlib.options import Reading
from alignlib.registries import PAIR_READERS
from alignlib.storage.files import matching_files, visible_files
from alignlib.storage.inputs import Input
from alignlib.storage.paths import STDIN, AnyPath, is_pattern, relative_name

log = logging.getLogger(__name__)

PARALLEL, OWN = "parallel", "own"  # two line-parallel files; a table that a job of ours made
_UNLISTED = {PARALLEL: JOINED, OWN: PairFormat(lambda path, _: iter([Batch(read_table(path))]))}

Each = Callable[[Callable[[Any], Any], Sequence[Any]], list[Any]]  # a map, perhaps on a cluster


def here(function: Callable[[Any], Any], items: Sequence[Any]) -> list[Any]:
    return list(map(function, items))


@dataclass(frozen=True)
class Part:
    """One file of a corpus, or its two line-parallel files."""

    input: Input
    name: str  # in the run
    format: str
    shown: str

    @staticmethod
    def of(name: str, files: Sequence[AnyPath], kind: str) -> "Part":
        shown = " and ".join(map(display_name, files))
        return Part(own := Input.of(name, files, shown), own.name, kind, shown)

    @property
    def kind(self) -> PairFormat:
        return _UNLISTED.get(self.format) or PAIR_READERS[self.format]

    @property
    def place(self) -> str:
        """The words that lead up to the number of one of its pairs."""
        return f"{self.shown}, {self.kind.counted_in}"


def find_parts(
    paths: Sequence[AnyPath], reading: Reading, each: Each, may_be_empty: Callable[[AnyPath], bool]
) -> list[Part]:
    def lacks(path: AnyPath, cause: str) -> None:
        if not may_be_empty(path):
            raise InputError(f"{path}: {cause}")
        log.warning("%s: %s", path, cause.partition(";")[0])

    present = [path for path in paths if path == STDIN or is_pattern(path) or path.exists()]
    for path in (own for own in paths if own not in present):
        lacks(path, "no such file or folder")
    if len(paths) == len(present) == 2 and _are_parallel(paths, reading):
        return [Part.of(paths[0].name, paths, PARALLEL)]
    if (len(paths), len(present)) == (2, 1) and _are_parallel(present * 2, reading):
        return []  # it is one side
    listed = [_listed(path) for path in present]
    formats = iter(_formats([part for _, own in listed for part in own], reading, each))
    parts = []
    for path, (is_folder, found) in zip(present, listed, strict=True):
        taken, others = [], []
        for part, kind in zip(found, formats, strict=False):
            is_prose = plain_suffix(part.input.files[0]) in (".md", ".json") and kind != "jsonl"
            if not is_folder or (kind and (reading.input_format or not is_prose)):
                taken.append(replace(part, format=kind or "text"))
            else:
                others.append(part.name)
        if not taken:
            lacks(
                path, "no file of sentence pairs is there; for documents, see `alignlib sentences`"
            )
        if others:
            log.warning(
                "%s: left out %s with no sentence pairs: %s",
                path,
                f"{len(others):,} files" if len(others) > 1 else "a file",
                ", ".join(others[:5]) + ", ..." * (len(others) > 5),
            )
        parts += taken
    return parts


def _listed(path: AnyPath) -> tuple[bool, list[Part]]:
    """Whether it is a folder or a glob, and its files. Their formats are still to be found."""
    if is_pattern(path):
        base, files = matching_files(path)
    elif path != STDIN and path.is_dir():
        base, files = path, visible_files(path)
    else:
        return False, [Part.of(path.name, [path], "")]
    return True, [Part.of(relative_name(file, base), [file], "") for file in files]


def _formats(parts: list[Part], reading: Reading, each: Each) -> list[str | None]:
    found = {
        part.input: reading.input_format or EXTENSIONS.get(plain_suffix(part.input.files[0]))
        for part in parts
    }
    unclear = [own for own, kind in found.items() if not kind and own.stamp]
    detected = (each if len(unclear) > 2 else here)(partial(_format_of, reading), unclear)
    found.update(zip(unclear, detected, strict=True))
    return [found[part.input] for part in parts]


def _format_of(reading: Reading, own: Input) -> str | None:
    own.require_unchanged()
    return detect_format(own.files[0], reading)


def _are_parallel(paths: Sequence[AnyPath], reading: Reading) -> bool:
    """Two files are the two sides, unless each holds pairs of its own."""
    if reading.input_format:
        return reading.input_format == "text" and not any(
            p.is_dir() or is_pattern(p) for p in paths
        )
    own = [
        path.is_dir()
        or is_pattern(path)
        or plain_suffix(path) in EXTENSIONS
        or detect_format(path, reading) not in (None, "tsv", "csv", "text")
        for path in paths
    ]
    if own[0] != own[1] and not detect_format(paths[own.index(False)], reading):
        raise InputError(
            f"{paths[own.index(True)]}: two inputs must be two line-parallel text files"
        )
    return not any(own) and not all(_is_all_joined(path, reading) for path in paths)


def _is_all_joined(path: AnyPath, reading: Reading) -> bool:
    if detect_format(path, reading) != "text":
        return False
    status = next(read_joined(path, reading)).pairs["status"]
    return bool(2 * status.null_count > len(status))
