"""Lines that a margin broke, joined again. A document's own words show which hyphens are real."""

import re
from collections import Counter
from collections.abc import Iterable
from itertools import pairwise

from alignlib.text.scripts import space_between

CLOSED = re.compile(r"""[.!?:。！？：][\s"'”’»«“)\]」』）]*$""")  # noqa: RUF001
BULLET = re.compile(r"\s*(?:[-*•◦▪‣–]\s|[•◦▪‣]|\(?(?:\d{1,2}|[a-z])[.)]\s)")  # noqa: RUF001
_WORD = re.compile(r"\w+(?:[-\u2010]\w+)*")
_BROKEN = re.compile(r"(\w+)[-\u2010]$")
# Conjunctions that may follow a suspended hyphen, as in "Ein- und Ausgang".
_SUSPENDING = frozenset("and or und oder bzw sowie en of och eller og ja és".split())


class Wrapping:
    """A document's words, as evidence of which hyphens at its lines' ends belong to a word."""

    def __init__(self, lines: Iterable[str]) -> None:
        words = Counter[str]()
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

    def joined(self, lines: list[str]) -> str:
        pieces = lines[:1]
        for line in lines[1:]:
            pieces[-1] = self._ending(pieces[-1], line)
            pieces.append(line)
        return "".join(pieces)

    def _ending(self, line: str, following: str) -> str:
        """Give a line as it is to stand before the next: with a space, a hyphen or neither."""
        if line.endswith("\xad"):
            return line[:-1]
        broken = _BROKEN.search(line[-60:])
        rest = re.match(r"\w+", following)
        if not broken or not rest:
            is_dashed = re.search(r"\S[/\u2014]$", line[-2:]) and rest
            return line + ("" if is_dashed else space_between(line, following))
        head, tail = broken[1].lower(), rest[0].lower()
        whole = self._words[head + tail]
        hyphenated = self._words[f"{head}-{tail}"]
        if whole or hyphenated:
            return line[:-1] if whole > hyphenated else line
        if rest[0] in _SUSPENDING and following[rest.end() :].startswith((" ", ". ")):
            return f"{line} "
        is_one_word = (
            (head + tail).isalpha()
            and rest[0].isupper() == broken[1].isupper()
            and not rest[0].istitle()
        )
        are_words = (
            min(len(head), len(tail)) > 3
            and self._words[tail]
            and self._words[head]
            and self._heads[head]
        )
        return line[:-1] if is_one_word and len(head) > 1 and not are_words else line
