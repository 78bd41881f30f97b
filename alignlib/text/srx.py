"""Splitting by the rules of an SRX file, as translation tools do."""

from dataclasses import dataclass
from itertools import accumulate, pairwise
from typing import NamedTuple

import regex

from alignlib.errors import InputError
from alignlib.text.java_regex import compiled
from alignlib.text.split import icu_sentences

_PATIENCE = 10  # seconds for one expression on one paragraph
_SPACES = regex.compile(r"\s*")


class Rule(NamedTuple):
    breaks: bool
    pattern: "regex.Pattern[str]"  # each match ends where the rule applies

    @staticmethod
    def of(breaks: bool, before: str, after: str, is_ascii: bool = False) -> "Rule":
        """Compile a rule. A faulty expression raises `regex.error`."""
        return Rule(breaks, compiled(before, is_ascii, followed_by=after))


@dataclass(frozen=True)
class Segmentation:
    """The rules of an SRX file, by a pattern of language codes."""

    maps: tuple[tuple["regex.Pattern[str]", tuple[Rule, ...]], ...]
    cascades: bool
    starts_from_icu: bool = False  # ICU's breaks hold wherever no rule matches
    ranges: "regex.Pattern[str] | None" = None  # each match is a segment, whatever the rules say

    def rules(self, language: str | None) -> list[Rule]:
        fitting = [rules for pattern, rules in self.maps if pattern.fullmatch(language or "")]
        return [rule for rules in (fitting if self.cascades else fitting[:1]) for rule in rules]

    def can_break(self, language: str | None) -> bool:
        return self.starts_from_icu or any(rule.breaks for rule in self.rules(language))

    def split(self, paragraph: str, language: str | None) -> list[str]:
        """Split a paragraph into pieces that add up to it: each keeps the space that follows it."""
        try:
            breaks = self._breaks(paragraph, language)
        except TimeoutError:
            raise InputError(
                f"an SRX rule takes over {_PATIENCE} s on {paragraph[:40]!r}"
            ) from None
        cuts = [0]
        for position in sorted({*breaks, len(paragraph)}):
            if position > cuts[-1]:
                cuts.append(_SPACES.match(paragraph, position).end())
        return [paragraph[start:end] for start, end in pairwise(cuts)]

    def _breaks(self, paragraph: str, language: str | None) -> set[int]:
        """At each place the first rule that matches decides, so that rule is applied last."""
        breaks = _icu_breaks(paragraph, language) if self.starts_from_icu else set()
        for rule in reversed(self.rules(language)):
            matches = rule.pattern.finditer(paragraph, timeout=_PATIENCE)
            if rule.breaks:
                breaks.update(match.end() for match in matches)
            elif breaks:
                breaks.difference_update(match.end() for match in matches)
        if self.ranges:
            for match in self.ranges.finditer(paragraph, timeout=_PATIENCE):
                breaks.difference_update(range(*match.span()))
                breaks.update(match.span())
        return breaks


def _icu_breaks(paragraph: str, language: str | None) -> set[int]:
    """Give ICU's breaks before the space between two sentences, where rules expect them."""
    sentences = icu_sentences(paragraph, language)
    starts = accumulate(map(len, sentences), initial=0)
    return {start + len(text.rstrip()) for start, text in zip(starts, sentences[:-1], strict=False)}
