"""Following a page's operators, to find the glyphs that it draws and what it says of them."""

import math
from collections.abc import Callable
from contextlib import suppress
from copy import copy
from typing import Any, NamedTuple

from playa.pdftypes import LIT, ContentStream, resolve1
from playa.utils import decode_text

from alignlib.formats.documents.omissions import Cause, Omission
from alignlib.formats.documents.pdf import syntax
from alignlib.formats.documents.pdf.characters import characters_by_code
from alignlib.formats.documents.pdf.dots import Dot, dot_of
from alignlib.formats.documents.pdf.fonts import Font, plain
from alignlib.formats.documents.pdf.glyphs import IDENTITY, Glyph, Pen, Settings, product

_DEEPEST_FORMS = 30
_MOST_FORM_BYTES = 2**28  # on a page, each form counted as often as it is drawn
_FORM_COST = 2**10  # bytes


class TooComplexError(Exception):
    """A page would take too long to follow."""


def entries_of(value: Any) -> dict[str, Any]:
    """Give a dictionary of the PDF, or an empty one in place of anything else."""
    value = resolve1(value)
    if isinstance(value, ContentStream):
        return value.attrs
    return value if isinstance(value, dict) else {}


def list_of(value: Any) -> list[Any]:
    value = resolve1(value)
    return value if isinstance(value, list) else []


def name_of(value: Any) -> str:
    return str(getattr(resolve1(value), "name", ""))


def text_of(value: Any) -> str | None:
    value = resolve1(value)
    if not isinstance(value, bytes):
        return None
    return (
        value[3:].decode(errors="replace") if value[:3] == b"\xef\xbb\xbf" else decode_text(value)
    )


class Shared:
    """What the pages of a document share: its fonts, and the layers that are switched off."""

    def __init__(self, document: Any) -> None:
        self._document = document
        self._fonts: dict[object, Font] = {}
        layers = entries_of(entries_of(document.catalog.get("OCProperties")).get("D"))
        self._hidden = {getattr(layer, "objid", 0) for layer in list_of(layers.get("OFF"))}

    def font(self, reference: Any) -> Font:
        key = getattr(reference, "objid", None) or repr(reference)
        if key not in self._fonts:
            entries = {name: resolve1(value) for name, value in entries_of(reference).items()}
            self._fonts[key] = self._loaded(entries)
        return self._fonts[key]

    def _loaded(self, entries: dict[str, Any]) -> Font:
        table = entries.get("ToUnicode")
        characters = characters_by_code(table.buffer) if isinstance(table, ContentStream) else {}
        # playa gives a font up for one flaw in that table, so it gets a name in its place.
        without_table = entries | {"ToUnicode": LIT("Identity")} if characters else entries
        try:
            font = self._document.get_font(0, without_table or None)
        except Exception:  # it lets any error of a damaged font through
            font = self._document.get_font(0, None)
        return Font(font, entries, characters)

    def hides(self, layer: Any) -> bool:
        return getattr(layer, "objid", None) in self._hidden


class _Span(NamedTuple):
    """Marked content that changes what its glyphs stand for."""

    starts: dict[int, int]  # how many glyphs there were at each angle before it
    meaning: Cause | str  # why it is left out, or its actual text


class Content:
    """The glyphs of a page by their angles, the text left out of them, and its pictures' area."""

    def __init__(self, shared: Shared) -> None:
        self._shared = shared
        self._pen = Pen()
        self.glyphs = self._pen.glyphs
        self.omissions: list[Omission] = []
        self.picture_area = 0.0
        self.dots: list[Dot] = []
        self._path: list[bytes] = []  # the operands of its curves and rectangles
        self._resources: dict[str, Any] = {}
        self._fonts: dict[bytes, tuple[Font, float]] = {}  # by the operands that choose them
        self._meanings: dict[bytes, str | None] = {}  # by the operands that open spans
        self._saved: list[Settings] = []
        self._spans: list[_Span | None] = []
        self._forms: list[ContentStream] = []  # that are being drawn
        self._form_bytes = 0

    def follow(self, content: bytes, resources: dict[str, Any]) -> None:
        outer = self._resources, self._fonts, self._meanings
        self._meanings = {}
        self._resources = resources
        self._fonts = {}
        for operator, operands in syntax.operations(content):
            if action := _ACTIONS.get(operator):
                # Viewers pass over an operation with the wrong operands.
                try:
                    action(self, operands)
                except (ValueError, IndexError):
                    continue
        self._resources, self._fonts, self._meanings = outer

    def _resource(self, kind: str, name: str) -> Any:
        return entries_of(self._resources.get(kind)).get(name)

    def _save(self, _: bytes) -> None:
        self._saved.append(copy(self._pen.settings))

    def _restore(self, _: bytes) -> None:
        self._pen.settings = self._saved.pop()

    def _transform(self, operands: bytes) -> None:
        settings = self._pen.settings
        settings.matrix = product(tuple(syntax.numbers(operands)[-6:]), settings.matrix)

    def _begin_text(self, _: bytes) -> None:
        self._pen.start_line(IDENTITY)

    def _place(self, operands: bytes) -> None:
        a, b, c, d, e, f = syntax.numbers(operands)[-6:]
        self._pen.start_line((a, b, c, d, e, f))

    def _move(self, operands: bytes) -> None:
        across, up = syntax.numbers(operands)[-2:]
        self._pen.move(across, up)

    def _move_with_leading(self, operands: bytes) -> None:
        self._move(operands)
        self._pen.settings.leading = -syntax.numbers(operands)[-1]

    def _next_line(self, _: bytes) -> None:
        self._pen.move(0, -self._pen.settings.leading)

    def _choose_font(self, operands: bytes) -> None:
        if operands not in self._fonts:
            font = self._shared.font(self._resource("Font", syntax.first_name(operands)))
            self._fonts[operands] = font, syntax.numbers(operands.split()[-1])[-1]
        self._pen.settings.font, self._pen.settings.size = self._fonts[operands]

    def _show(self, operands: bytes) -> None:
        self._pen.show(syntax.shown(operands))

    def _show_steps(self, operands: bytes) -> None:
        self._pen.show_steps(syntax.steps(operands))

    def _show_on_next_line(self, operands: bytes) -> None:
        *spacings, string = syntax.shown(operands)
        if spacings:
            settings = self._pen.settings
            settings.word_spacing, settings.letter_spacing = map(float, spacings)
        self._next_line(b"")
        self._pen.show([string])

    def _extend_path(self, operands: bytes) -> None:
        self._path.append(operands)

    def _drop_path(self, _: bytes) -> None:
        self._path = []

    def _paint_path(self, _: bytes) -> None:
        path = self._path
        self._path = []
        if dot := dot_of(path, self._pen.settings.matrix):
            self.dots.append(dot)

    def _draw_picture(self, _: bytes) -> None:
        a, b, c, d, *_place = self._pen.settings.matrix
        self.picture_area += abs(a * d - b * c)

    def _draw_object(self, operands: bytes) -> None:
        stream = resolve1(self._resource("XObject", syntax.first_name(operands)))
        if not isinstance(stream, ContentStream):
            return
        if name_of(stream.get("Subtype")) == "Image":
            self._draw_picture(b"")
        elif len(self._forms) < _DEEPEST_FORMS and all(form is not stream for form in self._forms):
            self._open_span(Cause.HIDDEN if self._shared.hides(stream.get("OC")) else None)
            self._draw_form(stream)
            self._end_span(b"")

    def _draw_form(self, form: ContentStream) -> None:
        content = form.buffer
        if not any(operator in content for operator in (b"BT", b"Do", b"BI")):
            return
        self._form_bytes += len(content) + _FORM_COST
        if self._form_bytes > _MOST_FORM_BYTES:
            raise TooComplexError
        outer = self._pen.settings, self._saved, self._spans
        settings = copy(self._pen.settings)
        with suppress(ValueError, TypeError):
            matrix: tuple[Any, ...] = tuple(map(resolve1, list_of(form.get("Matrix"))))
            settings.matrix = product(matrix, settings.matrix)
        self._pen.settings = settings
        self._saved = []
        self._spans = []
        self._forms.append(form)
        self.follow(content, entries_of(form.get("Resources")) or self._resources)
        self._forms.pop()
        self._pen.settings, self._saved, self._spans = outer

    def _begin_span(self, operands: bytes) -> None:
        if b"MCID" in operands and b"ActualText" not in operands and b"Pagination" not in operands:
            self._spans.append(None)
            return
        if operands not in self._meanings:
            self._meanings[operands] = self._meaning(syntax.objects(operands))
        self._open_span(self._meanings[operands])

    def _meaning(self, operands: list[Any]) -> str | None:
        """Give the cause for which a span is left out, or else the text that it stands for."""
        reference = operands[1] if len(operands) == 2 else None
        if name := name_of(reference):
            reference = self._resource("Properties", name)
        if self._shared.hides(reference):
            return Cause.HIDDEN
        properties = entries_of(reference)
        if name_of(properties.get("Type")) == "Pagination":
            return Cause.FURNITURE
        actual_text = text_of(properties.get("ActualText"))
        return actual_text and plain(actual_text)

    def _begin_plain_span(self, _: bytes) -> None:
        self._spans.append(None)

    def _open_span(self, meaning: str | None) -> None:
        starts = {angle: len(glyphs) for angle, glyphs in self.glyphs.items()}
        self._spans.append(None if meaning is None else _Span(starts, meaning))

    def _end_span(self, _: bytes) -> None:
        span = self._spans.pop()
        if not span:
            return
        for angle, glyphs in self.glyphs.items():
            start = span.starts.get(angle, 0)
            if start >= len(glyphs):
                continue
            if isinstance(span.meaning, Cause):
                text = "".join(glyph.text for glyph in glyphs[start:])
                self.omissions.append(Omission(span.meaning, text))
                del glyphs[start:]
            else:
                glyphs[start:] = _standing_for(span.meaning, glyphs[start:])


def _standing_for(text: str, glyphs: list[Glyph]) -> list[Glyph]:
    """Make one glyph of those that the file says stand for a text."""
    widest = glyphs[0]
    left, right = math.inf, -math.inf
    for glyph in glyphs:
        if abs(glyph.base - widest.base) > 1.1 * widest.size:
            return glyphs  # they are on several lines, and one glyph cannot be
        if glyph.right - glyph.left > widest.right - widest.left:
            widest = glyph
        if glyph.right > glyph.left:
            left, right = min(left, glyph.left), max(right, glyph.right)
    if left > right:
        left = right = widest.left
    if not text and widest.text in ("-", "\u2010"):
        text = "\xad"
    return [Glyph(text, left, right, widest.base, widest.size, widest.font)]


def _setter(setting: str, unit: float = 1) -> Callable[[Content, bytes], None]:
    def set_to(content: Content, operands: bytes) -> None:
        setattr(content._pen.settings, setting, unit * syntax.numbers(operands)[-1])

    return set_to


_ACTIONS: dict[bytes, Callable[[Content, bytes], None]] = {
    b"q": Content._save,
    b"Q": Content._restore,
    b"cm": Content._transform,
    b"BT": Content._begin_text,
    b"Tm": Content._place,
    b"Td": Content._move,
    b"TD": Content._move_with_leading,
    b"T*": Content._next_line,
    b"Tf": Content._choose_font,
    b"Tc": _setter("letter_spacing"),
    b"Tw": _setter("word_spacing"),
    b"Tz": _setter("stretch", unit=0.01),
    b"TL": _setter("leading"),
    b"Ts": _setter("rise"),
    b"Tj": Content._show,
    b"TJ": Content._show,
    syntax.STEPS: Content._show_steps,
    b"'": Content._show_on_next_line,
    b'"': Content._show_on_next_line,
    **dict.fromkeys((b"c", b"re"), Content._extend_path),
    **dict.fromkeys((b"f", b"f*", b"S", b"s", b"B", b"b"), Content._paint_path),
    b"n": Content._drop_path,
    b"BI": Content._draw_picture,
    b"Do": Content._draw_object,
    b"BDC": Content._begin_span,
    b"BMC": Content._begin_plain_span,
    b"EMC": Content._end_span,
}
