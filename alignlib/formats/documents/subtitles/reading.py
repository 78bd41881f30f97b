"""Subtitles as paragraphs with times. A sentence goes on from line to line and from cue to cue."""

import logging
import re
from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

import regex

from alignlib.errors import InputError
from alignlib.formats.documents.base import (
    DocumentFormat,
    Paragraph,
    Part,
    ReadOptions,
    Timing,
    lines_within_limit,
)
from alignlib.formats.documents.omissions import Cause, Omission
from alignlib.formats.documents.subtitles.cues import Cue, Track, shown_lines
from alignlib.formats.documents.subtitles.repeats import stacked, unrolled, without_layers
from alignlib.formats.documents.subtitles.sounds import TURN, Speech
from alignlib.formats.documents.subtitles.srt import parse_srt
from alignlib.formats.documents.subtitles.substation import is_substation, parse_substation
from alignlib.formats.documents.wrapping import CLOSED
from alignlib.formats.kinds import FileKind
from alignlib.storage.paths import AnyPath
from alignlib.text.identifier.documents import lines_in
from alignlib.text.languages import Languages
from alignlib.text.scripts import space_between

log = logging.getLogger(__name__)

_LONGEST_PAUSE = 3  # seconds, within a sentence
_DOTS = ("...", "\u2026")
_BROKEN_OFF = ("\u2026", "--", "\u2014")
_SENTENCE_END = regex.compile(r"\p{Sentence_Terminal}")
# Among so many cues, a smaller share with the end of a sentence shows that the file marks none.
_FEWEST_CUES = 20
_PUNCTUATED_SHARE = 0.2
_LEADING_DOTS = re.compile(r"^(?:\.\.\.|\u2026)\s*")


class _Line(NamedTuple):
    """A line of speech, with its share of its cue's time."""

    text: str
    appears: float
    disappears: float
    starts_cue: bool
    starts_turn: bool


def read_subtitles(path: AnyPath, options: ReadOptions) -> list[Part]:
    """Read what is said. Where the cues show two languages at once, only the wanted one is read."""
    cues, omissions = _track(path, options.encoding)
    cues = without_layers(cues)
    dialogue = unrolled([cue for cue in cues if not cue.is_sign])
    if in_one_language := _in_one_language(stacked(dialogue), options.languages):
        log.info("%s shows two languages in its cues, of which one is read", path)
        dialogue = in_one_language.cues
        omissions += in_one_language.omissions
    speech = Speech.for_cues(["\n".join(cue.lines) for cue in dialogue])
    paragraphs = _paragraphs(dialogue, speech)
    # Writing in the picture must not end up inside the sentence that is being spoken.
    if signs := [cue for cue in cues if cue.is_sign]:
        paragraphs += [paragraph for sign in signs for paragraph in _paragraphs([sign], speech)]
        paragraphs.sort(key=lambda paragraph: paragraph.times[0].appears)
    return [*paragraphs, *omissions, *speech.omissions]


def _track(path: AnyPath, encoding: str | None) -> Track:
    lines = lines_within_limit(path, encoding)
    if is_substation(lines):
        return parse_substation(lines, path)
    track = parse_srt(lines, path)
    if not track.cues and any(map(str.strip, lines)):
        raise InputError(f"{path}: not SRT, WebVTT or ASS subtitles; it has no cue with a time")
    return track


def _in_one_language(cues: list[Cue], languages: Languages) -> Track | None:
    """If the cues show two languages, keep the lines in the first of these."""
    wanted = lines_in([cue.lines for cue in cues], languages) if any(languages) else None
    if not wanted:
        return None
    track = Track([], [])
    for cue, lines in zip(cues, wanted, strict=True):
        track.cues.append(cue._replace(lines=lines))
        others = Counter(cue.lines) - Counter(lines)
        track.omissions.extend(Omission(Cause.OTHER_LANGUAGE, line) for line in others.elements())
    return track


def _paragraphs(cues: list[Cue], speech: Speech) -> list[Paragraph]:
    groups: list[list[_Line]] = []
    goes_by_cues = _is_unpunctuated(cues)
    for line in _spoken_lines(cues, speech):
        is_own_cue = goes_by_cues and line.starts_cue
        if not groups or is_own_cue or _starts_paragraph(line, groups[-1][-1]):
            groups.append([line])
        else:
            groups[-1].append(line)
    return list(map(_joined, groups))


def _is_unpunctuated(cues: list[Cue]) -> bool:
    """Tell whether sentences end unmarked, as in most Chinese subtitles and in automatic ones."""
    texts = [" ".join(cue.lines) for cue in cues if cue.lines]
    punctuated = sum(bool(_SENTENCE_END.search(text)) for text in texts)
    return len(texts) >= _FEWEST_CUES and punctuated < _PUNCTUATED_SHARE * len(texts)


def _spoken_lines(cues: list[Cue], speech: Speech) -> Iterator[_Line]:
    """Give the lines that are said. Those of one cue share its time by their lengths."""
    starts_turn = False
    for cue in cues:
        turns = list(map(shown_lines, speech.of("\n".join(cue.lines)).split(TURN)))
        characters = sum(len(text) for turn in turns for text in turn)
        pace = (cue.end - cue.start) / max(characters, 1)
        said = 0
        for number, turn in enumerate(turns):
            starts_turn |= number > 0
            for text in turn:
                appears = cue.start + pace * said
                yield _Line(text, appears, appears + pace * len(text), said == 0, starts_turn)
                said += len(text)
                starts_turn = False


def _starts_paragraph(line: _Line, before: _Line) -> bool:
    if line.starts_turn:
        return True
    if not line.starts_cue or line.text[0].islower() or _takes_up(line.text, before.text):
        return False
    pause = round(line.appears - before.disappears, 3)
    has_ended = bool(CLOSED.search(before.text)) or before.text.endswith(_BROKEN_OFF)
    return has_ended or pause > _LONGEST_PAUSE


def _takes_up(line: str, before: str) -> bool:
    """Tell whether dots on both sides of a break show that a sentence goes on."""
    return before.endswith(_DOTS) and line.startswith(_DOTS)


def _joined(lines: list[_Line]) -> Paragraph:
    pieces = []
    times = []
    size = 0
    before = ""
    for line in lines:
        text = _LEADING_DOTS.sub("", line.text) if _takes_up(line.text, before) else line.text
        if not text:
            continue
        space = space_between(before, text) if before else ""
        start = size + len(space)
        size = start + len(text)
        pieces += [space, text]
        times.append(Timing(start, size, line.appears, line.disappears))
        before = text
    return Paragraph("".join(pieces), times=tuple(times))


SUBTITLES = DocumentFormat(
    read_subtitles,
    extensions=(".srt", ".vtt", ".ass", ".ssa"),
    file_kind=FileKind(
        "a file of subtitles",
        opening=r"(?-i:WEBVTT)(\s|$)|\d+\s+\d\d:\d\d:\d\d[,.]\d+ -->|\[Script Info\]",
        suggests_documents=True,
    ),
)
