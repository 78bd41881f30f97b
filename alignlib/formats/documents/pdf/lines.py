"""A PDF's pages as pieces of lines, each with its text in the order of reading."""

import re
import unicodedata
from bisect import bisect_left
from collections import Counter
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import NamedTuple

from alignlib.formats.documents.omissions import Cause, Omission
from alignlib.formats.documents.pdf.bidi import RIGHT_TO_LEFT, Direction
from alignlib.formats.documents.pdf.dots import Dot
from alignlib.formats.documents.pdf.files import Layer, Sheet
from alignlib.formats.documents.pdf.fonts import Font
from alignlib.formats.documents.pdf.glyphs import Glyph
from alignlib.formats.documents.pdf.marks import with_marks_attached
from alignlib.formats.documents.pdf.rows import Stretch, stretches_of
from alignlib.formats.documents.pdf.words import draws_its_spaces, spelt
from alignlib.text.scripts import UNSPACED

_FEW_PIECES = 3  # a page with fewer may be a scan
_FARTHEST_BULLET = 2.5  # of the font's size
_THAI_WORD = 3.0  # of the font's size, for no glyph shows where one ends
_COMBINING_ACCENT = re.compile("[\u0300-\u036f]")
_SPACES = re.compile(r"\s{2,}")
_BREAKS_ANYWHERE = re.compile("[\u3000-\u9fff\uf900-\ufaff\uff00-\uffef\U00020000-\U0003ffff]")


@dataclass
class Piece:
    """Words that stand side by side on one line.

    On a page that is read from right to left, its edges are those of its mirror image.
    """

    text: str
    left: float
    right: float
    base: float  # upwards
    size: float
    first_word: float  # its width
    is_bold: bool
    font: Font | None = None  # of most of its glyphs, and none if it is read by OCR
    starts_with_space: bool = False  # that is drawn
    ends_in_space: bool = False
    spread: float = 0  # the room that justifying it has put between its glyphs
    is_contrary: bool = False  # it is read in the other direction than its page
    label_width: float = 0  # of a list's number or bullet that hangs before it

    @property
    def is_ocr(self) -> bool:
        return self.font is None

    def mirrored(self) -> "Piece":
        return replace(self, left=-self.right, right=-self.left)


class Page(NamedTuple):
    pieces: list[Piece]  # in the order in which they are drawn
    height: float
    is_scan: bool
    turned: tuple[list[Piece], ...] = ()  # the pieces at each other angle than the page's own
    omissions: tuple[Omission, ...] = ()

    def without(self, pieces: list[Piece], cause: Cause) -> "Page":
        """Leave out some pieces, and note why."""
        if not pieces:
            return self
        gone = set(map(id, pieces))
        omission = Omission(cause, " ".join(piece.text for piece in pieces))
        return self._replace(
            pieces=[piece for piece in self.pieces if id(piece) not in gone],
            turned=tuple(
                [piece for piece in each if id(piece) not in gone] for each in self.turned
            ),
            omissions=(*self.omissions, omission),
        )


def body_size(pieces: list[Piece]) -> float:
    """Find the size in which most of the text is set."""
    sizes = Counter[float]()
    for piece in pieces:
        sizes[round(piece.size, 1)] += len(piece.text)
    return max(sizes, key=sizes.__getitem__, default=0)


def page_of(sheet: Sheet) -> Page:
    pieces, *turned = list(map(_pieces, sheet.layers)) or [[]]
    height = sheet.layers[0].top - sheet.layers[0].bottom if sheet.layers else 0
    is_scan = sheet.has_picture and len(pieces) < _FEW_PIECES
    return Page(pieces, height, is_scan, tuple(turned), tuple(sheet.omissions))


def _pieces(layer: Layer) -> list[Piece]:
    glyphs = with_marks_attached(layer.glyphs)
    if not glyphs:
        return []
    texts = {glyph.text for glyph in glyphs}
    stretches = stretches_of(glyphs)
    draws_spaces = draws_its_spaces(glyphs)
    lines = [spelt(stretch, draws_spaces) for stretch in stretches]
    direction = None
    if RIGHT_TO_LEFT.search("".join(texts)):
        direction = Direction([glyph.text for glyph in line] for line in lines)
    leftwards = _run_leftwards(stretches, lines, direction) if direction else [False] * len(lines)
    pieces = [_piece(*line, direction) for line in zip(stretches, lines, leftwards, strict=True)]
    dots = layer.dots
    if direction and direction.is_right_to_left:
        pieces = _from_the_right([piece.mirrored() for piece in pieces])
        dots = [Dot(-x, y) for x, y in dots]
    dots = sorted(dots, key=lambda dot: dot.y)
    for piece in pieces:
        piece.label_width = _room_for_bullet(piece, dots)
        piece.base -= layer.bottom
    return pieces


def _room_for_bullet(piece: Piece, dots: list[Dot]) -> float:
    """Measure how far before a piece a dot is painted, of those given from the bottom up."""
    start = bisect_left(dots, piece.base, key=lambda dot: dot.y)
    end = bisect_left(dots, piece.base + 0.7 * piece.size, key=lambda dot: dot.y)
    distances = (piece.left - dot.x for dot in dots[start:end])
    return next((each for each in distances if 0 < each < _FARTHEST_BULLET * piece.size), 0)


def _run_leftwards(
    stretches: list[Stretch], lines: list[list[Glyph]], direction: Direction
) -> list[bool]:
    """A line of Latin words runs leftwards if it starts just where a neighbour does that runs so."""
    answers = [direction.runs_leftwards([glyph.text for glyph in line]) for line in lines]
    positions = range(len(lines))
    for known, unknown in (*pairwise(positions), *pairwise(positions[::-1])):
        is_flush = abs(stretches[known].right - stretches[unknown].right) < 1
        if answers[known] and answers[unknown] is None and is_flush:
            answers[unknown] = True
    return list(map(bool, answers))


def _piece(
    stretch: Stretch, glyphs: list[Glyph], runs_leftwards: bool, direction: Direction | None
) -> Piece:
    characters = [glyph.text for glyph in glyphs]
    # Word's second bullet is the letter o, in a font of its own.
    if characters[:2] == ["o", " "] and characters[2:] and glyphs[0].font is not glyphs[2].font:
        characters[0] = "\u25e6" if "Courier" in glyphs[0].font.name else "o"
    if direction:
        characters = direction.read(characters, runs_leftwards)
    text = "".join(characters)
    if _COMBINING_ACCENT.search(text):
        text = unicodedata.normalize("NFC", text)
    fonts = Counter(glyph.font for glyph in glyphs[:: len(glyphs) // 12 + 1] if glyph.text != " ")
    return Piece(
        _SPACES.sub(" ", text.strip()),
        stretch.left,
        stretch.right,
        stretch.base,
        stretch.size,
        _first_word(glyphs[::-1] if runs_leftwards else glyphs),
        is_bold=all(glyph.font.is_bold for glyph in glyphs if glyph.text != " "),
        font=fonts.most_common(1)[0][0] if fonts else glyphs[0].font,
        starts_with_space=text[0].isspace(),
        spread=glyphs[-1].right
        - glyphs[0].left
        - sum(glyph.right - glyph.left for glyph in glyphs),
        ends_in_space=text[-1].isspace(),
        is_contrary=direction is not None and runs_leftwards != direction.is_right_to_left,
    )


def _first_word(glyphs: list[Glyph]) -> float:
    """Measure the glyphs up to the first place at which a line may break."""
    word: list[Glyph] = []
    for glyph in glyphs:
        if word and (glyph.text == " " or _BREAKS_ANYWHERE.match(glyph.text)):
            break
        if not glyph.text.isspace():
            word.append(glyph)
    width = max(word[-1].right - word[0].left, word[0].right - word[-1].left)
    return min(width, _THAI_WORD * word[0].size) if UNSPACED.match(word[0].text) else width


def _from_the_right(pieces: list[Piece]) -> list[Piece]:
    """Sort the mirrored pieces that are drawn in turn on one line, which came from its left."""
    rows: list[list[Piece]] = []
    for piece in pieces:
        if not rows or abs(piece.base - rows[-1][-1].base) > piece.size / 2:
            rows.append([])
        rows[-1].append(piece)
    return [piece for row in rows for piece in sorted(row, key=lambda piece: piece.left)]
