"""What every reader of documents gives, and what several of them need."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

from alignlib.errors import InputError
from alignlib.formats.lines import numbered_lines
from alignlib.storage.paths import AnyPath

MAX_DOCUMENT_BYTES = 2**28


class DocumentFormat(NamedTuple):
    read: Callable[[AnyPath, str | None], list[str]]  # lines, given the encoding asked for
    extensions: tuple[str, ...]


def lines_within_limit(path: AnyPath, encoding: str | None) -> list[str]:
    lines, size = [], 0
    for _, line in numbered_lines(path, encoding):
        lines.append(line)
        if (size := size + len(line) + 1) > MAX_DOCUMENT_BYTES:
            raise InputError(f"{path}: a document may have {MAX_DOCUMENT_BYTES >> 20} MB of text")
    return lines


def spaced(paragraphs: Iterator[str]) -> list[str]:
    return [line for text in paragraphs if text.strip() for line in (text.strip(), "")]
