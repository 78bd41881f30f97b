"""Why a pair scores low, in words that a person can check against its text."""

from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from alignlib.arrays import Array
from alignlib.filters.classifier.coverage import (
    EXPECTED,
    IS_WORD,
    LENGTH,
    RARITY,
    Coverage,
    SideFacts,
)
from alignlib.filters.classifier.foreign import SideLanguage
from alignlib.filters.classifier.mismatches import lacking, lone_names
from alignlib.links import Links
from alignlib.text.tokenize import Tokens
from alignlib.words.bitext import Bitext, Side

_MOST_SHOWN = 4  # words
_WELL_KNOWN = 0.4  # the share of a word's tokens that other rows translate
_MOSTLY = 0.75
_SHARES = (0.4, "half"), (0.6, "two thirds"), (_MOSTLY, "most")
_FEW_WORDS = 4  # of which a share says nothing
_LOPSIDED = 0.2  # by which one side's share has to exceed the other's
_MUCH_COPIED = 0.3  # of a side's words


class _Gaps(NamedTuple):
    """What one side of a pair has that the other does not translate."""

    words: int  # all of them
    share: float  # of those, with no counterpart
    examples: list[str]  # the most telling, in their order
    has_known_word: bool
    is_foreign: bool
    copied: list[str]  # the words that the other side merely repeats
    characters: int


def explanations(coverage: Coverage, tokens: list[Tokens], links: Links) -> list[str]:
    """Give a sentence for each pair, from its two sides' tokens and its links."""
    source, target = map(Side.of, tokens)
    facts = coverage.facts(Bitext(np.arange(len(links)), source, target), links)
    languages = [SideLanguage.of(forms.vocabulary) for forms in coverage.forms]
    of_source = _gaps(tokens[0], source, target, facts[0], languages[0])
    of_target = _gaps(tokens[1], target, source, facts[1], languages[1])
    return list(map(_worded, of_source, of_target))


def _gaps(
    tokens: Tokens, side: Side, other: Side, facts: SideFacts, language: SideLanguage
) -> Iterator[_Gaps]:
    is_word = facts.of_tokens(IS_WORD) > 0
    is_unshared = lacking(side, other, among=is_word)
    is_missing = is_unshared & facts.is_uncovered
    is_copied = is_word & ~is_unshared
    expected = np.where(lone_names(side, other, facts), 1, facts.of_tokens(EXPECTED))
    weights = (expected + 0.1) * facts.of_tokens(RARITY)
    is_foreign = language.is_foreign(side, other)
    characters = facts.sums(facts.of_tokens(LENGTH))
    for row, (start, stop) in enumerate(pairwise(tokens.offsets)):
        missing = start + np.flatnonzero(is_missing[start:stop])
        telling = np.sort(missing[np.argsort(-weights[missing], kind="stable")[:_MOST_SHOWN]])
        words = int(is_word[start:stop].sum())
        yield _Gaps(
            words,
            len(missing) / max(words, 1),
            _distinct_words(tokens, telling),
            bool((expected[missing] > _WELL_KNOWN).any()),
            bool(is_foreign[row]),
            _distinct_words(tokens, start + np.flatnonzero(is_copied[start:stop])),
            int(characters[row]),
        )


def _distinct_words(tokens: Tokens, places: Array) -> list[str]:
    return list(dict.fromkeys(tokens.types.take(tokens.ids[places]).to_pylist()))


def _worded(source: _Gaps, target: _Gaps) -> str:
    sides = ("source", source), ("target", target)
    if foreign := [name for name, gaps in sides if gaps.is_foreign]:
        return (
            f"the {foreign[0]} has function words of another language than the other {foreign[0]}s"
        )
    if min(source.share, target.share) >= _MOSTLY:
        if source.has_known_word or target.has_known_word:
            known = source if source.has_known_word else target
            return f"hardly a word has a translation on the other side{_such_as(known)}"
        return "no other row bears out any of its words as translations"
    if source.share * source.words >= target.share * target.words:
        if part := _part(source, target):
            return f"the target leaves {part} of the source untranslated{_such_as(source)}"
    elif part := _part(target, source):
        return f"{part} of the target translates nothing in the source{_such_as(target)}"
    lists = [f"{_listed(gaps.examples)} in the {name}" for name, gaps in sides if gaps.examples]
    if lists:
        return f"no translation was found for {', nor for '.join(lists)}"
    if len(target.copied) > _MUCH_COPIED * target.words:
        return f"the target repeats words of the source, such as {_listed(target.copied)}"
    lengths = f"{source.characters} characters against {target.characters}"
    return f"every word has a translation, but the punctuation or the lengths do not fit: {lengths}"


def _part(gaps: _Gaps, other: _Gaps) -> str | None:
    if gaps.words < _FEW_WORDS or gaps.share < other.share + _LOPSIDED:
        return None
    return next((name for least, name in reversed(_SHARES) if gaps.share >= least), None)


def _such_as(gaps: _Gaps) -> str:
    return f", such as {_listed(gaps.examples)}"


def _listed(words: list[str]) -> str:
    return ", ".join(f'"{word}"' for word in words[:_MOST_SHOWN])
