"""Text that is said once but stands in several cues: layers, and captions that roll up."""

from itertools import groupby

from alignlib.formats.documents.subtitles.cues import Cue
from alignlib.text.scripts import UNSPACED

_FLASH = 0.1  # seconds; nothing new is said in a cue that is no longer
_TOUCHING = 0.05  # seconds between two cues that the eye does not see
_MOST_ROWS = 6  # that stay on the screen when captions roll
_NEIGHBOURS = 3  # cues on either side that tell whether captions roll


def without_layers(cues: list[Cue]) -> list[Cue]:
    """Make one cue of those that show the same text at once, or frame after frame."""
    kept: list[Cue] = []
    latest: dict[str, int] = {}  # where in `kept` each text was last
    for cue in cues:
        text = " ".join(cue.lines)
        position = latest.get(text)
        if position is not None and _is_same_showing(kept[position], cue):
            kept[position] = kept[position]._replace(end=max(kept[position].end, cue.end))
        else:
            latest[text] = len(kept)
            kept.append(cue)
    return kept


def _is_same_showing(earlier: Cue, cue: Cue) -> bool:
    duration = cue.end - cue.start
    overlap = min(earlier.end, cue.end) - max(earlier.start, cue.start)
    if duration <= 0:  # the times say nothing
        return False
    if duration <= _FLASH:
        return overlap >= -_TOUCHING
    return overlap > duration / 2


def stacked(cues: list[Cue]) -> list[Cue]:
    """Make one cue of neighbours with the same times, such as the two languages of an ASS file."""
    stacks: list[Cue] = []
    for (start, end), group in groupby(cues, key=lambda cue: (cue.start, cue.end)):
        if end > start:
            stacks.append(Cue(start, end, [line for cue in group for line in cue.lines]))
        else:  # the times say nothing
            stacks += group
    return stacks


def unrolled(cues: list[Cue]) -> list[Cue]:
    """Leave each cue only its new text, where captions roll up or grow word by word.

    One cue that starts as the one before ends is a line said twice. Captions roll where most do.
    """
    befores = [[], *(cue.lines for cue in cues)]
    new_lines = [_new_lines(before, cue) for before, cue in zip(befores, cues, strict=False)]
    carries = [new != cue.lines for new, cue in zip(new_lines, cues, strict=True)]
    roll_throughout = sum(carries) > max(len(cues) / 2, 2 * _NEIGHBOURS)
    kept = []
    for position, cue in enumerate(cues):
        near = carries[max(position - _NEIGHBOURS, 1) : position + _NEIGHBOURS + 1]
        is_rolling = roll_throughout or sum(near) >= max(len(near) / 2, 2)
        if carries[position] and (is_rolling or _is_rolling_edge(carries, position)):
            cue = cue._replace(lines=new_lines[position])
        kept.append(cue)
    return kept


def _is_rolling_edge(carries: list[bool], position: int) -> bool:
    """Tell whether a cue is one of a few in a row that carry text over."""
    firsts = range(max(position - _NEIGHBOURS + 1, 0), position + 1)
    return any(sum(carries[first : first + _NEIGHBOURS]) == _NEIGHBOURS for first in firsts)


def _new_lines(before: list[str], cue: Cue) -> list[str]:
    """Give what is left of a cue without the most lines that it may carry over from the one before."""
    lines = cue.lines
    for count in range(min(len(before), len(lines), _MOST_ROWS), 0, -1):
        *whole, last = before[-count:]
        if lines[: count - 1] != whole or not _grows_into(last, lines[count - 1]):
            continue
        added_words = lines[count - 1].removeprefix(last).strip()
        new = list(filter(None, [added_words, *lines[count:]]))
        if new or count < len(before) or 0 < cue.end - cue.start <= _FLASH:
            return new
    return lines


def _grows_into(line: str, longer: str) -> bool:
    """Tell whether a line is the same as another, or its first words."""
    if not longer.startswith(line):
        return False
    following = longer[len(line) :][:1]
    return following in ("", " ") or bool(UNSPACED.match(following))
