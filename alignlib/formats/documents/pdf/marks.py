"""Accents, vowel marks and other glyphs that are drawn over a letter, put with that letter."""

import unicodedata
from functools import cache

import regex

from alignlib.formats.documents.pdf.fonts import UNKNOWN, UNKNOWN_MARK
from alignlib.formats.documents.pdf.glyphs import Glyph

# TeX draws these, which can also stand by themselves, over or under a letter.
_ACCENTS = dict(
    zip(
        "`\xb4^\u02c6~\u02dc\xaf\u02c9\u02d8\u02d9\xa8\u02da\u02dd\u02c7\xb8\u02db",
        "\u0300\u0301\u0302\u0302\u0303\u0303\u0304\u0304\u0306\u0307\u0308\u030a\u030b\u030c"
        "\u0327\u0328",
        strict=True,
    )
)
_DOTTED = {"\u0131": "i", "\u0237": "j"}
_MARKS = regex.compile(r"\p{Mn}+")
_RIGHT_TO_LEFT_MARK = regex.compile("[\u0591-\u05c7\u0610-\u06ed\u08d3-\u08ff]")
_INDIC = regex.compile("[\u0900-\u0eff]")  # with Thai and Lao
_LEAST_SPACE = 0.2  # of the size
_INK_OFFSET = 0.1  # of the size: a mark of no width is drawn about that far right of its place


@cache
def _may_be_mark(text: str) -> bool:
    return text in ("", UNKNOWN_MARK) or text in _ACCENTS or _MARKS.fullmatch(text) is not None


def with_marks_attached(glyphs: list[Glyph]) -> list[Glyph]:
    """Join each mark to its letter, which is drawn just before or just after it."""
    marks = set(filter(_may_be_mark, {glyph.text for glyph in glyphs}))
    if not marks:
        return glyphs
    attached: list[Glyph] = []
    waiting: list[Glyph] = []
    for glyph in glyphs:
        if glyph.text not in marks:
            attached += _placed(waiting, attached, glyph) if waiting else [glyph]
            waiting = []
        elif glyph.text == UNKNOWN_MARK:
            # In other scripts it is a part of a letter, such as its dots.
            if attached and _INDIC.match(attached[-1].text):
                attached[-1] = attached[-1]._replace(text=attached[-1].text + UNKNOWN)
        elif glyph.text:
            waiting.append(glyph)
    return attached + _placed(waiting, attached, None)


def _placed(marks: list[Glyph], earlier: list[Glyph], following: Glyph | None) -> list[Glyph]:
    """Put marks on the last of the earlier glyphs or on the following one, and give what is left."""
    left_over = []
    for mark in marks:
        previous = earlier[-1] if earlier else None
        if _is_space(mark, previous, following):
            left_over.append(mark._replace(text=" "))
        elif following and _belongs_to_following(mark, previous, following):
            following = _with_mark(following, mark)
        elif previous and _belongs_to_previous(mark, previous):
            earlier[-1] = _with_mark(previous, mark)
        else:
            left_over.append(mark)
    return [*left_over, following] if following else left_over


def _distance(mark: Glyph, letter: Glyph) -> float:
    """Measure how far a mark's middle lies beside a letter. It is negative within the letter."""
    if abs(mark.base - letter.base) > letter.size or letter.text.isspace():
        return float("inf")
    middle = (mark.left + mark.right) / 2
    if mark.left == mark.right:
        middle += _INK_OFFSET * mark.size
    return max(letter.left - middle, middle - letter.right)


def _is_space(mark: Glyph, *neighbours: Glyph | None) -> bool:
    """Tell whether an Arabic vowel has room of its own. Office may give one for its space glyph."""
    width = mark.right - mark.left
    if width < _LEAST_SPACE * mark.size or not _RIGHT_TO_LEFT_MARK.match(mark.text):
        return False
    return all(_distance(mark, letter) > width / 4 for letter in neighbours if letter)


def _belongs_to_following(mark: Glyph, previous: Glyph | None, following: Glyph) -> bool:
    distance = _distance(mark, following)
    if _RIGHT_TO_LEFT_MARK.match(mark.text):
        return distance < min(_distance(mark, previous) if previous else mark.size, mark.size)
    # A mark that takes no room is followed by a letter at the very same place.
    if mark.text not in _ACCENTS and abs(mark.left - following.left) < 0.01:
        return False
    has_width = mark.right > mark.left and mark.text < "\u0370"
    return has_width and distance < 0 and following.text[0].isalpha()


def _belongs_to_previous(mark: Glyph, previous: Glyph) -> bool:
    if mark.text in _ACCENTS:
        return _distance(mark, previous) < 0 and previous.text[0].isalpha()
    return _distance(mark, previous) < 2 * mark.size


def _with_mark(letter: Glyph, mark: Glyph) -> Glyph:
    if mark.text not in _ACCENTS and mark.text > "\u0370":
        right = max(letter.right, mark.right) if mark.right > mark.left else letter.right
        return letter._replace(text=letter.text + mark.text, right=right)
    text = _DOTTED.get(letter.text, letter.text) + _ACCENTS.get(mark.text, mark.text)
    return letter._replace(text=unicodedata.normalize("NFC", text))
