"""What stands beside the start of a line: its number, a list's label, or a drop capital."""

import re
from collections import defaultdict
from dataclasses import replace
from itertools import pairwise

from alignlib.formats.documents.pdf.lines import Piece
from alignlib.formats.documents.wrapping import CLOSED

BULLETS = "•◦▪▫‣⁃∙●○■□◆◇♦►▶➢➤❖"  # noqa: RUF001
# A glyph without a known meaning that opens a line by itself is a picture for a bullet.
OPENING_BULLET = re.compile(rf"[{BULLETS}][{BULLETS}\s]*|[\ue000-\uf8ff\ufffd]\s+")
_COUNTER = r"(?:\d{1,3}[a-z]?|[^\W\d]|([a-z])\1|[ivxl]{1,6}|[IVXL]{1,6})"
_LABEL = re.compile(
    rf"\(?{_COUNTER}[.)]|\[\d{{1,3}}\]|(?:\d{{1,3}}|[A-Z])(?:\.\d{{1,3}})+\.?|\u00a7 ?\d+[a-z]?\.?"
)
_BULLET = re.compile(rf"[{BULLETS}o*\xb7\u2013\u2014\u2212\ue000-\uf8ff\ufffd\u2713\u2714-]")
_INITIAL = re.compile(r"[\u201c\u201e\u2018\xab\"'\xbf\xa1]?[^\W\d]['\u2019]?")
_LONG_LINE = 25  # characters
_LEAST_NUMBERED = 3  # lines
# These are in the font's size.
_WIDEST_TAB = 7.0
_INITIAL_SIZE = 1.7


def _are_level(one: Piece, other: Piece) -> bool:
    return abs(one.base - other.base) < 0.5 * max(one.size, other.size)


def line_numbers(pieces: list[Piece]) -> list[Piece]:
    """Find the numbers in a margin that count the lines of running text."""
    margins = defaultdict(list)
    for piece in pieces:
        if piece.text.isdecimal() and len(piece.text) < 6:
            margins["left", round(piece.left / 2)].append(piece)
            margins["right", round(piece.right / 2)].append(piece)
    lines = [piece for piece in pieces if not piece.text.isdecimal()]
    found = {}
    for numbers in margins.values():
        numbers.sort(key=lambda number: -number.base)
        if len(numbers) >= _LEAST_NUMBERED and _count_lines(numbers, lines):
            found.update({id(number): number for number in numbers})
    return list(found.values())


def _count_lines(numbers: list[Piece], pieces: list[Piece]) -> bool:
    """Tell whether numbers go up by one for each line, and the lines run on as no table's do."""
    steps = [int(lower.text) - int(upper.text) for upper, lower in pairwise(numbers)]
    if len(set(steps)) > 1 or steps[0] not in (1, 2, 3, 4, 5, 10):
        return False
    first, last = numbers[0], numbers[-1]
    beside = [
        piece
        for piece in pieces
        if last.base - last.size / 2 < piece.base < first.base + first.size / 2
        and max(piece.left - first.right, first.left - piece.right) < 2 * _WIDEST_TAB * first.size
    ]
    beside.sort(key=lambda piece: -piece.base)
    rows = 1 + sum(not _are_level(*pair) for pair in pairwise(beside))
    running_on = sum(
        len(line.text) > _LONG_LINE and not CLOSED.search(line.text) and not below.text[0].isupper()
        for line, below in pairwise(beside)
    )
    return rows <= 1.15 * (sum(steps) + 1) and running_on > 0.25 * rows


def with_labels_joined(pieces: list[Piece]) -> list[Piece]:
    """Make one piece of each label and the text that it hangs before."""
    rows = defaultdict(list)
    for piece in pieces:
        rows[round(piece.base / 4)].append(piece)
    joined: dict[int, Piece | None] = {}
    for label in pieces:
        if len(label.text) > 12 or id(label) in joined:
            continue
        level = round(label.base / 4)
        near = [*rows[level - 1], *rows[level], *rows[level + 1]]
        row = [piece for piece in near if _are_level(label, piece)]
        text = _labelled(label, row)
        if text and id(text) not in joined:
            mark = "\u2022" if _BULLET.fullmatch(label.text) else label.text
            joined[id(label)] = None
            joined[id(text)] = replace(
                text, text=f"{mark} {text.text}", label_width=text.left - label.left
            )
    return list(filter(None, (joined.get(id(piece), piece) for piece in pieces)))


def _labelled(label: Piece, row: list[Piece]) -> Piece | None:
    """Find the piece of a row that a short one is the label of, if it is a label."""
    after = sorted((piece for piece in row if piece.left > label.right), key=lambda each: each.left)
    if not after or after[0].left - label.right > _WIDEST_TAB * label.size:
        return None
    text = after[0]
    is_long = len(text.text) > _LONG_LINE
    # What stands before a label can only be a line of another column.
    before = [piece for piece in row if piece.right < label.left]
    is_in_table = before and not is_long and label.text not in BULLETS
    if is_in_table or not any(map(str.isalpha, text.text)):
        return None
    is_number = label.text.isdecimal() and len(label.text) < 4 and (is_long or text.is_bold)
    is_label = _BULLET.fullmatch(label.text) or _LABEL.fullmatch(label.text)
    return text if is_label or (is_number and not before) else None


def with_initials_joined(pieces: list[Piece]) -> list[Piece]:
    """Put each drop capital before the first of the lines that stand beside it."""
    joined: dict[int, Piece | None] = {}
    for initial in pieces:
        if not (
            len(initial.text) <= 3 and initial.text.isupper() and _INITIAL.fullmatch(initial.text)
        ):
            continue
        beside = [
            line
            for line in pieces
            if initial.size > _INITIAL_SIZE * line.size
            and -line.size < line.left - initial.right < 1.5 * line.size
            and -line.size < line.base - initial.base < 0.8 * initial.size - 0.4 * line.size
        ]
        if not beside:
            continue
        first = max(beside, key=lambda line: line.base)
        space = " " if _is_word(initial, first, pieces) else ""
        joined[id(initial)] = None
        joined.update({id(line): replace(line, left=initial.left) for line in beside})
        joined[id(first)] = replace(
            first, left=initial.left, text=initial.text + space + first.text
        )
    return list(filter(None, (joined.get(id(piece), piece) for piece in pieces)))


def _is_word(initial: Piece, line: Piece, pieces: list[Piece]) -> bool:
    """Tell whether a drop capital is a word by itself, by its space or by the page's other words."""
    if initial.ends_in_space:
        return True
    others = " ".join(piece.text for piece in pieces if piece is not line and piece is not initial)
    words = set(re.findall(r"\w+", others.lower()))
    letter = initial.text[-1].lower()
    rest = re.split(r"\W", line.text.lower())[0]
    return letter in words and rest in words and letter + rest not in words
