"""The characters of a stretch of glyphs: where its spaces are, and what is raised."""

import re
import statistics
from itertools import groupby, pairwise

from alignlib.formats.documents.pdf.fonts import UNKNOWN
from alignlib.formats.documents.pdf.glyphs import Glyph
from alignlib.formats.documents.pdf.notes import AS_RAISED
from alignlib.formats.documents.pdf.rows import Stretch

_IDEOGRAPHIC = re.compile(
    "[\u2e80-\u312f\u3190-\u9fff\uf900-\ufaff\uff00-\uffef\U00020000-\U0003ffff]"
)
# Layout puts room beside these letters too, but their texts do have spaces.
_HANGUL_OR_THAI = re.compile("[\u0e00-\u0eff\u1000-\u109f\u1780-\u17ff\u3130-\u318f\uac00-\ud7af]")
_RAISABLE = re.compile(r"[-+\u2212\u2013]?(?:[0-9]+|[0-9]*[nikmx])(?:[-+,\u2212\u2013] ?[0-9n]+)*")
_ARABIC_LETTER = re.compile("[\u0620-\u064a\u066e-\u06d3]")
_KASHIDA = "\u0640"
_STROKES = (_KASHIDA, UNKNOWN)
_FIRST_SYLLABLE = "\uac00"  # of Korean
_SPACED_LETTERS = 4  # that stand alone in a row, from which they are taken for a word
# These are in the font's size.
_SPACE_GAP = 0.14
_ARABIC_SPACE_GAP = 0.09  # whose letters are joined, so that a thin gap shows
_WIDEST_KASHIDA = 0.35
_KERNING = 0.1
_LEAST_RISE = 0.15
_RAISED_SIZE = 0.85


def draws_its_spaces(glyphs: list[Glyph]) -> bool:
    """Tell whether a page has glyphs for the spaces of its Korean or Thai, and not just gaps."""
    if not _HANGUL_OR_THAI.search("".join({glyph.text for glyph in glyphs})):
        return False
    drawn = gaps = 0
    for before, after in pairwise(glyphs):
        if after.text == " ":
            drawn += _HANGUL_OR_THAI.match(before.text) is not None
        elif after.left - before.right > _SPACE_GAP * after.size:
            gaps += min(before.text, after.text) >= _FIRST_SYLLABLE
    return drawn > gaps


def spelt(stretch: Stretch, draws_spaces: bool) -> list[Glyph]:
    """Give a stretch's glyphs from left to right, with one for each space between its words."""
    glyphs = stretch.glyphs
    if len({glyph.base for glyph in glyphs}) > 1:
        glyphs = [_unless_misnamed(glyph, stretch) for glyph in _with_raised(glyphs, stretch)]
    if any(glyph.text[0] in _STROKES for glyph in glyphs):
        glyphs = _without_kashidas(glyphs)
    is_arabic = _ARABIC_LETTER.match(glyphs[len(glyphs) // 2].text) or _ARABIC_LETTER.match(
        glyphs[-1].text
    )
    least_gap = (_ARABIC_SPACE_GAP if is_arabic else _SPACE_GAP) * stretch.size
    gaps = {
        position: after.left - before.right
        for position, (before, after) in enumerate(pairwise(glyphs), 1)
        if after.left - before.right > least_gap and _may_have_space(before, after, draws_spaces)
    }
    if not gaps:
        return glyphs
    glyphs = list(glyphs)
    for position in sorted(gaps.keys() - _letter_spacing(glyphs, gaps), reverse=True):
        after = glyphs[position]
        glyphs.insert(position, Glyph(" ", glyphs[position - 1].right, after.left, *after[3:]))
    return glyphs


def _without_kashidas(glyphs: list[Glyph]) -> list[Glyph]:
    """Give the strokes that stretch a justified Arabic word, with their marks, to their letter."""
    groups = [(are_strokes, list(group)) for are_strokes, group in groupby(glyphs, _may_be_kashida)]
    for (_, before), (are_strokes, strokes), (_, after) in zip(
        groups, groups[1:], groups[2:], strict=False
    ):
        if are_strokes and all(_ARABIC_LETTER.match(each.text) for each in (before[-1], after[0])):
            marks = "".join(stroke.text[1:] for stroke in strokes)
            after[0] = after[0]._replace(text=after[0].text + marks, left=before[-1].right)
            strokes.clear()
    return [glyph for _, group in groups for glyph in group]


def _may_be_kashida(glyph: Glyph) -> bool:
    """Some files give no character for it. It is then the only such glyph of its font, and narrow."""
    if glyph.text[0] != UNKNOWN:
        return glyph.text[0] == _KASHIDA
    return (
        glyph.right - glyph.left < _WIDEST_KASHIDA * glyph.size and glyph.font.unknown_shapes == 1
    )


def _may_have_space(before: Glyph, after: Glyph, draws_spaces: bool) -> bool:
    edges = before.text[-1] + after.text[0]
    if edges.isascii():
        return " " not in edges
    if before.text.isspace() or after.text.isspace() or _IDEOGRAPHIC.search(edges):
        return False
    return not (draws_spaces and _HANGUL_OR_THAI.search(edges))


def _letter_spacing(glyphs: list[Glyph], gaps: dict[int, float]) -> set[int]:
    """Find the gaps that stand between the letters of a word that is spaced out."""

    def is_lone_letter(position: int) -> bool:
        after = position + 1
        is_free = position in gaps or position == 0 or glyphs[position - 1].text.isspace()
        ends = after in gaps or after == len(glyphs) or not glyphs[after].text.isalpha()
        return is_free and ends

    if len(gaps) < _SPACED_LETTERS - 1 or not any(position + 1 in gaps for position in gaps):
        return set()
    found: set[int] = set()
    for are_lone, group in groupby(
        range(len(glyphs)),
        lambda position: is_lone_letter(position) or glyphs[position].text == " ",
    ):
        positions = list(group)
        letters = sum(glyphs[position].text.isalpha() for position in positions)
        inner = [position for position in positions[1:] if position in gaps]
        if are_lone and inner and letters >= max(_SPACED_LETTERS, 0.7 * len(inner)):
            usual = statistics.median_low(gaps[position] for position in inner)
            widest = usual + _KERNING * glyphs[positions[0]].size
            found.update(position for position in inner if gaps[position] <= widest)
    return found


def _unless_misnamed(glyph: Glyph, line: Stretch) -> Glyph:
    """Word may call an Arabic letter's dots a letter. They have no width, and are off the line."""
    is_ornament = (
        glyph.left == glyph.right and abs(glyph.base - line.base) > _LEAST_RISE * line.size
    )
    return (
        glyph._replace(text=UNKNOWN) if is_ornament and _ARABIC_LETTER.match(glyph.text) else glyph
    )


def _with_raised(glyphs: list[Glyph], line: Stretch) -> list[Glyph]:
    """Write raised numbers as such, or 10 to the sixth would read as 106."""

    def is_raised(glyph: Glyph) -> bool:
        rise = glyph.base - line.base
        return rise > _LEAST_RISE * line.size and glyph.size < _RAISED_SIZE * line.size

    groups = [(are_raised, list(group)) for are_raised, group in groupby(glyphs, is_raised)]
    written: list[Glyph] = []
    for position, (are_raised, group) in enumerate(groups):
        following = groups[position + 1][1][0].text if groups[position + 1 :] else ""
        is_numerator = following in ("/", "\u2044")
        text = "".join(glyph.text for glyph in group).strip(" ,")
        if are_raised and not is_numerator and _RAISABLE.fullmatch(text):
            group = [glyph._replace(text=glyph.text.translate(AS_RAISED)) for glyph in group]
        written += group
    return written
