"""Lines that a margin broke, joined again. A document's own words show which hyphens are real."""

import re
from collections import Counter
from collections.abc import Iterable
from itertools import pairwise

from alignlib.text.scripts import space_between

CLOSED = re.compile(r"""[.!?:。！？：।॥؟۔։።][\s"'”’»«“)\]」』）]*$""")  # noqa: RUF001
BULLET = re.compile(r"\s*(?:[-*•◦▪‣–—]\s|[•◦▪‣]|\(?(?:\d{1,2}|[a-z])[.)]\s)")  # noqa: RUF001
_WORD = re.compile(r"\w+(?:[-\u2010]\w+)*")
_BROKEN = re.compile(r"(\w+)[-\u2010]$")
# Conjunctions that may follow a suspended hyphen, as in "Ein- und Ausgang".
_SUSPENDING = frozenset("and or und oder bzw sowie en of och eller og ja és".split())
# A longer document hyphenates only if this share of its broken words also stand whole in it.
_MANY_LINES = 150
_KNOWN_SHARE = 0.1


def _halves(line: str, following: str) -> tuple[str, str] | None:
    """Give the letters before and after a hyphen that ends a line, if one does."""
    broken = line.endswith(("-", "\u2010")) and _BROKEN.search(line[-60:])
    rest = broken and re.match(r"\w+", following)
    return (broken[1], rest[0]) if broken and rest else None


class Wrapping:
    """A document's words, as evidence of which hyphens at its lines' ends belong to a word."""

    def __init__(self, lines: Iterable[str]) -> None:
        words = Counter[str]()
        lines = list(lines)
        follows_hyphen = False
        for line in lines:
            whole_words = _WORD.findall(line.lower())
            ends_in_hyphen = line.endswith(("-", "\u2010", "\xad"))
            if ends_in_hyphen:
                whole_words = whole_words[:-1]
            words.update(whole_words[1:] if follows_hyphen else whole_words)
            follows_hyphen = ends_in_hyphen
        self._words = Counter[str]()  # and each two parts of a compound
        for word, count in words.items():
            parts = re.split("[-\u2010]", word)
            for part in (*parts, *map("-".join, pairwise(parts))):
                self._words[part] += count
        self._heads = Counter(word.partition("-")[0] for word in self._words if "-" in word)
        broken_words = [halves for pair in pairwise(lines) if (halves := _halves(*pair))]
        known = sum(self._words[(head + tail).lower()] > 0 for head, tail in broken_words)
        self._hyphenates = len(lines) < _MANY_LINES or known > _KNOWN_SHARE * len(broken_words)

    def joined(self, lines: list[str]) -> str:
        pieces = lines[:1]
        for line in lines[1:]:
            pieces[-1] = self.ending(pieces[-1], line)
            pieces.append(line)
        return "".join(pieces)

    def ending(self, line: str, following: str) -> str:
        """Give a line as it is to stand before the next: with a space, a hyphen or neither."""
        if line.endswith("\xad"):
            return line[:-1]
        halves = _halves(line, following)
        if not halves:
            is_dashed = re.match(r"\S[/\u2013\u2014]\w", line[-2:] + following[:1])
            return line + ("" if is_dashed else space_between(line, following))
        start, rest = halves
        head, tail = start.lower(), rest.lower()
        whole = self._words[head + tail]
        hyphenated = self._words[f"{head}-{tail}"]
        if whole or hyphenated:
            return line[:-1] if whole > hyphenated else line
        if rest in _SUSPENDING and following[len(rest) :].startswith((" ", ". ")):
            return f"{line} "
        is_one_word = (
            self._hyphenates
            and (head + tail).isalpha()
            and rest.isupper() == start.isupper()
            and not rest.istitle()
            and "/" not in line.rpartition(" ")[2] + following.partition(" ")[0]
        )
        are_words = (
            min(len(head), len(tail)) > 3
            and self._words[tail]
            and self._words[head]
            and self._heads[head]
        )
        return line[:-1] if is_one_word and len(head) > 1 and not are_words else line
