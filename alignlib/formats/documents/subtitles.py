"""SRT and WebVTT subtitles. A sentence goes on from line to line and from cue to cue."""

import html
import logging
import re
from typing import TYPE_CHECKING

from alignlib.errors import InputError
from alignlib.formats.documents.base import (
    DocumentFormat,
    Flow,
    Paragraph,
    ReadOptions,
    lines_within_limit,
)
from alignlib.formats.documents.wrapping import CLOSED
from alignlib.formats.kinds import FileKind
from alignlib.storage.paths import AnyPath
from alignlib.text.identifier.documents import lines_in

if TYPE_CHECKING:
    from pysubs2 import SSAEvent

log = logging.getLogger(__name__)

_LONGEST_PAUSE = 3000  # milliseconds, within a sentence
_TAG = re.compile(
    r"<rt>.*?</rt>|</?(?:[biusv]|font|c|lang|ruby)(?:[.\s][^>]*)?>|<[\d:.]+>|\{\\[^}]*\}"
)
_SPEAKER = re.compile(r"^[-\u2010\u2013\u2014]\s*(?=\D)")
_DOTS = r"(?:\.\.\.|\u2026)"
_CUE = re.compile(r"^[^\n]*\d\s*-->.*", re.M | re.S)  # what stands above the time is its name


def read_subtitles(path: AnyPath, options: ReadOptions) -> list[Paragraph]:
    """Read the cues. Where they show two languages at once, only the wanted one is read."""
    text = "\n".join(lines_within_limit(path, options.encoding))
    cues = _cues(text)
    if text.strip() and not cues:
        raise InputError(f"{path}: not SRT or WebVTT subtitles; it has no cue with a time")
    lines_by_cue = list(map(_lines, cues))
    if any(options.languages) and (in_one_language := lines_in(lines_by_cue, options.languages)):
        log.info("%s shows two languages in its cues, of which one is read", path)
        lines_by_cue = in_one_language
    flow = Flow()
    before = ""
    last_end = 0
    for cue, lines in zip(cues, lines_by_cue, strict=True):
        is_paused = cue.start - last_end > _LONGEST_PAUSE
        for number, line in enumerate(lines):
            goes_on = re.search(f"{_DOTS}$", before) and re.match(_DOTS, line)
            may_start = number == 0 and not goes_on and not line[0].islower()
            if _SPEAKER.match(line) or (may_start and (CLOSED.search(before) or is_paused)):
                flow.end_paragraph()
            spoken = re.sub(f"^{_DOTS}", "", line) if goes_on else line
            flow.add("\n" + _SPEAKER.sub("", spoken))
            before = line
        last_end = cue.end
    return flow.taken()


def _lines(cue: "SSAEvent") -> list[str]:
    lines = (html.unescape(_TAG.sub("", line)).strip() for line in cue.text.split(r"\N"))
    return list(filter(None, lines))


def _cues(text: str) -> list["SSAEvent"]:
    """Parse the blocks that have a time, other than WebVTT's notes, styles and regions."""
    from pysubs2 import SSAFile

    is_vtt = text.lstrip().startswith("WEBVTT")
    blocks = re.split(r"\n\s*\n", text)
    if is_vtt:
        blocks = [block for block in blocks if not block.startswith(("NOTE", "STYLE", "REGION"))]
    numbered = "".join(f"1\n{cue[0]}\n\n" for cue in map(_CUE.search, blocks) if cue)
    return SSAFile.from_string(numbered, "vtt" if is_vtt else "srt", keep_html_tags=True).events


SUBTITLES = DocumentFormat(
    read_subtitles,
    extensions=(".srt", ".vtt"),
    file_kind=FileKind(
        "a file of subtitles",
        opening=r"(?-i:WEBVTT)(\s|$)|\d+\s+\d\d:\d\d:\d\d[,.]\d+ -->",
        suggests_documents=True,
    ),
)
