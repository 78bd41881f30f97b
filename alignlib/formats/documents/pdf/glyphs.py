"""Glyphs at their places on a page, and the pen that sets them."""

import math
from collections import defaultdict
from dataclasses import dataclass
from typing import NamedTuple

from alignlib.formats.documents.pdf.fonts import Font, Shape
from alignlib.formats.documents.pdf.syntax import from_hexadecimal

Matrix = tuple[float, ...]  # PDF's six numbers
IDENTITY: Matrix = (1, 0, 0, 1, 0, 0)
_Placed = tuple[float, list[Shape]]  # a string, with the move before it
_new_tuple = tuple.__new__  # twice as quick as calling a named tuple
_MOST_SKEW = 15  # degrees off a right angle, as in a scan with a layer of text


class Glyph(NamedTuple):
    """One or more characters that are drawn as one, measured as if they stood upright."""

    text: str
    left: float
    right: float
    base: float  # upwards
    size: float
    font: Font


def product(first: Matrix, second: Matrix) -> Matrix:
    """Give the transformation that does the first and then the second."""
    a, b, c, d, e, f = first
    g, h, i, j, k, m = second
    return (
        a * g + b * i,
        a * h + b * j,
        c * g + d * i,
        c * h + d * j,
        e * g + f * i + k,
        e * h + f * j + m,
    )


def upright(x: float, y: float, angle: int) -> tuple[float, float]:
    """Give a point's place along and above a line of text that runs at an angle."""
    if not angle:
        return x, y
    cos = round(math.cos(math.radians(angle)), 9)
    sin = round(math.sin(math.radians(angle)), 9)
    return x * cos + y * sin, y * cos - x * sin


def _angle(across: float, up: float) -> int:
    """Round a direction to a right angle if it is near one, and else to 15 degrees."""
    if across > 0 and not up:
        return 0
    degrees = math.degrees(math.atan2(up, across))
    right_angle = 90 * round(degrees / 90)
    is_near = abs(degrees - right_angle) < _MOST_SKEW
    return (right_angle if is_near else 15 * round(degrees / 15)) % 360


@dataclass
class Settings:
    """The part of PDF's graphics state that places text."""

    matrix: Matrix = IDENTITY
    font: Font | None = None
    size: float = 0
    letter_spacing: float = 0
    word_spacing: float = 0
    stretch: float = 1
    leading: float = 0
    rise: float = 0


class _Course(NamedTuple):
    """Where the line that is being set lies on the page, measured upright."""

    angle: int
    left: float
    base: float
    along: float  # the scales from the text's own units
    above: float


class Pen:
    """Sets glyphs as a page's operators say, and keeps them by the angle of their lines."""

    def __init__(self) -> None:
        self.settings = Settings()
        self.glyphs: dict[int, list[Glyph]] = defaultdict(list)
        self._line = IDENTITY
        self._start = 0.0  # along the line, of the last move that stayed on it
        self._advance = 0.0  # along the line, of the next glyph
        self._last_course: tuple[object, _Course | None] = (None, None)  # with what it follows from

    def start_line(self, matrix: Matrix) -> None:
        self._line = matrix
        self._start = self._advance = 0.0

    def move(self, across: float, up: float) -> None:
        across += self._start
        a, b, c, d, e, f = self._line
        self.start_line((a, b, c, d, across * a + up * c + e, across * b + up * d + f))

    def show(self, parts: list[bytes | float]) -> None:
        """Set strings, with the moves back between them in thousandths of the size."""
        font = self.settings.font
        if font is None:
            return
        per_move = self.settings.size / (1000 if font.is_vertical else -1000)
        strings: list[_Placed] = []
        move = 0.0
        for part in parts:
            if isinstance(part, bytes):
                strings.append((move, font.shapes(part)))
                move = 0.0
            else:
                move += part * per_move
        self._set(strings, font, from_start=False)
        self._advance += move

    def show_steps(self, steps: list[tuple[bytes, bytes]]) -> None:
        """Set strings in hexadecimal, each after a move from where the last one started."""
        font = self.settings.font
        if font is None or font.is_vertical or self.settings.stretch != 1:
            for move, digits in steps:
                self.move(float(move), 0)
                self.show([from_hexadecimal(digits)])
        else:
            shapes = font.shapes_by_digits
            self._set(
                [(float(move), shapes[digits]) for move, digits in steps], font, from_start=True
            )

    def _course(self, font: Font) -> _Course:
        settings = self.settings
        is_reversed = settings.size < 0
        causes = (
            self._line,
            settings.matrix,
            settings.rise,
            settings.stretch,
            font.is_vertical,
            is_reversed,
        )
        last_causes, course = self._last_course
        if course and causes == last_causes:
            return course
        a, b, c, d, e, f = product(self._line, settings.matrix)
        across, up = (-c, -d) if font.is_vertical else (a * settings.stretch, b * settings.stretch)
        # Text that is mirrored, or has a negative size, runs backwards along its line.
        is_mirrored = a * d < b * c and a < 0 < d
        sign = -1 if is_mirrored or is_reversed else 1
        angle = _angle(sign * across, sign * up)
        left, base = upright(e + settings.rise * c, f + settings.rise * d, angle)
        along, _ = upright(across, up, angle)
        course = _Course(angle, left, base, along, math.hypot(c, d))
        self._last_course = causes, course
        return course

    def _set(self, strings: list[_Placed], font: Font, from_start: bool) -> None:
        """Set strings, each after a move from the start or from the end of the one before."""
        settings = self.settings
        angle, origin, base, along, above = self._course(font)
        em = settings.size
        size = abs(em) * font.scale * above
        glyphs = self.glyphs[angle]
        start = self._start
        advance = self._advance
        for move, shapes in strings:
            if from_start:
                start = advance = start + move
            else:
                advance += move
            for text, width, is_blank_code in shapes:
                left = origin + advance * along
                right = left + width * em * along
                if right < left:
                    left, right = right, left
                glyphs.append(_new_tuple(Glyph, (text, left, right, base, size, font)))
                advance += width * em + settings.letter_spacing
                if is_blank_code:
                    advance += settings.word_spacing
        self._start = start
        self._advance = advance
