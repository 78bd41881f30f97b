"""Combining the Pharaoh links of two directions."""

from typing import IO

from alignlib.formats.exports.pharaoh import format_pharaoh, parse_pharaoh
from alignlib.formats.lines import in_step, read_line_batches, write_lines
from alignlib.storage.paths import AnyPath
from alignlib.words.symmetrize import symmetrize


def symmetrize_files(forward: AnyPath, reverse: AnyPath, method: str, out: IO[bytes]) -> None:
    """Write the combined links of two files that have a line for each pair."""
    lines_before = 0
    batches = in_step((read_line_batches(forward), read_line_batches(reverse)), (forward, reverse))
    for forward_lines, reverse_lines in batches:
        forward_links = parse_pharaoh(forward_lines, forward, lines_before)
        reverse_links = parse_pharaoh(reverse_lines, reverse, lines_before)
        write_lines(format_pharaoh(symmetrize(forward_links, reverse_links, method)), out)
        lines_before += len(forward_lines)
