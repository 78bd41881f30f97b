"""SRT and WebVTT subtitles. A sentence goes on from line to line and from cue to cue."""

import html
import re

from alignlib.errors import InputError
from alignlib.formats.documents.base import DocumentFormat, Flow, Paragraph, lines_within_limit
from alignlib.formats.documents.wrapping import CLOSED
from alignlib.storage.paths import AnyPath

_LONGEST_PAUSE = 3000  # milliseconds, within a sentence
_TAG = re.compile(
    r"<rt>.*?</rt>|</?(?:[biusv]|font|c|lang|ruby)(?:[.\s][^>]*)?>|<[\d:.]+>|\{\\[^}]*\}"
)
_SPEAKER, _DOTS = re.compile(r"^[-\u2010\u2013\u2014]\s*(?=\D)"), r"(?:\.\.\.|\u2026)"


def read_subtitles(path: AnyPath, encoding: str | None) -> list[Paragraph]:
    from pysubs2 import SSAFile

    # Only blocks with a time are cues, and what stands above the time is a cue's name.
    blocks = re.split(r"\n\s*\n", text := "\n".join(lines_within_limit(path, encoding)))
    timed = (re.search(r"^[^\n]*\d\s*-->.*", own, re.M | re.S) for own in blocks)
    kind = "vtt" if text.lstrip().startswith("WEBVTT") else "srt"
    is_note = [kind == "vtt" and own.startswith(("NOTE", "STYLE", "REGION")) for own in blocks]
    cues = "".join(
        f"1\n{own[0]}\n\n"
        for own, is_other in zip(timed, is_note, strict=True)
        if own and not is_other
    )
    events = SSAFile.from_string(cues, kind, keep_html_tags=True).events
    if text.strip() and not events:
        raise InputError(f"{path}: not SRT or WebVTT subtitles; it has no cue with a time")
    flow, before, end = Flow(), "", 0
    for event in events:
        lines = [
            own
            for line in event.text.split(r"\N")
            if (own := html.unescape(_TAG.sub("", line)).strip())
        ]
        for k, line in enumerate(lines):
            goes_on = re.search(f"{_DOTS}$", before) and re.match(_DOTS, line)
            is_paused = event.start - end > _LONGEST_PAUSE and not line[0].islower()
            if _SPEAKER.match(line) or (
                not k
                and not goes_on
                and (CLOSED.search(before) or is_paused)
                and not line[0].islower()
            ):
                flow.end_paragraph()
            flow.add("\n" + _SPEAKER.sub("", re.sub(f"^{_DOTS}", "", line) if goes_on else line))
            before = line
        end = event.end
    return flow.taken()


SUBTITLES = DocumentFormat(read_subtitles, (".srt", ".vtt"))
