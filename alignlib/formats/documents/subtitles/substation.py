"""The cues of ASS and SSA files, whose events may stand in any order."""

import re
from collections import defaultdict
from typing import NamedTuple

from alignlib.errors import InputError
from alignlib.formats.documents.omissions import Cause, Omission
from alignlib.formats.documents.subtitles.cues import TIME, Cue, Track, seconds_of, shown_lines
from alignlib.storage.paths import AnyPath

_SECTION = re.compile(r"\s*\[(?:Script Info|V4\+? Styles|Events)\]\s*", re.I)
_USUAL_FIELDS = "layer start end style name marginl marginr marginv effect text".split()
_BRACES = re.compile(r"\{([^{}]*)\}")
_DRAWING_SCALE = re.compile(r"\\p(\d+)")  # what follows is a drawing, until the scale is 0
_LINE_BREAK = re.compile(r"\\[Nn]")
_PLACED = re.compile(r"\\(?:pos|move)\(")
_SIGN_STYLE = re.compile(r"(?<![a-z])signs?(?![a-z])", re.I)


class _Event(NamedTuple):
    cue: Cue
    style: str
    is_placed: bool  # at a point of the picture


def is_substation(lines: list[str]) -> bool:
    """Tell whether the first line that is neither blank nor a comment opens a section of ASS."""
    first = next((line for line in lines if line.strip() and not line.startswith(";")), "")
    return bool(_SECTION.fullmatch(first))


def parse_substation(lines: list[str], path: AnyPath) -> Track:
    """Give the dialogue in the order of its times."""
    names = _USUAL_FIELDS
    events = []
    omissions: list[Omission] = []
    for number, line in enumerate(lines, 1):
        kind, _, rest = line.partition(":")
        kind = kind.strip().lower()
        if kind == "format" and rest.strip().lower().endswith("text"):
            names = [name.strip().lower() for name in rest.split(",")]
        elif kind == "comment":
            omissions.append(Omission(Cause.COMMENTS, rest.split(",", len(names) - 1)[-1]))
        elif kind == "dialogue":
            events.append(_event(_fields(rest, names, f"{path}, line {number}"), omissions))
    cues = _with_signs_marked([event for event in events if event.cue.lines])
    return Track(sorted(cues, key=lambda cue: cue.start), omissions)


def _fields(line: str, names: list[str], place: str) -> dict[str, str]:
    values = [value.strip() for value in line.split(",", len(names) - 1)]
    if len(values) < len(names):
        raise InputError(f"{place}: the event has {len(values)} of its {len(names)} fields")
    fields = dict(zip(names, values, strict=True))
    for name in ("start", "end"):
        time = fields.get(name, "")
        if not re.fullmatch(TIME, time):
            raise InputError(
                f"{place}: the event's {name}, {time!r}, is no time such as 0:01:02.50"
            )
    return fields


def _event(fields: dict[str, str], omissions: list[Omission]) -> _Event:
    """Make an event of its shown text. Its drawings and remarks are added to `omissions`."""
    shown, *parts = _BRACES.split(fields["text"])
    is_drawing = False
    for braced, text in zip(parts[::2], parts[1::2], strict=True):
        if remark := braced.partition("\\")[0].strip():
            omissions.append(Omission(Cause.COMMENTS, remark))
        for scale in _DRAWING_SCALE.findall(braced):
            is_drawing = bool(scale.strip("0"))
        if is_drawing:
            omissions.append(Omission(Cause.GRAPHICS, text))
        else:
            shown += text
    lines = shown_lines(_LINE_BREAK.sub("\n", shown).replace(r"\h", " "))
    cue = Cue(seconds_of(fields["start"]), seconds_of(fields["end"]), lines)
    return _Event(cue, fields.get("style", ""), bool(_PLACED.search(fields["text"])))


def _with_signs_marked(events: list[_Event]) -> list[Cue]:
    """Mark the cues that are placed in the picture or styled as signs, unless in the main style."""
    seconds_by_style: dict[str, float] = defaultdict(float)
    for event in events:
        seconds_by_style[event.style] += event.cue.end - event.cue.start
    unnamed = [style for style in seconds_by_style if not _SIGN_STYLE.search(style)]
    main_style = max(unnamed, key=seconds_by_style.__getitem__, default=None)
    cues = []
    for cue, style, is_placed in events:
        is_sign = style != main_style and (is_placed or style not in unnamed)
        cues.append(cue._replace(is_sign=is_sign))
    return cues
