"""Reading a PDF: its pages, by OCR where they need it, and then their paragraphs."""

import re
from collections.abc import Iterator
from dataclasses import replace

from alignlib.errors import InputError
from alignlib.formats.documents.base import Paragraph, Part, ReadOptions
from alignlib.formats.documents.omissions import LOSSES, Cause, Omission
from alignlib.formats.documents.pdf import labels
from alignlib.formats.documents.pdf.contents import without_leaders
from alignlib.formats.documents.pdf.files import PdfFile
from alignlib.formats.documents.pdf.furniture import without_furniture
from alignlib.formats.documents.pdf.garbled import NO_CHARACTER, broken_fonts
from alignlib.formats.documents.pdf.line_ends import LineEnds
from alignlib.formats.documents.pdf.lines import Page, Piece, page_of
from alignlib.formats.documents.pdf.notes import without_note_marks
from alignlib.formats.documents.pdf.ocr import read_by_ocr
from alignlib.formats.documents.pdf.order import PlacedLine, in_order
from alignlib.formats.documents.pdf.paragraphs import paragraphs_of
from alignlib.formats.documents.pdf.syllables import as_typed
from alignlib.storage.paths import AnyPath

_NEAR = 12  # paragraphs between two items of a list


def read_pdf(path: AnyPath, options: ReadOptions) -> Iterator[Part]:
    file = PdfFile(path)
    pages = _without_broken_fonts([_respelt(page_of(sheet)) for sheet in file.sheets()])
    if options.ocr:
        for index, page in enumerate(pages):
            if _needs_ocr(page):
                pages[index] = read_by_ocr(file, index, options.languages[0]) or page
    pages = list(map(_tidied, without_furniture(pages)))
    _require_text(path, pages, options)
    for number, page in enumerate(pages, 1):
        for omission in page.omissions:
            yield omission._replace(page=number) if omission.cause in LOSSES else omission
        yield from _losses(page, number)
    # Turned text comes last, so that it does not part a paragraph that goes on over the page.
    bodies = [*(page.pieces for page in pages), *(each for page in pages for each in page.turned)]
    yield from _joined(paragraphs_of(list(map(in_order, bodies))))


def _with_texts(pieces: list[Piece], texts: list[str]) -> list[Piece]:
    return [
        piece if text == piece.text else replace(piece, text=text)
        for piece, text in zip(pieces, texts, strict=True)
        if text
    ]


def _respelt(page: Page) -> Page:
    texts = as_typed([piece.text for piece in page.pieces])
    return page._replace(pieces=_with_texts(page.pieces, texts))


def _without_broken_fonts(pages: list[Page]) -> list[Page]:
    broken = broken_fonts(piece for page in pages for piece in page.pieces)
    return [
        page.without([piece for piece in page.pieces if piece.font in broken], Cause.BROKEN_FONT)
        for page in pages
    ]


def _garbled_characters(page: Page) -> int:
    return sum(each.characters for each in page.omissions if each.cause == Cause.BROKEN_FONT)


def _needs_ocr(page: Page) -> bool:
    return page.is_scan or _garbled_characters(page) > 0


def _require_text(path: AnyPath, pages: list[Page], options: ReadOptions) -> None:
    """Refuse a document of which most cannot be read."""
    read = sum(len(piece.text) for page in pages for piece in page.pieces)
    is_garbled = sum(map(_garbled_characters, pages)) > read
    is_scan = not read or 2 * sum(page.is_scan for page in pages) > len(pages)
    if options.ocr and (is_garbled or is_scan):
        raise InputError(f"{path}: OCR cannot read the PDF; is its language given rightly?")
    if is_garbled:
        raise InputError(
            f"{path}: the text is garbled, as a broken font gives the wrong characters; "
            "use its original, or run OCR on it with --ocr"
        )
    if not read and any(each.cause == Cause.DAMAGE for page in pages for each in page.omissions):
        raise InputError(f"{path}: the PDF is damaged, and no text is left of it")
    if is_scan:
        raise InputError(f"{path}: the PDF is a scan, or has no text; run OCR on it with --ocr")


def _tidied(page: Page) -> Page:
    """Take out what is on a page's lines but is no text, and join what belongs to them."""
    page = page.without(labels.line_numbers(page.pieces), Cause.LABELS)
    pieces, leaders = without_leaders(labels.with_initials_joined(page.pieces))
    texts, marks = without_note_marks([piece.text for piece in pieces])
    pieces = labels.with_labels_joined(_with_texts(pieces, texts))
    omissions = Omission(Cause.CONTENTS, "".join(leaders)), Omission(Cause.LABELS, "".join(marks))
    return page._replace(pieces=pieces, omissions=(*page.omissions, *omissions))


def _losses(page: Page, number: int) -> Iterator[Omission]:
    # With a title on it, or as the first page, a picture is more likely a cover.
    if page.is_scan and not page.pieces and number > 1:
        yield Omission(Cause.SCAN, "", number)
    texts = (_without_bullet(piece.text) for piece in page.pieces if not piece.text.isascii())
    if unknown := NO_CHARACTER.findall("".join(texts)):
        yield Omission(Cause.UNKNOWN_CHARACTERS, "".join(unknown), number)


def _without_bullet(text: str) -> str:
    bullet = labels.OPENING_BULLET.match(text)
    return text[bullet.end() :] if bullet else text


def _joined(paragraphs: list[list[PlacedLine]]) -> Iterator[Part]:
    line_ends = LineEnds(paragraphs)
    texts = [_without_bullet(line_ends.joined(lines)) for lines in paragraphs]
    numbers = list(_list_numbers(texts))
    # Headings count up among themselves, however far apart.
    headings = [position for position, lines in enumerate(paragraphs) if lines[0].piece.is_bold]
    heading_numbers = _list_numbers([texts[position] for position in headings])
    for position, number in zip(headings, heading_numbers, strict=True):
        if number:
            numbers[position] = number
    for lines, text, label in zip(paragraphs, texts, numbers, strict=True):
        if label:
            yield Omission(Cause.LABELS, label)
        if text := text.removeprefix(label).replace("\xad", ""):
            yield Paragraph(text, is_ocr=any(line.piece.is_ocr for line in lines))


def _list_numbers(texts: list[str]) -> Iterator[str]:
    """Give each text's opening number if it counts up with others. In other formats it is no text."""
    marks = [re.match(r"(\d{1,2})[.)]\s+", text) for text in texts]
    numbers = [mark and int(mark[1]) for mark in marks]
    for position, mark in enumerate(marks):
        before = numbers[max(position - _NEAR, 0) : position]
        after = numbers[position + 1 : position + _NEAR]
        is_listed = mark and (int(mark[1]) - 1 in before or int(mark[1]) + 1 in after)
        yield mark[0] if mark and is_listed else ""
