"""The cues of SRT and WebVTT files.

A cue's text is all that stands between its times and the next cue, so that neither a blank line
nor a time in the text loses any of it.
"""

import html
import re
from collections.abc import Iterator
from typing import NamedTuple

from alignlib.errors import InputError
from alignlib.formats.documents.omissions import Cause, Omission
from alignlib.formats.documents.subtitles.cues import TIME, Cue, Track, seconds_of, shown_lines
from alignlib.storage.paths import AnyPath

_TIMES = re.compile(
    rf"\s*({TIME})\s*(?:-- ?|[\u2013\u2014]|-(?=>\s*\d+:\d+[:.]))>\s*({TIME})(?!\S)"
)
_LOOKS_LIKE_TIMES = re.compile(r"\s*(?:\d+:\S*\s*-->|\S*\s*-->\s*\d+:\d+[:.]|\d+:\d+:\d+,\d+\s*$)")
_NO_CUE = re.compile(r"(WEBVTT|NOTE|STYLE|REGION)(?:\s|$)")  # how WebVTT's other blocks start
_RUBY = re.compile(r"<rt>([^<]*)(?:</rt>)?")
_VOICE = re.compile(r"<v(?:\.[^\s<>]*)?\s+([^<>]*)>")
_LINE_BREAK = re.compile(r"<br ?/?>|\\N")
_TAG = re.compile(
    rf"</?(?:[biusv]|font|c|lang|ruby|span|em|strong)(?:[.\s][^<>]*)?>|<{TIME}>|\{{\\[^{{}}]*\}}",
    re.I,
)
_ENTITY = re.compile(r"&#?\w+;")


class _Block(NamedTuple):
    """A cue as the file has it."""

    start: float
    end: float
    lines: list[str]


def parse_srt(lines: list[str], path: AnyPath) -> Track:
    """Parse SRT, or WebVTT if the lines start with its name."""
    lines = [line.replace("\ufeff", "").rstrip("\r") for line in lines]
    is_vtt = next(filter(str.strip, lines), "").lstrip().startswith("WEBVTT")
    omissions: list[Omission] = []
    numbered = list(enumerate(lines, 1))
    if is_vtt:
        numbered = list(_without_other_blocks(numbered, omissions))
    preamble: list[str] = []
    blocks: list[_Block] = []
    text = preamble
    for number, line in numbered:
        if times := _TIMES.match(line):
            _drop_cue_name(text, len(blocks) + 1, is_vtt)
            text = []
            blocks.append(_Block(seconds_of(times[1]), seconds_of(times[2]), text))
        elif _LOOKS_LIKE_TIMES.match(line):
            raise InputError(
                f"{path}, line {number}: {line.strip()[:60]!r} is not a cue's start and end, "
                "such as 00:01:02,500 --> 00:01:04,000"
            )
        else:
            text.append(line)
    if before_cues := " ".join(preamble).strip():
        omissions.append(Omission(Cause.COMMENTS, before_cues))
    return Track(list(_cues(blocks, omissions)), omissions)


def _without_other_blocks(
    numbered: list[tuple[int, str]], omissions: list[Omission]
) -> Iterator[tuple[int, str]]:
    """Leave out WebVTT's header, notes, styles and regions. The notes are added to `omissions`."""
    kind = None
    starts_block = True
    awaits_text = False  # a cue's first line may be a space, which does not end the cue
    for number, line in numbered:
        if starts_block:
            opening = _NO_CUE.match(line.lstrip())
            kind = opening[1] if opening else None
        if kind != "NOTE" and _TIMES.match(line):
            kind = None
        starts_block = not line or (line.isspace() and not awaits_text)
        awaits_text = bool(_TIMES.match(line))
        if not kind or starts_block:
            yield number, line
        elif kind == "NOTE":
            omissions.append(Omission(Cause.COMMENTS, line.removeprefix("NOTE")))


def _drop_cue_name(text: list[str], cue_number: int, is_vtt: bool) -> None:
    """Take a cue's number or name from the end of the text that stands before its times."""
    filled = [position for position, line in enumerate(text) if line.strip()]
    if not filled:
        return
    last = filled[-1]
    name = text[last].strip()
    if last == len(text) - 1:
        stands_alone = last > 0 and not text[last - 1].strip()
        is_name = name.isdecimal() or (is_vtt and stands_alone)
    else:
        is_name = name == str(cue_number) and (len(filled) > 1 or cue_number == 1)
    if is_name:
        del text[last]


def _cues(blocks: list[_Block], omissions: list[Omission]) -> Iterator[Cue]:
    """Take the markup from each block. A change of voice becomes the dash of a new speaker."""
    speaker = None

    def voice_mark(voice: re.Match[str]) -> str:
        nonlocal speaker
        omissions.append(Omission(Cause.SOUNDS, voice[1]))
        has_changed = voice[1] != speaker
        speaker = voice[1]
        return "\n>> " if has_changed else ""

    for block in blocks:
        text = _LINE_BREAK.sub("\n", "\n".join(block.lines))
        omissions += (Omission(Cause.RUBY, reading) for reading in _RUBY.findall(text))
        text = _VOICE.sub(voice_mark, _RUBY.sub("", text))
        text = _ENTITY.sub(lambda entity: html.unescape(entity[0]), _TAG.sub("", text))
        yield Cue(block.start, block.end, shown_lines(text))
