"""One document to its sentences."""

import json
from dataclasses import dataclass, field
from itertools import pairwise
from typing import NamedTuple

from alignlib.formats.documents.base import Paragraph, Style
from alignlib.formats.documents.reading import read_lines, read_paragraphs
from alignlib.options import Splitting
from alignlib.storage.paths import AnyPath
from alignlib.text.languages import Languages
from alignlib.text.scripts import space_between
from alignlib.text.split import LABEL, split_sentences
from alignlib.text.srx import Segmentation

Given = AnyPath | str | tuple[str, ...]  # a file, a text, or sentences


class Sentence(NamedTuple):
    number: int
    text: str
    space: str
    ends_paragraph: bool
    styles: str | None = None  # JSON


@dataclass(frozen=True)
class Splitter:
    splitting: Splitting = field(default_factory=Splitting)
    abbreviations: frozenset[str] = frozenset()
    srx: Segmentation | None = None
    languages: Languages = (None, None)
    encoding: str | None = None

    def sentences(self, document: Given, side: int) -> list[Sentence]:
        encoding = (self.splitting.source_encoding, self.splitting.target_encoding)[
            side
        ] or self.encoding
        if (
            isinstance(document, tuple) or self.splitting.presplit
        ):  # a sentence's number is its line's
            given = document if isinstance(document, tuple) else read_lines(document, encoding)
            lines = [line.strip() * (line.strip() != "<p>") for line in given]
            return [
                Sentence(number, line, space_between(line, following), not following)
                for number, (line, following) in enumerate(pairwise([*lines, ""]))
                if line
            ]
        found: list[Sentence] = []
        for text, styles in _with_labels(read_paragraphs(document, encoding)):
            start, end = 0, len(text.rstrip())
            for piece in self.split(text, self.languages[side]):
                first, start = start + len(piece) - len(piece.lstrip()), start + len(piece)
                if own := piece.strip():
                    is_last, stop = first + len(own) == end, first + len(own)
                    space = " " if is_last else text[stop:start]
                    found.append(
                        Sentence(len(found), own, space, is_last, _within(styles, first, stop))
                    )
        return found

    def split(self, text: str, language: str | None) -> list[str]:
        return (
            self.srx.split(text, language)
            if self.srx
            else split_sentences(text, language, self.abbreviations)
        )


def _with_labels(paragraphs: list[Paragraph]) -> list[Paragraph]:
    """A number or a label that stands alone goes with what follows."""
    found: list[Paragraph] = []
    for own in paragraphs:
        if found and len(found[-1].text) < 30 and LABEL.fullmatch(found[-1].text):
            label = f"{found.pop().text} "
            moved = (
                style._replace(start=style.start + len(label), end=style.end + len(label))
                for style in own.styles
            )
            own = Paragraph(label + own.text, tuple(moved))
        found.append(own)
    return found


def _within(styles: tuple[Style, ...], start: int, end: int) -> str | None:
    own = [
        (max(style.start, start) - start, min(style.end, end) - start, *style[2:])
        for style in styles
        if style.start < end and style.end > start
    ]
    return json.dumps(own) if own else None
