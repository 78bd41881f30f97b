"""Splitting by the rules of an SRX file, as translation tools do."""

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
        """Raises `regex.error`."""
        before, after = map(_from_java, (before, after))
        return Rule(breaks, regex.compile(f"(?<={before})(?={after})"))


def _from_java(pattern: str) -> str:
    pattern = regex.sub(r"\\Q(.*?)(?:\\E|$)", lambda own: regex.escape(own[1]), pattern)
    pattern = regex.sub(r"\\x\{(\w+)\}", lambda own: f"\\U{own[1]:0>8}", pattern)
    return regex.sub(
        r"^\(\?([a-z]+)\)(.*)", r"(?\1:\2)", pattern.replace("(?U)", ""), flags=regex.S
    )


@dataclass(frozen=True)
class Segmentation:
    maps: tuple[
        tuple["regex.Pattern[str]", tuple[Rule, ...]], ...
    ]  # by a pattern of language codes
    cascades: bool

    def rules(self, language: str | None) -> list[Rule]:
        fitting = [rules for pattern, rules in self.maps if pattern.fullmatch(language or "")]
        return [rule for rules in (fitting if self.cascades else fitting[:1]) for rule in rules]

    def split(self, paragraph: str, language: str | None) -> list[str]:
        """At each place, the first rule that matches decides."""
        rules, cuts = self.rules(language), set()
        try:
            for k, rule in enumerate(rules):
                for at in (
                    (own.start() for own in rule.both.finditer(paragraph, timeout=_PATIENCE))
                    if rule.breaks
                    else ()
                ):
                    earlier = (
                        own for own in rules[:k] if own.both.match(paragraph, at, timeout=_PATIENCE)
                    )
                    if next(earlier, rule).breaks:
                        cuts.add(len(paragraph) - len(paragraph[at:].lstrip()))
        except TimeoutError:
            raise InputError(
                f"an SRX rule takes over {_PATIENCE} s on {paragraph[:40]!r}"
            ) from None
        return [paragraph[a:b] for a, b in pairwise(sorted({0, *cuts, len(paragraph)}))]
