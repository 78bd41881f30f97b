"""What every reader of documents gives, and what several of them need."""

import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from html import escape
from typing import NamedTuple

from alignlib.errors import InputError
from alignlib.formats.documents.omissions import Cause, Omission
from alignlib.formats.kinds import FileKind
from alignlib.formats.lines import numbered_lines
from alignlib.storage.paths import AnyPath
from alignlib.text.languages import Languages
from alignlib.text.scripts import space_between

MAX_DOCUMENT_BYTES = 2**28
MAX_PAGES = 20_000  # or slides, or chapters
_SPACES = re.compile(r"[ \t\n\r\f]+")
_MERGED_WITHIN = 4  # of the latest styles, one may go on in the next


class Style(NamedTuple):
    """A stretch of a paragraph that is bold, a link or the like."""

    start: int
    end: int
    kind: str  # as TMX names it
    opening: str  # its markup
    closing: str


StyleMarkup = tuple[str, str, str]  # a style's kind, opening and closing
RAISED = ("x-sup", "<sup>", "</sup>")
LOWERED = ("x-sub", "<sub>", "</sub>")


def link_to(address: str) -> StyleMarkup:
    return "link", f'<a href="{escape(address)}">', "</a>"


class Timing(NamedTuple):
    """A stretch of a paragraph of subtitles, with the seconds between which it is said."""

    start: int
    end: int
    appears: float
    disappears: float

    def time_at(self, position: int) -> float:
        """Estimate when a place in the stretch is reached. One outside it counts as at its edge."""
        share = (position - self.start) / (self.end - self.start)
        return self.appears + min(max(share, 0), 1) * (self.disappears - self.appears)


class Paragraph(NamedTuple):
    text: str
    styles: tuple[Style, ...] = ()
    is_ocr: bool = False
    times: tuple[Timing, ...] = ()  # in order; together they cover the text


Part = Paragraph | Omission  # of a document


class Document(NamedTuple):
    """What is read of a document, and what is left out."""

    paragraphs: list[Paragraph]
    omissions: list[Omission]

    @staticmethod
    def of(parts: Iterable[Part]) -> "Document":
        document = Document([], [])
        for part in parts:
            if isinstance(part, Paragraph):
                document.paragraphs.append(part)
            elif part.text.strip() or part.page:
                document.omissions.append(part)
        return document


class ReadOptions(NamedTuple):
    """What the user has said of a document."""

    encoding: str | None = None
    languages: Languages = (None, None)  # the one that is wanted of it, and its counterpart's
    ocr: bool = False


class DocumentFormat(NamedTuple):
    """A format of documents: how its files are found, and how they are read."""

    read: Callable[[AnyPath, ReadOptions], Iterable[Part]]
    extensions: tuple[str, ...]
    has_lines: bool = False  # --presplit takes its lines as they are
    is_marked_up: bool = True  # so two such files are never line-parallel
    # Tells by its first bytes whether a file with an unknown extension is one.
    recognizes: Callable[[bytes], bool] | None = None
    file_kind: FileKind | None = None  # for the message of another reader that is given one


def lines_within_limit(path: AnyPath, encoding: str | None) -> list[str]:
    lines = []
    size = 0
    for _, line in numbered_lines(path, encoding):
        lines.append(line)
        size += len(line) + 1
        require_little_text(path, size)
    return lines


def require_little_text(path: AnyPath, size: int) -> None:
    if size > MAX_DOCUMENT_BYTES:
        raise InputError(f"{path}: a document may have {MAX_DOCUMENT_BYTES >> 20} MB of text")


def require_few_pages(path: AnyPath, count: int, what: str) -> None:
    if count > MAX_PAGES:
        raise InputError(f"{path}: {count:,} {what}, over the limit of {MAX_PAGES:,}")


@dataclass
class Flow:
    """Paragraphs built from left to right, with white space collapsed as a browser does it."""

    _parts: list[Part] = field(default_factory=list)
    _pieces: list[str] = field(default_factory=list)
    _size: int = 0
    _space: str = ""  # that is waiting for the next word: none, a space, or a line end
    _open: list[Style] = field(default_factory=list)  # `start` is -1 until they have text
    _styles: list[Style] = field(default_factory=list)

    def add(self, text: str | None) -> None:
        if not text:
            return
        words = text.strip(" \t\n\r\f")
        start = text.index(words) if words else len(text)
        self._wait(text[:start])
        if not words:
            return
        if self._size and self._space:
            self._append(space_between(self._pieces[-1], words) if self._space == "\n" else " ")
        self._open = [
            style._replace(start=self._size) if style.start < 0 else style for style in self._open
        ]
        self._space = ""
        end = start + len(words)
        self._append(_SPACES.sub(_collapsed, words))
        self._wait(text[end:])

    def _wait(self, space: str) -> None:
        if space and self._space != "\n":
            self._space = "\n" if "\n" in space else " "

    def _append(self, text: str) -> None:
        if text:
            self._pieces.append(text)
            self._size += len(text)

    def open(self, kind: str, opening: str, closing: str) -> None:
        self._open.append(Style(-1, -1, kind, opening, closing))

    def close(self) -> None:
        """A style that goes straight on from its like, as Word's runs do, becomes one with it."""
        style = self._open.pop()._replace(end=self._size)
        if style.start < 0:
            return
        for position in range(len(self._styles))[-_MERGED_WITHIN:]:
            earlier = self._styles[position]
            if earlier == style._replace(start=earlier.start, end=style.start):
                self._styles[position] = earlier._replace(end=style.end)
                return
        self._styles.append(style)

    def end_paragraph(self) -> None:
        if (text := "".join(self._pieces)).strip():
            going_on = [style._replace(end=self._size) for style in self._open if style.start >= 0]
            self._parts.append(Paragraph(text, (*self._styles, *going_on[::-1])))
        self._open = [style._replace(start=-1) for style in self._open]
        self._pieces = []
        self._size = 0
        self._space = ""
        self._styles = []

    def omit(self, cause: Cause, text: str) -> None:
        if text.strip():
            self._parts.append(Omission(cause, text))

    def taken(self) -> list[Part]:
        """Hand over the paragraphs and omissions so far, and start anew."""
        self.end_paragraph()
        parts = self._parts
        self._parts = []
        return parts


def _collapsed(space: re.Match[str]) -> str:
    if "\n" not in space[0]:
        return " "
    return space_between(space.string[space.start() - 1], space.string[space.end()])
