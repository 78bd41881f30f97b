"""A PDF's pieces of lines, from PDFium. A wide gap, as between cells or columns, ends a piece."""

import ctypes
import re
import threading
import unicodedata
from collections import Counter
from dataclasses import dataclass
from typing import Any, NamedTuple

from alignlib.errors import InputError, blaming
from alignlib.formats.documents.base import MAX_DOCUMENT_BYTES, require_few_pages
from alignlib.formats.lines import read_blocks
from alignlib.storage.paths import AnyPath
from alignlib.text.scripts import UNSPACED

MAX_FILE_BYTES = 2**30
_PDFIUM = threading.Lock()  # it is not thread-safe
_WORD = re.compile(r"[^\s\x02]+\x02?")  # PDFium marks a hyphen at a line's end with U+0002
_MARKED = re.compile(r"(?<=[^\W\d][.,;:!?)\u201d\"]|[^\W\d]{2})\d{1,3}$|^\d{1,3}$")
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
            mark = _MARKED.search(text) if text[-1].isdigit() else None
            if last and mark and self._is_note_mark(first + mark.start(), last):
                text = text[: mark.start()]
            if last and not text:
                last.right = max(last.right, self._span(word.end() - 1)[1])
                continue
            (a, b), (c, d), base = self._span(first), self._span(word.end() - 1), self._base(first)
            left, right = min(a, c), max(b, d)
            gap = max(left - last.right, last.left - right) if last else 0
            if last and abs(base - last.base) < 0.6 * last.size and gap < _WIDE_GAP * last.size:
                is_spaced = gap > 0.12 * last.size or not (
                    UNSPACED.match(text) or UNSPACED.match(last.text[-1])
                )
                last.text += " " * is_spaced + text
                last.left, last.right = min(last.left, left), max(last.right, right)
                last.is_bold = last.is_bold and self._is_bold(first)
                if (
                    len(last.text) - len(text) < 4
                ):  # what came first may be a bullet or a note's number
                    last.base, last.size = base, self._size(first)
            else:
                width = b - a if UNSPACED.match(text) else right - left
                found.append(
                    Piece(text, left, right, base, self._size(first), width, self._is_bold(first))
                )
        for piece in found:
            piece.text = _plain(piece.text)
        return [own for own in found if own.text]

    def _is_note_mark(self, k: int, line: Piece) -> bool:
        """Raised digits after a word. Those of m² and the like follow a single letter, and stay."""
        is_power = re.search(r"(?:^|\W)(?:[ckmd]?m|\w|\d+)\s?$", self._text[max(k - 4, 0) : k])
        return (
            not is_power
            and 0.15 < (self._base(k) - line.base) / line.size < 0.6
            and self._size(k) < 0.85 * line.size
        )


def _plain(text: str) -> str:
    if text.isascii() and text.isprintable():
        return text
    text = text.encode("utf-16", "surrogatepass").decode("utf-16", "replace").replace("\x02", "-")
    text = _LIGATURE.sub(lambda own: unicodedata.normalize("NFKC", own[0]), text)
    return re.sub("[\x00-\x1f\ufffe\uffff]", "", text).strip()
