"""Pairs whose text was once decoded wrongly, as in "fÃ©vrier"."""

import re
from dataclasses import dataclass
from typing import TYPE_CHECKING

from alignlib.filters.base import Filter
from alignlib.options import option

if TYPE_CHECKING:
    from alignlib.arrays import Array
    from alignlib.filters.candidates import Candidates

# Any text that `ftfy` could find garbled has one of these: what the first byte of a character in
# UTF-8 becomes in a Western, Cyrillic or Mac encoding, and then what the second does.
_SECOND_BYTE = r"\x{80}-\x{bf}\x{152}-\x{192}\x{2c6}-\x{2dd}\x{2013}-\x{203a}\x{20ac}\x{2122}"
_SUSPECT = (
    rf"[\x{{c2}}-\x{{f4}}\x{{102}}\x{{139}}][{_SECOND_BYTE}]|[\x{{c2}}-\x{{c5}}] "
    rf"|[\x{{420}}\x{{421}}\x{{413}}\x{{432}}][{_SECOND_BYTE}\x{{402}}-\x{{40f}}\x{{452}}-\x{{45f}}]"
    r"|[\x{221a}\x{201a}][\x{a0}-\x{2265}]|\x{fffd}|[a-z]\?[a-z]"
)
# A letter that was replaced, and a first byte whose second has been dropped or made a space
_LOST_LETTER = re.compile(
    r"\w\ufffd|\ufffd\w|[a-z]\?[a-z]{2,}\?[a-z]|[a-z][\xc3-\xc5] |(?:^| )\xc3 [a-z]"
)


@dataclass(frozen=True)
class Mojibake(Filter):
    meaning = "the text is garbled by a wrong encoding"

    keep_mojibake: bool | None = option(None, bool, "keep pairs garbled by a wrong encoding")

    def rejects(self, rows: "Candidates", undecided: "Array") -> "Array | bool":
        import pyarrow.compute as pc

        from alignlib.arrays import to_numpy

        if self.keep_mojibake:
            return False
        are_suspect = (pc.match_substring_regex(texts, _SUSPECT) for texts in rows.texts)
        is_read = undecided & to_numpy(pc.or_(*are_suspect))
        is_garbled = is_read.copy()
        is_garbled[is_read] = [any(map(_garbled_word, pair)) for pair in rows.where(is_read).pairs]
        return is_garbled

    def details(self, rows: "Candidates") -> list[str]:
        words = (_garbled_word(source) or _garbled_word(target) for source, target in rows.pairs)
        return [f'as in "{word}"' if word else "" for word in words]


def _garbled_word(text: str) -> str | None:
    from ftfy.badness import BADNESS_RE

    garbled = _LOST_LETTER.search(text) or BADNESS_RE.search(text)
    if not garbled:
        return None
    start = text.rfind(" ", 0, garbled.start()) + 1
    rest_of_word = text[garbled.end() :].partition(" ")[0]
    return text[start : garbled.end()] + rest_of_word
