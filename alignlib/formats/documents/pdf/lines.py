"""A PDF's pieces of lines, from PDFium. A wide gap, as between cells or columns, ends a piece."""

import ctypes
import re
import threading
import unicodedata
from collections import Counter
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

from alignlib.errors import InputError, blaming
from alignlib.formats.documents.base import MAX_DOCUMENT_BYTES, require_few_pages
from alignlib.formats.documents.pdf.notes import AS_RAISED, RAISED, without_note_marks
from alignlib.formats.lines import read_blocks
from alignlib.storage.paths import AnyPath
from alignlib.text.scripts import UNSPACED

MAX_FILE_BYTES = 2**30
_PDFIUM = threading.Lock()  # it is not thread-safe
_WORD = re.compile(r"[^\s\x02]+\x02?")  # PDFium marks a hyphen at a line's end with U+0002
_NUMBER = re.compile(r"[-\u2212\u2013]?[0-9]+(?:[-,\u2212\u2013][0-9]+)*")
_LIGATURE = re.compile(
    "[\ufb00-\ufb06\u2f00-\u2fd5]"
)  # and radicals, which fonts give for characters
_WIDE_GAP = 1.0  # of the font's size


@dataclass
class Piece:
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
            if re.search("password|security", str(error), re.I):
                raise InputError(
                    f"{path}: the PDF is encrypted; save it without its password"
                ) from None
            raise
        try:
            require_few_pages(path, len(document), "pages")
            pages, size = [], 0
            for page in document:
                text = page.get_textpage()
                if (size := size + text.count_chars()) > MAX_DOCUMENT_BYTES:
                    raise InputError(
                        f"{path}: a document may have {MAX_DOCUMENT_BYTES >> 20} MB of text"
                    )
                pieces = _Characters(pdfium.raw, text).pieces()
                pictures = page.get_objects([pdfium.raw.FPDF_PAGEOBJ_IMAGE])
                pages.append(
                    Page(pieces, page.get_height(), len(pieces) < 3 and any(True for _ in pictures))
                )
                page.close()
            return pages
        finally:
            document.close()


class _Characters:
    """Of one page. They are measured as if its text were upright."""

    def __init__(self, raw: Any, page: Any) -> None:
        self._raw, self._page, count = raw, page.raw, page.count_chars()
        self._text = "".join(
            chr(min(raw.FPDFText_GetUnicode(page.raw, k), 0x10FFFF)) for k in range(count)
        )
        self._box, self._matrix, self._name = (
            raw.FS_RECTF(),
            raw.FS_MATRIX(),
            ctypes.create_string_buffer(128),
        )
        self._x, self._y = ctypes.c_double(), ctypes.c_double()
        ways = Counter(self._way(own.start()) for own in list(_WORD.finditer(self._text))[::20])
        self._cos, self._sin = ways.most_common(1)[0][0] if ways else (1, 0)
        self._text = _NUMBER.sub(self._as_set, self._text)

    def _way(self, k: int) -> tuple[int, int]:
        self._raw.FPDFText_GetMatrix(self._page, k, m := self._matrix)
        return (1 if m.a > 0 else -1, 0) if abs(m.a) >= abs(m.b) else (0, 1 if m.b > 0 else -1)

    def _span(self, k: int) -> tuple[float, float]:
        self._raw.FPDFText_GetLooseCharBox(self._page, k, box := self._box)
        a, b = (
            box.left * self._cos + box.bottom * self._sin,
            box.right * self._cos + box.top * self._sin,
        )
        return (a, b) if a < b else (b, a)

    def _base(self, k: int) -> float:
        self._raw.FPDFText_GetCharOrigin(self._page, k, self._x, self._y)
        return self._y.value * self._cos - self._x.value * self._sin

    def _size(self, k: int) -> float:
        self._raw.FPDFText_GetMatrix(self._page, k, m := self._matrix)
        return (
            float(abs(self._raw.FPDFText_GetFontSize(self._page, k)) * (m.c**2 + m.d**2) ** 0.5)
            or 10.0
        )

    def _is_bold(self, k: int) -> bool:
        self._name.value = b""
        self._raw.FPDFText_GetFontInfo(self._page, k, self._name, len(self._name), None)
        return re.search(b"Bold|Black|-Medi|BX", self._name.value) is not None

    def pieces(self) -> list[Piece]:
        found: list[Piece] = []
        for word in _WORD.finditer(self._text):
            first, text, last = word.start(), word[0], found[-1] if found else None
            # The line's own size and height show after a note's number.
            level = min(word.end() - len(text.lstrip(RAISED)), word.end() - 1)
            (a, b), (c, d), base = self._span(first), self._span(word.end() - 1), self._base(level)
            left, right = min(a, c), max(b, d)
            gap = max(left - last.right, last.left - right) if last else 0
            if last and abs(base - last.base) < 0.6 * last.size and gap < _WIDE_GAP * last.size:
                is_spaced = gap > 0.12 * last.size or not any(
                    UNSPACED.match(own) or own in RAISED for own in (text[0], last.text[-1])
                )
                last.text += " " * is_spaced + text
                last.left, last.right = min(last.left, left), max(last.right, right)
                last.is_bold = last.is_bold and self._is_bold(first)
                # What came first may be a bullet or a note's number.
                if len(last.text) - len(text) < 4 and text[0] not in RAISED:
                    last.base, last.size = base, self._size(first)
            else:
                width = b - a if UNSPACED.match(text) else right - left
                found.append(
                    Piece(text, left, right, base, self._size(level), width, self._is_bold(first))
                )
        texts = without_note_marks([_plain(own.text) for own in found])
        return [replace(own, text=text) for own, text in zip(found, texts, strict=True) if text]

    def _as_set(self, number: re.Match[str]) -> str:
        """With its end in raised digits if it is set so, or 10 to the sixth would read as 106."""
        start, end = number.span()
        before, after = self._text[max(start - 5, 0) : start], self._text[end : end + 5]
        neighbours = [
            *([start - 1 - len(before) + len(before.rstrip())] if before.strip() else []),
            start,
            *([end + len(after) - len(after.lstrip())] if after.strip() else []),
        ]
        base, is_numerator = self._base(end - 1), after.startswith(("/", "\u2044"))
        if is_numerator or not any(self._is_above(number, base, k) for k in neighbours):
            return number[0]
        return "".join(
            own.translate(AS_RAISED) if abs(self._base(k) - base) < 0.5 else own
            for k, own in enumerate(number[0], start)
        )

    def _is_above(self, number: re.Match[str], base: float, k: int) -> bool:
        """Whether its last digit is smaller and a little higher than character `k`, right by it."""
        if (rise := base - self._base(k)) <= 0:
            return False
        size, last = self._size(k), number.end() - 1
        (a, b), left, right = self._span(k), self._span(number.start())[0], self._span(last)[1]
        return (
            0.15 < rise / size < 0.6
            and self._size(last) < 0.85 * size
            and max(a - right, left - b) < _WIDE_GAP * size
        )


def _plain(text: str) -> str:
    if text.isascii() and text.isprintable():
        return text
    text = text.encode("utf-16", "surrogatepass").decode("utf-16", "replace").replace("\x02", "-")
    text = _LIGATURE.sub(lambda own: unicodedata.normalize("NFKC", own[0]), text)
    return re.sub("[\x00-\x1f\ufffe\uffff]", "", text).strip()
