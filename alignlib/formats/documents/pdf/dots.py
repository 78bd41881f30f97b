"""Small shapes that a page paints, which may be the bullets of a list."""

from typing import NamedTuple

from alignlib.formats.documents.pdf.glyphs import Matrix
from alignlib.formats.documents.pdf.syntax import numbers

_MOST_SEGMENTS = 20
_SMALLEST, _LARGEST = 1.5, 7.0  # points


class Dot(NamedTuple):
    """The middle of a small disc, ring or square."""

    x: float
    y: float


def dot_of(segments: list[bytes], matrix: Matrix) -> Dot | None:
    """Tell whether a path is a dot. It is given as the operands of one rectangle, or of curves."""
    if not segments or len(segments) > _MOST_SEGMENTS:
        return None
    if len(segments) == 1:
        x, y, width, height = numbers(segments[0])
        places = [x, y, x + width, y + height]
    else:
        places = [number for segment in segments for number in numbers(segment)[-2:]]
    a, b, c, d, e, f = matrix
    points = list(zip(places[::2], places[1::2], strict=True))
    xs = [a * x + c * y + e for x, y in points]
    ys = [b * x + d * y + f for x, y in points]
    width, height = max(xs) - min(xs), max(ys) - min(ys)
    is_dot = _SMALLEST < width < _LARGEST and abs(width - height) < 0.2 * width
    return Dot(min(xs) + width / 2, min(ys) + height / 2) if is_dot else None
