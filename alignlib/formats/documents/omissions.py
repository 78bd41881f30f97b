"""The text of a document that is in none of its paragraphs, and why."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from enum import StrEnum
from typing import NamedTuple

_MOST_PAGES_LISTED = 10


class Cause(StrEnum):
    """Why text is left out, in the words of `documents.tsv`."""

    CODE = "code"
    MARKUP = "site markup"
    HIDDEN = "hidden text"
    COMMENTS = "comments"
    FIELDS = "form fields"
    DELETIONS = "tracked deletions"
    FURNITURE = "headers, footers and page numbers"
    CONTENTS = "table of contents"
    LABELS = "note marks and labels"
    RUBY = "ruby"
    GRAPHICS = "charts and drawings"
    SOUNDS = "sound cues and speakers"
    OTHER_LANGUAGE = "other language"
    UNKNOWN_CHARACTERS = "unknown characters"
    BROKEN_FONT = "broken font"
    DAMAGE = "damage"
    SCAN = "scan"


# The reader would have read these if it could. It leaves out the others on purpose.
LOSSES = frozenset((Cause.UNKNOWN_CHARACTERS, Cause.BROKEN_FONT, Cause.DAMAGE, Cause.SCAN))


class Omission(NamedTuple):
    """Some text that is left out. That of a scanned or damaged page is unknown, and so empty."""

    cause: Cause
    text: str
    page: int | None = None  # from 1, for a loss in a PDF

    @property
    def characters(self) -> int:
        return count_characters(self.text)


def count_characters(text: str) -> int:
    """Count the characters other than white space."""
    return sum(map(len, text.split()))


def described(omissions: Iterable[Omission]) -> str:
    """Sum omissions up by their cause, as in `code: 120; scan on page 3, 4`."""
    characters = Counter[Cause]()
    pages: dict[Cause, set[int]] = defaultdict(set)
    for omission in omissions:
        characters[omission.cause] += omission.characters
        if omission.page:
            pages[omission.cause].add(omission.page)
    entries = []
    for cause, count in characters.most_common():
        where = f" on page {_listed(sorted(pages[cause]))}" if pages[cause] else ""
        if count:
            entries.append(f"{cause}{where}: {count}")
        elif where:
            entries.append(f"{cause}{where}")
    return "; ".join(entries)


def _listed(pages: list[int]) -> str:
    listed = ", ".join(map(str, pages[:_MOST_PAGES_LISTED]))
    others = len(pages) - _MOST_PAGES_LISTED
    return f"{listed} and {others} more" if others > 0 else listed
