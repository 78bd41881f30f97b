"""One document to its sentences."""

import json
import math
from bisect import bisect_left, bisect_right
from dataclasses import dataclass, field
from itertools import pairwise
from typing import NamedTuple

from alignlib.errors import InputError
from alignlib.formats.documents.base import Document, Paragraph, ReadOptions, Style, Timing
from alignlib.formats.documents.omissions import Omission
from alignlib.formats.documents.reading import read_by_lines, read_document
from alignlib.formats.lines import BAD_ENCODING, usual_code_page
from alignlib.options import Splitting
from alignlib.storage.paths import AnyPath
from alignlib.text.identifier.documents import can_tell_apart, sentences_in
from alignlib.text.languages import Languages, primary
from alignlib.text.scripts import space_between
from alignlib.text.split import LABEL, split_sentences
from alignlib.text.srx import Segmentation

Given = AnyPath | str | tuple[str, ...]  # a file, a text, or sentences

_LONGEST_LABEL = 29  # characters


class Sentence(NamedTuple):
    number: int
    text: str
    space: str
    ends_paragraph: bool
    styles: str | None = None  # JSON
    is_ocr: bool = False
    appears: float = math.nan  # seconds, in subtitles
    disappears: float = math.nan


class _Span(NamedTuple):
    """Where a sentence lies in its paragraph."""

    start: int
    stop: int
    space_stop: int  # where the space after it ends


class SplitSide(NamedTuple):
    """One document's sentences, and the text that is in none of them."""

    sentences: list[Sentence]
    omissions: list[Omission]


@dataclass(frozen=True)
class Splitter:
    splitting: Splitting = field(default_factory=Splitting)
    abbreviations: frozenset[str] = frozenset()
    srx: Segmentation | None = None
    languages: Languages = (None, None)
    encoding: str | None = None
    keeps_other_languages: bool = False  # a document is used whatever language it seems to be in

    def both_sides(self, source: Given, target: Given) -> list[SplitSide]:
        """Split a pair of documents. One file that stands for both is parted by language."""
        sides = [self._split_side(source, 0), self._split_side(target, 1)]
        if not is_bilingual(source, target, self.languages):
            return sides
        return [
            SplitSide(_in_language(sentences, self._languages_from(side)), omissions)
            for side, (sentences, omissions) in enumerate(sides)
        ]

    def _languages_from(self, side: int) -> Languages:
        return self.languages[side], self.languages[1 - side]

    def sentences(self, document: Given, side: int) -> list[Sentence]:
        return self._split_side(document, side).sentences

    def _split_side(self, document: Given, side: int) -> SplitSide:
        if isinstance(document, tuple):
            return SplitSide(_one_a_line(list(map(Paragraph, document))), [])
        paragraphs, omissions = self._read(document, side)
        if self.splitting.presplit:
            return SplitSide(_one_a_line(paragraphs), omissions)
        return SplitSide(self._sentences_of(paragraphs, side), omissions)

    def _read(self, document: AnyPath | str, side: int) -> Document:
        of_side = self.splitting.target_encoding if side else self.splitting.source_encoding
        options = ReadOptions(
            of_side or self.encoding, self._languages_from(side), bool(self.splitting.ocr)
        )
        read = read_by_lines if self.splitting.presplit else read_document
        try:
            return read(document, options)
        except InputError as error:
            if options.encoding or not str(error).endswith(BAD_ENCODING):
                raise
            place = str(error).removesuffix(BAD_ENCODING)
            raise InputError(place + _encoding_advice(side, self.languages[side])) from None

    def _sentences_of(self, paragraphs: list[Paragraph], side: int) -> list[Sentence]:
        sentences: list[Sentence] = []
        for paragraph in _with_labels(paragraphs):
            pieces = self.split(paragraph.text, self.languages[side])
            spans = _spans(pieces)
            for span, styles in zip(spans, _styles_by_span(paragraph.styles, spans), strict=True):
                is_last = span is spans[-1]
                appears, disappears = _seconds_between(paragraph.times, span.start, span.space_stop)
                sentence = Sentence(
                    number=len(sentences),
                    text=paragraph.text[span.start : span.stop],
                    space=" " if is_last else paragraph.text[span.stop : span.space_stop],
                    ends_paragraph=is_last,
                    styles=json.dumps(styles) if styles else None,
                    is_ocr=paragraph.is_ocr,
                    appears=appears,
                    disappears=disappears,
                )
                sentences.append(sentence)
        return sentences

    def split(self, text: str, language: str | None) -> list[str]:
        if self.srx:
            return self.srx.split(text, language)
        return split_sentences(text, language, self.abbreviations)


def _encoding_advice(side: int, language: str | None) -> str:
    flag = "--target-encoding" if side else "--source-encoding"
    return (
        f"not valid in its encoding, UTF-8; give {flag}, such as "
        f"{usual_code_page(primary(language))}, or --encoding for both sides "
        "(the files that are UTF-8 are still read as that)"
    )


def is_bilingual(source: Given, target: Given, languages: Languages) -> bool:
    """Tell whether both sides are one file, with two languages that can be told apart."""
    is_one_file = not isinstance(source, str | tuple) and source == target
    return is_one_file and all(languages) and can_tell_apart(languages)


def _in_language(sentences: list[Sentence], languages: Languages) -> list[Sentence]:
    """Keep the sentences that are in the first of two languages, and number them anew."""
    if not sentences:
        return []
    stops = [at + 1 for at, sentence in enumerate(sentences) if sentence.ends_paragraph]
    paragraphs = [sentences[start:stop] for start, stop in pairwise([0, *stops])]
    texts = [[sentence.text for sentence in paragraph] for paragraph in paragraphs]
    marks = iter(sentences_in(texts, languages).tolist())
    kept: list[Sentence] = []
    for paragraph in paragraphs:
        if of_paragraph := [sentence for sentence in paragraph if next(marks)]:
            of_paragraph[-1] = of_paragraph[-1]._replace(space=" ", ends_paragraph=True)
            kept += of_paragraph
    return [sentence._replace(number=number) for number, sentence in enumerate(kept)]


def _one_a_line(given: list[Paragraph]) -> list[Sentence]:
    """A sentence's number is its line's. An empty line or `<p>` ends a paragraph."""
    stripped = (line.text.strip() for line in given)
    lines = ["" if line == "<p>" else line for line in stripped]
    sentences = []
    for number, (line, following) in enumerate(pairwise([*lines, ""])):
        if line:
            paragraph = given[number]
            space = space_between(line, following)
            seconds = _seconds_between(paragraph.times, 0, len(paragraph.text))
            sentences.append(
                Sentence(number, line, space, not following, None, paragraph.is_ocr, *seconds)
            )
    return sentences


def _seconds_between(times: tuple[Timing, ...], start: int, stop: int) -> tuple[float, float]:
    """Estimate when a stretch of a paragraph starts and ends. Without times, both are NaN."""
    if not times:
        return math.nan, math.nan
    first = times[max(bisect_right(times, start, key=lambda timing: timing.start) - 1, 0)]
    last = times[max(bisect_left(times, stop, key=lambda timing: timing.start) - 1, 0)]
    return first.time_at(start), last.time_at(stop)


def _with_labels(paragraphs: list[Paragraph]) -> list[Paragraph]:
    """Join a number or a label that stands alone to what follows."""
    joined: list[Paragraph] = []
    for paragraph in paragraphs:
        if joined and _is_lone_label(joined[-1]):
            paragraph = _after_label(f"{joined.pop().text} ", paragraph)
        joined.append(paragraph)
    return joined


def _after_label(label: str, paragraph: Paragraph) -> Paragraph:
    shift = len(label)
    styles = tuple(
        style._replace(start=style.start + shift, end=style.end + shift)
        for style in paragraph.styles
    )
    return paragraph._replace(text=label + paragraph.text, styles=styles)


def _is_lone_label(paragraph: Paragraph) -> bool:
    """Subtitles have no labels: a cue such as `Room 12.` is a sentence."""
    if paragraph.times or len(paragraph.text) > _LONGEST_LABEL:
        return False
    return bool(LABEL.fullmatch(paragraph.text))


def _spans(pieces: list[str]) -> list[_Span]:
    """Find the sentences in the pieces of a paragraph. A blank piece has none."""
    spans = []
    piece_end = 0
    for piece in pieces:
        piece_end += len(piece)
        if text := piece.strip():
            start = piece_end - len(piece.lstrip())
            spans.append(_Span(start, start + len(text), piece_end))
    return spans


def _styles_by_span(styles: tuple[Style, ...], spans: list[_Span]) -> list[list[Style]]:
    """Give each sentence the parts of the styles that lie in it, counted from its start."""
    by_span: list[list[Style]] = [[] for _ in spans]
    for style in styles:
        first = bisect_right(spans, style.start, key=lambda span: span.stop)
        after_last = bisect_left(spans, style.end, key=lambda span: span.start)
        for number in range(first, after_last):
            start, stop, _ = spans[number]
            by_span[number].append(
                style._replace(start=max(style.start - start, 0), end=min(style.end, stop) - start)
            )
    return by_span
