"""Beads as text: a line such as `[4]:[5, 6]` for each, with sentences numbered from 0."""

import re

from alignlib.beads import Bead
from alignlib.errors import InputError
from alignlib.formats.lines import display_name, numbered_lines
from alignlib.storage.paths import AnyPath

_SIDE = r"\s*\[\s*((?:[0-9]{1,9}\s*(?:,\s*)?)*+)\]\s*"
_LINE = re.compile(rf"{_SIDE}:{_SIDE}(?::.*)?")  # other tools add a score


def is_bead(line: str) -> bool:
    return _LINE.fullmatch(line) is not None


def read_beads(path: AnyPath, encoding: str | None = None) -> list[Bead]:
    beads = []
    for number, line in numbered_lines(path, encoding):
        if match := _LINE.fullmatch(line):
            source, target = (
                sorted(map(int, re.findall("[0-9]+", side))) for side in match.groups()
            )
            beads.append((tuple(source), tuple(target)))
        elif line.strip():
            raise InputError(
                f"{display_name(path)}, line {number}: {line[:40]!r} is not a bead such as [4]:[5, 6]"
            )
    return beads


def bead_name(document: str) -> str:
    return f"{document}.txt"


def format_beads(beads: list[Bead]) -> bytes:
    return "".join(f"{list(source)}:{list(target)}\n" for source, target in beads).encode()
