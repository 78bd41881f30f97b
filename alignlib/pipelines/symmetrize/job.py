"""Combining the Pharaoh links of two directions."""

from typing import IO

from alignlib.formats.exports.pharaoh import format_pharaoh, parse_pharaoh
from alignlib.formats.lines import in_step, read_lines, write_lines
from alignlib.storage.paths import AnyPath
from alignlib.words.symmetrize import symmetrize


def symmetrize_files(forward: AnyPath, reverse: AnyPath, method: str, out: IO[bytes]) -> None:
    lines = 0
    for a, b in in_step((read_lines(forward), read_lines(reverse)), (forward, reverse)):
        links = symmetrize(
            parse_pharaoh(a, forward, lines), parse_pharaoh(b, reverse, lines), method
        )
        write_lines(format_pharaoh(links), out)
        lines += len(a)
