"""A PDF's pieces of lines, from PDFium. A wide gap, as between cells or columns, ends a piece."""

import ctypes
import re
import sys
import threading
import unicodedata
from collections import Counter
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

from alignlib.errors import InputError, blaming
from alignlib.formats.documents.base import (
    require_few_pages,
    require_little_text,
)
from alignlib.formats.documents.pdf.notes import AS_RAISED, RAISED, without_note_marks
from alignlib.formats.lines import read_blocks
from alignlib.storage.paths import AnyPath
from alignlib.text.scripts import UNSPACED

MAX_FILE_BYTES = 2**30
_PDFIUM = threading.Lock()  # it is not thread-safe
_WORD = re.compile(r"[^\s\x02]+\x02?")  # PDFium marks a hyphen at a line's end with U+0002
_NUMBER = re.compile(r"[-\u2212\u2013]?[0-9]+(?:[-,\u2212\u2013][0-9]+)*")
# Radicals are among them, because fonts give those for the characters that look the same.
_LIGATURE = re.compile("[\ufb00-\ufb06\u2f00-\u2fd5]")
_FEW_PIECES = 3  # a page with fewer may be a scan
_DEFAULT_SIZE = 10.0
_LONGEST_LABEL = 3  # characters of a bullet or a note's number, with its space
_CONTEXT = 5  # characters on either side of a number, in which to look for its neighbours
# These are in the font's size.
_WIDE_GAP = 1.0
_SPACE_GAP = 0.12
_SAME_LINE = 0.6
_LEAST_RISE = 0.15
_RAISED_SIZE = 0.85


@dataclass
class Piece:
    """Words that stand side by side on one line."""

    text: str
    left: float
    right: float
    base: float  # upwards
    size: float
    first_word: float  # its width
    is_bold: bool


class Page(NamedTuple):
    pieces: list[Piece]  # in the order in which they are drawn
    height: float
    has_picture: bool


def read_pages(path: AnyPath) -> list[Page]:
    import pypdfium2 as pdfium

    data = bytearray()
    for block in read_blocks(path):
        data += block
        if len(data) > MAX_FILE_BYTES:
            raise InputError(f"{path}: a PDF may have {MAX_FILE_BYTES >> 20:,} MB")
    with _PDFIUM, blaming(path, "not a PDF, or damaged", pdfium.PdfiumError):
        try:
            document = pdfium.PdfDocument(bytes(data))
        except pdfium.PdfiumError as error:
            if _is_locked(error, pdfium.raw):
                raise InputError(
                    f"{path}: the PDF is encrypted; save it without its password"
                ) from None
            raise
        try:
            return _pages(document, pdfium.raw, path)
        finally:
            document.close()


def _is_locked(error: Exception, raw: Any) -> bool:
    # Before version 5, pypdfium2 does not put PDFium's code into the error.
    code = error.err_code if hasattr(error, "err_code") else raw.FPDF_GetLastError()
    return code in (raw.FPDF_ERR_PASSWORD, raw.FPDF_ERR_SECURITY)


def _pages(document: Any, raw: Any, path: AnyPath) -> list[Page]:
    require_few_pages(path, len(document), "pages")
    pages = []
    size = 0
    for page in document:
        text = page.get_textpage()
        size += text.count_chars()
        require_little_text(path, size)
        pieces = _PageCharacters(raw, text).pieces()
        pictures = page.get_objects([raw.FPDF_PAGEOBJ_IMAGE])
        has_picture = len(pieces) < _FEW_PIECES and any(True for _ in pictures)
        pages.append(Page(pieces, page.get_height(), has_picture))
        page.close()
    return pages


class _PageCharacters:
    """A page's characters, by their indexes. They are measured as if its text were upright."""

    def __init__(self, raw: Any, page: Any) -> None:
        self._raw = raw
        self._page = page.raw
        codes = (raw.FPDFText_GetUnicode(page.raw, index) for index in range(page.count_chars()))
        self._text = "".join(chr(min(code, sys.maxunicode)) for code in codes)
        # PDFium writes its answers into these.
        self._box = raw.FS_RECTF()
        self._matrix = raw.FS_MATRIX()
        self._name = ctypes.create_string_buffer(128)
        self._x, self._y = ctypes.c_double(), ctypes.c_double()
        sampled_words = list(_WORD.finditer(self._text))[::20]
        directions = Counter(self._direction(word.start()) for word in sampled_words)
        self._cos, self._sin = directions.most_common(1)[0][0] if directions else (1, 0)
        self._text = _NUMBER.sub(self._as_set, self._text)

    def _direction(self, index: int) -> tuple[int, int]:
        """Give the cosine and sine of the right angle that is nearest to a character's."""
        matrix = self._matrix
        self._raw.FPDFText_GetMatrix(self._page, index, matrix)
        if abs(matrix.a) >= abs(matrix.b):
            return (1, 0) if matrix.a > 0 else (-1, 0)
        return (0, 1) if matrix.b > 0 else (0, -1)

    def _span(self, index: int) -> tuple[float, float]:
        """Give a character's left and right edges."""
        box = self._box
        self._raw.FPDFText_GetLooseCharBox(self._page, index, box)
        start = box.left * self._cos + box.bottom * self._sin
        end = box.right * self._cos + box.top * self._sin
        return (start, end) if start < end else (end, start)

    def _base(self, index: int) -> float:
        self._raw.FPDFText_GetCharOrigin(self._page, index, self._x, self._y)
        return self._y.value * self._cos - self._x.value * self._sin

    def _size(self, index: int) -> float:
        self._raw.FPDFText_GetMatrix(self._page, index, self._matrix)
        scale = (self._matrix.c**2 + self._matrix.d**2) ** 0.5
        return (
            float(abs(self._raw.FPDFText_GetFontSize(self._page, index)) * scale) or _DEFAULT_SIZE
        )

    def _is_bold(self, index: int) -> bool:
        self._name.value = b""
        self._raw.FPDFText_GetFontInfo(self._page, index, self._name, len(self._name), None)
        return re.search(b"Bold|Black|-Medi|BX", self._name.value) is not None

    def pieces(self) -> list[Piece]:
        pieces: list[Piece] = []
        for word in _WORD.finditer(self._text):
            text = word[0]
            first, last = word.start(), word.end() - 1
            # The line's own size and height show after a note's number.
            level = min(word.end() - len(text.lstrip(RAISED)), last)
            base = self._base(level)
            first_left, first_right = self._span(first)
            last_left, last_right = self._span(last)
            left, right = min(first_left, last_left), max(first_right, last_right)
            if pieces and _adjoins(pieces[-1], left, right, base):
                self._extend(pieces[-1], word, left, right, base)
                continue
            first_word = first_right - first_left if UNSPACED.match(text) else right - left
            size = self._size(level)
            pieces.append(Piece(text, left, right, base, size, first_word, self._is_bold(first)))
        texts = without_note_marks([_plain(piece.text) for piece in pieces])
        return [
            replace(piece, text=text) for piece, text in zip(pieces, texts, strict=True) if text
        ]

    def _extend(
        self, piece: Piece, word: re.Match[str], left: float, right: float, base: float
    ) -> None:
        text = word[0]
        if _gap(piece, left, right) > _SPACE_GAP * piece.size or not any(
            UNSPACED.match(edge) or edge in RAISED for edge in (text[0], piece.text[-1])
        ):
            piece.text += " "
        # What came first may be a bullet or a note's number, in a size and at a height of its own.
        if len(piece.text) <= _LONGEST_LABEL and text[0] not in RAISED:
            piece.base = base
            piece.size = self._size(word.start())
        piece.text += text
        piece.left, piece.right = min(piece.left, left), max(piece.right, right)
        piece.is_bold = piece.is_bold and self._is_bold(word.start())

    def _as_set(self, number: re.Match[str]) -> str:
        """Raise a number's last digits if they are set so, or 10 to the sixth would read as 106."""
        start, end = number.span()
        before = self._text[max(start - _CONTEXT, 0) : start]
        after = self._text[end : end + _CONTEXT]
        neighbours = [start]
        if before.strip():
            neighbours.append(start - 1 - len(before) + len(before.rstrip()))
        if after.strip():
            neighbours.append(end + len(after) - len(after.lstrip()))
        base = self._base(end - 1)
        is_numerator = after.startswith(("/", "\u2044"))
        if is_numerator or not any(self._is_above(number, base, index) for index in neighbours):
            return number[0]
        return "".join(
            digit.translate(AS_RAISED) if abs(self._base(index) - base) < 0.5 else digit
            for index, digit in enumerate(number[0], start)
        )

    def _is_above(self, number: re.Match[str], base: float, neighbour: int) -> bool:
        """Tell whether the last digit is smaller and a little higher than a character right by it."""
        rise = base - self._base(neighbour)
        if rise <= 0:
            return False
        size = self._size(neighbour)
        last = number.end() - 1
        neighbour_left, neighbour_right = self._span(neighbour)
        left, _ = self._span(number.start())
        _, right = self._span(last)
        return (
            _LEAST_RISE < rise / size < _SAME_LINE
            and self._size(last) < _RAISED_SIZE * size
            and max(neighbour_left - right, left - neighbour_right) < _WIDE_GAP * size
        )


def _gap(piece: Piece, left: float, right: float) -> float:
    return max(left - piece.right, piece.left - right)


def _adjoins(piece: Piece, left: float, right: float, base: float) -> bool:
    """Tell whether a word at that place goes on from a piece."""
    is_level = abs(base - piece.base) < _SAME_LINE * piece.size
    return is_level and _gap(piece, left, right) < _WIDE_GAP * piece.size


def _plain(text: str) -> str:
    if text.isascii() and text.isprintable():
        return text
    text = text.encode("utf-16", "surrogatepass").decode("utf-16", "replace").replace("\x02", "-")
    text = _LIGATURE.sub(lambda ligature: unicodedata.normalize("NFKC", ligature[0]), text)
    return re.sub("[\x00-\x1f\ufffe\uffff]", "", text).strip()
