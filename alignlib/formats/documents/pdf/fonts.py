"""What the codes of a PDF's font stand for, and how wide they are."""

import re
import statistics
import unicodedata
from contextlib import suppress
from typing import Any, NamedTuple

from playa.cmapdb import IdentityCMap
from playa.encodingdb import name2unicode
from playa.font import CIDFont, SimpleFont, Type3Font
from playa.pdftypes import resolve1

from alignlib.formats.documents.pdf.syntax import from_hexadecimal
from alignlib.formats.documents.symbol_font import FROM_SYMBOL

UNKNOWN = "\ufffd"
UNKNOWN_MARK = "\ufffc"  # a glyph of no width and with no character, until it is put with a letter
_BOLD = re.compile("Bold|Black|Heavy|-Medi|BX")
_PICTURES = re.compile("Wingdings|Webdings|Dingbats|Awesome|Icons", re.IGNORECASE)
_PRIVATE = re.compile("[\ue000-\uf8ff]")
# Ligatures and the shapes of Arabic letters. Radicals are among them, because fonts give those
# for the characters that look the same.
_PRESENTATION_FORM = re.compile(
    "[\u2f00-\u2fd5\ufb00-\ufb06\ufb20-\ufb29\ufb50-\ufdf2\ufe70-\ufefc]"
)
_NOTHING = re.compile("[\x01-\x08\x0e-\x1f\x7f\u200b\ufeff]")
_NO_CHARACTER = re.compile("[\0\x80-\x9f\ud800-\udfff\ufffe\uffff]")
# The shifted shapes of Thai letters and marks, where Windows keeps them in the private use area.
_THAI_SHAPES = dict(
    enumerate(
        "\u0e10\u0e34\u0e35\u0e36\u0e37\u0e48\u0e49\u0e4a\u0e4b\u0e4c\u0e48\u0e49\u0e4a\u0e4b"
        "\u0e4c\u0e0d\u0e31\u0e4d\u0e47\u0e48\u0e49\u0e4a\u0e4b\u0e4c\u0e38\u0e39\u0e3a",
        0xF700,
    )
)
# Adobe keeps small capitals and old-style digits there, each at U+F700 plus its plain code.
_ADOBE_SHAPES = {0xF700 + code: chr(code) for code in (*range(0x21, 0x7B), *range(0xE0, 0x100))}
_PRIVATE_SHAPES = _THAI_SHAPES | _ADOBE_SHAPES
_SHORT_STRING = 12  # bytes
_USUAL_WIDTH = 0.52  # of a letter, in the font's size


class Shape(NamedTuple):
    """A glyph of a font."""

    text: str
    width: float  # in the size that the page sets
    is_blank_code: bool  # it is the byte 32, after which a page's word spacing applies


def plain(text: str) -> str:
    """Give the characters that were written for those that a glyph is said to be."""
    if text.isspace():
        return text[0] if text[0] in "\xa0\u202f\u3000" else " "
    text = _PRESENTATION_FORM.sub(_spelt_out, text)
    text = _NO_CHARACTER.sub(UNKNOWN, _NOTHING.sub("", text))
    return re.sub("[\t-\r\u2028\u2029]", " ", text.translate(_PRIVATE_SHAPES))


def _spelt_out(form: re.Match[str]) -> str:
    # An Arabic vowel's own shape comes with a space to stand on.
    return unicodedata.normalize("NFKC", form[0]).lstrip(" ")


class Font:
    """A font of one document."""

    def __init__(self, font: Any, entries: dict[str, Any], characters: dict[int, str]) -> None:
        self._characters = characters
        self._font = font
        self._entries = entries
        self._shapes: dict[int | bytes, Shape] = {}
        self._short_strings: dict[bytes, list[Shape]] = {}
        self.shapes_by_digits = _ShapesByDigits(self)
        self.name: str = font.basefont.rpartition("+")[2]
        self.is_bold = _BOLD.search(self.name) is not None
        self.is_vertical: bool = font.vertical
        self.scale = _scale_of(font)
        self.unknown_shapes = 0  # of those that it has shown

    def shapes(self, string: bytes) -> list[Shape]:
        shapes = self._short_strings.get(string) or self._decoded(string)
        if len(string) <= _SHORT_STRING:
            self._short_strings[string] = shapes
        return shapes

    def _decoded(self, string: bytes) -> list[Shape]:
        known = self._shapes
        if not isinstance(self._font, CIDFont):
            return [known.get(code) or self._simple_shape(code) for code in string]
        if isinstance(self._font.cmap, IdentityCMap) and len(string) % 2:
            string = string[:-1]
        codes = self._font.cmap.decode(string)
        return [known.get(code) or self._composite_shape(code, number) for code, number in codes]

    def _simple_shape(self, code: int) -> Shape:
        text = self._mapped(bytes([code])) or self._named(code)
        shape = self._shape(text, self._simple_width(code), is_blank_code=code == ord(" "))
        self._shapes[code] = shape
        return shape

    def _simple_width(self, code: int) -> float:
        """The widths that the file lists come before those of a standard font."""
        widths = resolve1(self._entries.get("Widths"))
        first = resolve1(self._entries.get("FirstChar", 0))
        if isinstance(widths, list) and isinstance(first, int) and 0 <= code - first < len(widths):
            return float((resolve1(widths[code - first]) or 0) * self._font.matrix[0])
        return float(self._font.hdisp(code) if widths or self._font.hdisp(code) else _USUAL_WIDTH)

    def _composite_shape(self, code: bytes, number: int) -> Shape:
        font = self._font
        text = self._mapped(code)
        if not text and font.unicode_map:
            text = font.unicode_map.cid2unichr.get(number, "")
        if not text and "Identity" in getattr(self._entries.get("ToUnicode"), "name", ""):
            text = chr(number)
        width = -font.vdisp(number) if font.vertical else font.hdisp(number)
        shape = self._shape(text, width, is_blank_code=code == b" ")
        self._shapes[code] = shape
        return shape

    def _mapped(self, code: bytes) -> str:
        """Look a code up in the font's own table of characters."""
        text = self._characters.get(int.from_bytes(code), "")
        # Where the PDF has no table, playa may have found one in the font's program.
        if not text and (table := getattr(self._font, "tounicode", None)):
            text = table.bytes2unicode.get(code, "")
        return "" if text in ("\0", UNKNOWN) or "\x01" <= text < "\t" else text

    def _named(self, code: int) -> str:
        """Go by the name of a code's glyph, such as `f_f`, or else by the code itself."""
        font = self._font
        name = font.encoding.get(code, "") if isinstance(font, SimpleFont) else ""
        with suppress(KeyError, ValueError):
            if name and (text := name2unicode(name)):
                return text
        if self.name.startswith("Symbol"):
            return FROM_SYMBOL.get(code, "")
        # Fonts of pixels name their glyphs after their codes, and others may name none.
        is_numbered = re.fullmatch(rf"[A-Za-z]?0*{code}|[A-Za-z]?{code:02X}", name)
        has_no_table = not name and not self._characters
        if code >= ord(" ") and (is_numbered or has_no_table):
            return bytes([code]).decode("cp1252", "replace")
        return ""

    def _shape(self, text: str, width: float, is_blank_code: bool) -> Shape:
        if _PICTURES.search(self.name) and _is_picture(text, self.name):
            text = "\u2022"
        elif "Symbol" in self.name and _PRIVATE.match(text):
            text = text.translate(FROM_SYMBOL)
        elif not text and not width:
            text = UNKNOWN_MARK
        elif not text:
            text = " " if is_blank_code else UNKNOWN
        self.unknown_shapes += text == UNKNOWN
        return Shape(plain(text), width, is_blank_code)


class _ShapesByDigits(dict[bytes, list[Shape]]):
    """A font's shapes for strings in hexadecimal, each found when it is first asked for."""

    def __init__(self, font: Font) -> None:
        self._font = font

    def __missing__(self, digits: bytes) -> list[Shape]:
        self[digits] = self._font.shapes(from_hexadecimal(digits))
        return self[digits]


def _is_picture(text: str, font_name: str) -> bool:
    """Tell whether a font of pictures has no character for one, or gives that of its key."""
    if text in (" ", "\uf020"):
        return False
    is_key = text < "\u0100" and "dings" in font_name
    return not text or is_key or _PRIVATE.match(text) is not None


def _scale_of(font: Any) -> float:
    """Estimate how large a font is at size 1. One that the PDF draws itself may have any size."""
    widths = [font.hdisp(code) for code, width in font.widths.items() if width > 0]
    if not isinstance(font, Type3Font) or not widths:
        return 1.0
    usual = abs(statistics.median(widths))
    is_in_thousandths = abs(font.matrix[0] - 0.001) < 1e-6
    return 1.0 if is_in_thousandths or 0.3 < usual < 1.1 else float(usual / _USUAL_WIDTH)
