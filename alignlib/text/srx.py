"""Splitting by the rules of an SRX file, as translation tools do."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import regex

from alignlib.errors import InputError

_PATIENCE = 10  # seconds for one expression on one paragraph


class Rule(NamedTuple):
    breaks: bool
    both: "regex.Pattern[str]"  # matches, with no width, where it applies

    @staticmethod
    def of(breaks: bool, before: str, after: str) -> "Rule":
        """Compile a rule. A faulty expression raises `regex.error`."""
        before, after = map(_from_java, (before, after))
        return Rule(breaks, regex.compile(f"(?<={before})(?={after})"))


def _from_java(pattern: str) -> str:
    pattern = regex.sub(r"\\Q(.*?)(?:\\E|$)", lambda quoted: regex.escape(quoted[1]), pattern)
    pattern = regex.sub(r"\\x\{(\w+)\}", lambda code: f"\\U{code[1]:0>8}", pattern)
    pattern = pattern.replace("(?U)", "")
    return regex.sub(r"^\(\?([a-z]+)\)(.*)", r"(?\1:\2)", pattern, flags=regex.S)


@dataclass(frozen=True)
class Segmentation:
    """The rules of an SRX file, by a pattern of language codes."""

    maps: tuple[tuple["regex.Pattern[str]", tuple[Rule, ...]], ...]
    cascades: bool

    def rules(self, language: str | None) -> list[Rule]:
        fitting = [rules for pattern, rules in self.maps if pattern.fullmatch(language or "")]
        return [rule for rules in (fitting if self.cascades else fitting[:1]) for rule in rules]

    def split(self, paragraph: str, language: str | None) -> list[str]:
        """At each place, the first rule that matches decides."""
        try:
            breaks = set(_breaks(paragraph, self.rules(language)))
        except TimeoutError:
            raise InputError(
                f"an SRX rule takes over {_PATIENCE} s on {paragraph[:40]!r}"
            ) from None
        after_spaces = (len(paragraph) - len(paragraph[at:].lstrip()) for at in breaks)
        cuts = sorted({0, *after_spaces, len(paragraph)})
        return [paragraph[start:end] for start, end in pairwise(cuts)]


def _breaks(paragraph: str, rules: list[Rule]) -> Iterator[int]:
    for number, rule in enumerate(rules):
        if not rule.breaks:
            continue
        for match in rule.both.finditer(paragraph, timeout=_PATIENCE):
            at = match.start()
            earlier = (
                other
                for other in rules[:number]
                if other.both.match(paragraph, at, timeout=_PATIENCE)
            )
            if next(earlier, rule).breaks:
                yield at
