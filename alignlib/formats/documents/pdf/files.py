"""Opening a PDF. PDFium repairs, unlocks and renders it, and playa gives its pages and fonts."""

import io
import threading
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, NamedTuple

import numpy as np
import playa
import pypdfium2 as pdfium
from playa.pdftypes import resolve1

from alignlib.errors import InputError, blaming
from alignlib.formats.documents.base import require_few_pages, require_little_text
from alignlib.formats.documents.omissions import Cause, Omission
from alignlib.formats.documents.pdf.content import (
    Content,
    Shared,
    TooComplexError,
    entries_of,
    list_of,
    name_of,
    text_of,
)
from alignlib.formats.documents.pdf.dots import Dot
from alignlib.formats.documents.pdf.glyphs import Glyph, upright
from alignlib.formats.documents.pdf.playa_setup import tame_playa
from alignlib.formats.lines import read_blocks
from alignlib.storage.paths import AnyPath

MAX_FILE_BYTES = 2**30
_DAMAGED = "not a PDF, or damaged"
_PDFIUM = threading.Lock()  # it is not thread-safe
_PICTURE_SHARE = 0.3  # of a page's area, from which it may be a scan
_OUTLINE_BYTES = 50_000  # of drawings on a page, from which they may be letters
_BYTES_PER_GLYPH = 200  # that no page needs to draw one
_MOST_PIXELS = 8000  # along a page's longer side
_POINTS_PER_INCH = 72

tame_playa()


class Layer(NamedTuple):
    """The glyphs of a page that run at one angle."""

    glyphs: list[Glyph]  # in the order in which they are drawn
    bottom: float  # the page's edges, when they stand upright
    top: float
    dots: list[Dot]


class Sheet(NamedTuple):
    """What is drawn on a page."""

    layers: list[Layer]  # the one with the most glyphs comes first
    omissions: list[Omission]
    has_picture: bool  # that is large enough to be a scan


class PdfFile:
    def __init__(self, path: AnyPath) -> None:
        self.path = path
        self._data = bytearray()
        for block in read_blocks(path):
            self._data += block
            if len(self._data) > MAX_FILE_BYTES:
                raise InputError(f"{path}: a PDF may have {MAX_FILE_BYTES >> 20:,} MB")

    def sheets(self) -> Iterator[Sheet]:
        repaired = io.BytesIO()
        with self._opened() as original:
            page_count = len(original)
            require_few_pages(self.path, page_count, "pages")
            original.save(repaired, flags=pdfium.raw.FPDF_REMOVE_SECURITY)
        # playa lets any error of a damaged file through.
        with blaming(self.path, _DAMAGED, Exception):
            document = playa.parse(repaired.getvalue())
            pages = list(document.pages)
            shared = Shared(document)
        if len(pages) < page_count:
            raise InputError(f"{self.path}: {_DAMAGED} ({len(pages)} of {page_count} pages found)")
        glyph_count = 0
        for number, page in enumerate(pages, 1):
            with blaming(self.path, f"page {number} is damaged", Exception):
                try:
                    sheet = _sheet(page, shared)
                except TooComplexError:
                    raise InputError(f"{self.path}: page {number} draws too much") from None
            glyph_count += sum(len(layer.glyphs) for layer in sheet.layers)
            require_little_text(self.path, glyph_count)
            yield sheet

    def picture_of(self, index: int, dots_per_inch: int) -> tuple[np.ndarray, float]:
        """Render a page in grey, and give the number of its pixels to a point too."""
        with self._opened() as document:
            page = document[index]
            scale = min(dots_per_inch / _POINTS_PER_INCH, _MOST_PIXELS / max(page.get_size()))
            pixels = page.render(scale, grayscale=True).to_numpy()
            return np.array(pixels).reshape(pixels.shape[:2]), scale

    @contextmanager
    def _opened(self) -> Iterator[Any]:
        with _PDFIUM, blaming(self.path, _DAMAGED, pdfium.PdfiumError):
            try:
                document = pdfium.PdfDocument(bytes(self._data))
            except pdfium.PdfiumError as error:
                if _is_locked(error):
                    cause = "the PDF is encrypted; save it without its password"
                    raise InputError(f"{self.path}: {cause}") from None
                raise
            try:
                yield document
            finally:
                document.close()


def _is_locked(error: Exception) -> bool:
    # Before version 5, pypdfium2 does not put PDFium's code into the error.
    code = error.err_code if hasattr(error, "err_code") else pdfium.raw.FPDF_GetLastError()
    return code in (pdfium.raw.FPDF_ERR_PASSWORD, pdfium.raw.FPDF_ERR_SECURITY)


def _sheet(page: Any, shared: Shared) -> Sheet:
    operators = b"\n".join(stream.buffer for stream in page.streams)
    content = Content(shared)
    content.follow(operators, page.resources)
    omissions = [*content.omissions, *_annotations(page)]
    if any(map(_is_damaged, page.streams)):
        omissions.append(Omission(Cause.DAMAGE, ""))
    x0, y0, x1, y1 = page.cropbox
    layers = []
    for angle, glyphs in content.glyphs.items():
        corners = [upright(x, y, angle) for x in (x0, x1) for y in (y0, y1)]
        left, *_, right = sorted(along for along, _ in corners)
        bottom, *_, top = sorted(above for _, above in corners)
        on_page: list[Glyph] = []
        off_page: list[Glyph] = []
        for glyph in glyphs:
            # A line that runs over the edge keeps its end.
            is_on_page = bottom <= glyph.base <= top and left <= glyph.right
            goes_on = glyph.left <= right or (
                on_page and glyph.left - on_page[-1].right < glyph.size
            )
            (on_page if is_on_page and goes_on and glyph.size else off_page).append(glyph)
        omissions.append(Omission(Cause.HIDDEN, "".join(glyph.text for glyph in off_page)))
        if on_page:
            dots = [Dot(*upright(x, y, angle)) for x, y in content.dots]
            layers.append(Layer(on_page, bottom, top, dots))
    layers.sort(key=lambda layer: -len(layer.glyphs))
    has_picture = content.picture_area > _PICTURE_SHARE * abs((x1 - x0) * (y1 - y0))
    glyph_count = sum(len(layer.glyphs) for layer in layers)
    has_outlines = len(operators) > _OUTLINE_BYTES + _BYTES_PER_GLYPH * glyph_count
    return Sheet(layers, omissions, has_picture or has_outlines)


def _is_damaged(stream: Any) -> bool:
    """Tell whether a stream does not unpack, of which playa gives the start without a word."""
    if name_of(stream.get("Filter")) != "FlateDecode" or not stream.rawdata:
        return False
    try:
        # Viewers do not check the sum at its end either.
        zlib.decompressobj(-zlib.MAX_WBITS).decompress(stream.rawdata.lstrip()[2:])
    except zlib.error:
        return True
    return False


def _annotations(page: Any) -> Iterator[Omission]:
    """Give the text of comments and of filled-in fields, which lie over a page."""
    for annotation in map(entries_of, list_of(page.attrs.get("Annots"))):
        kind = name_of(annotation.get("Subtype"))
        if kind == "Widget":
            value = annotation.get("V") or entries_of(annotation.get("Parent")).get("V")
            yield Omission(Cause.FIELDS, text_of(resolve1(value)) or "")
        elif kind not in ("Link", "Popup"):
            yield Omission(Cause.COMMENTS, text_of(annotation.get("Contents")) or "")
