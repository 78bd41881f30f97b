"""What the parsers of subtitles give, and the times and lines of a cue."""

import re
from typing import NamedTuple

from alignlib.formats.documents.omissions import Omission

# Hours and the fraction may be missing, and editors put all sorts of marks before the fraction.
TIME = r"-?\d{1,4}(?:: ?\d{1,2}){1,2}(?:[.,:] ?\d{1,9})?"
_TIME_PARTS = re.compile(r"(-?)(?:(\d+):)?(\d+):(\d+)(?:[.,:](\d+))?")
# White space, byte-order marks and marks of the writing direction
_PADDING = " \u200b\u200e\u200f\u202a\u202b\u202c\ufeff"


class Cue(NamedTuple):
    """Some lines that are shown together, with their times in seconds."""

    start: float
    end: float
    lines: list[str]
    is_sign: bool = False  # it translates writing in the picture, and is no part of the dialogue


class Track(NamedTuple):
    """The cues of a file, and its text that is in none of them."""

    cues: list[Cue]
    omissions: list[Omission]


def seconds_of(time: str) -> float:
    """Convert a time that matches `TIME`."""
    parts = _TIME_PARTS.fullmatch(time.replace(" ", ""))
    assert parts
    sign, hours, minutes, seconds, fraction = parts.groups("0")
    total = 3600 * int(hours) + 60 * int(minutes) + float(f"{seconds}.{fraction}")
    return -total if sign else total


def shown_lines(text: str) -> list[str]:
    """Give the lines that are not blank, with single spaces between their words."""
    lines = (re.sub(r"[ \t]+", " ", line).strip().strip(_PADDING) for line in text.split("\n"))
    return [line for line in lines if line.strip()]
