"""From a term's occurrences to its entry in the glossary, and how useful that is."""

import math
import re
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import groupby, product
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from alignlib.arrays import to_numpy
from alignlib.terms.counterparts import IN_LONGER, UNTRANSLATED
from alignlib.terms.language import Language
from alignlib.terms.occurrences import BLOCK_ROWS, WEIGHT_SCALE, OccurrenceRow, example_place
from alignlib.terms.translations import (
    Pair,
    Translation,
    headwords,
    merged_by_ending,
    usual_spellings,
)
from alignlib.text.languages import Languages
from alignlib.text.lemmas import base_forms
from alignlib.text.normalize import fold

_LEAST_CONFIDENCE = 0.1  # of a single word
_LEAST_PHRASE_CONFIDENCE = 3 * _LEAST_CONFIDENCE
_NOUN_SHARE = 0.3  # a term that ends a noun phrase this often is taken for a noun
_LEAST_RIVAL = 0.05  # of a term's translations
_MOST_SHOWN = 8  # variants, and rivals
_IN_LONGER_DISCOUNT = 0.7  # of an occurrence inside a longer phrase
_PARTICIPLE = re.compile(r"[aeiouy][a-z]*[a-df-z]ed$")
# The factors of a rank
_CONFIDENCE_POWER = 0.6
_NO_NOUN_FACTOR = 0.1
_COMMON_WORD_FACTOR = 0.9  # for each side that is on a stop list
_TWO_COMMON_WORDS_FACTOR = 0.1
_COPY_FACTOR = 0.55
_PHRASE_FACTOR = 1.1


class Rival(NamedTuple):
    """Another translation of a term."""

    text: str
    share: float
    occurrences: int


class TermEntry(NamedTuple):
    """A line of the glossary. The defaults are for an accepted pair that the text lacks."""

    source: str
    target: str
    is_accepted: bool
    rank: float = 0  # the higher, the more useful
    frequency: int = 0
    confidence: float = 1.0
    source_variants: Sequence[str] = ()
    target_variants: Sequence[str] = ()
    rivals: Sequence[Rival] = ()
    example_place: int = 0  # see `occurrences.example_place`
    example: Pair | None = None  # the text of that row, once it has been fetched


@dataclass
class _Term:
    """All occurrences of one source term, added up."""

    sources: Counter[str] = field(default_factory=Counter)  # its forms
    translations: dict[int, Translation] = field(default_factory=dict)  # by their keys
    heads: int = 0  # times that it ends a noun phrase
    blocks: int = 0  # of rows, that it occurs in
    in_longer: int = 0  # times that its words are linked to the translation of a longer phrase

    def add(self, row: OccurrenceRow) -> None:
        self.sources[row.source] += row.occurrences
        self.heads += row.heads
        if row.target_key == IN_LONGER:
            self.in_longer += row.occurrences
        elif row.target_key != UNTRANSLATED:
            if row.target_key not in self.translations:
                self.translations[row.target_key] = Translation()
            translation = self.translations[row.target_key]
            translation.forms[row.target] += row.occurrences
            translation.pairs[row.source, row.target] += row.occurrences
            translation.weight += row.weight / WEIGHT_SCALE
            translation.example = min(translation.example, row.example)

    @property
    def frequency(self) -> int:
        return self.sources.total()

    @property
    def head_share(self) -> float:
        return self.heads / self.frequency


@dataclass(frozen=True)
class Ranking:
    """Makes the entries, given what holds for the whole corpus."""

    languages: tuple[Language, Language]
    rows: int
    linker_targets: Mapping[str, str]  # by folded source, the one that the linker chose most often
    verdicts: Mapping[Pair, bool]  # by folded pair

    @property
    def _codes(self) -> Languages:
        source, target = self.languages
        return source.code, target.code

    def entries(self, occurrences: pa.Table, blocks: Mapping[int, int]) -> Iterator[TermEntry]:
        """Give the entries of the terms that recur.

        The table has all occurrences of its terms, and `blocks` says how many blocks each is in.
        """
        term_ids = to_numpy(occurrences["source_key"].combine_chunks().dictionary_encode().indices)
        frequencies = np.bincount(term_ids, to_numpy(occurrences["occurrences"]))
        recurring = occurrences.filter(frequencies[term_ids] >= 2)
        order = [(name, "ascending") for name in ("source_key", "source", "target", "target_key")]
        rows = map(OccurrenceRow, *recurring.sort_by(order).to_pydict().values())
        for key, rows_of_term in groupby(rows, lambda row: row.source_key):
            term = _Term(blocks=blocks[key])
            for row in rows_of_term:
                term.add(row)
            if entry := self._entry(term):
                yield entry

    def _entry(self, term: _Term) -> TermEntry | None:
        translations = self._best_first(
            [each for each in term.translations.values() if not self._is_stray(each, term)]
        )
        if not translations:
            return None
        best = translations[0]
        source, target = headwords(term.sources, best, self._codes)
        confidence = self._confidence(term, best, source, target)
        if not best.verdict and _is_weak(term, best, source, confidence):
            return None
        return TermEntry(
            source,
            target,
            is_accepted=bool(best.verdict),
            rank=self._rank(term, best, (source, target), confidence),
            frequency=term.frequency,
            confidence=round(confidence, 2),
            source_variants=_variants(term.sources, source),
            target_variants=_variants(best.forms, target),
            rivals=_rivals(translations),
            example_place=example_place(best.example),
        )

    def _is_stray(self, translation: Translation, term: _Term) -> bool:
        """Tell whether a translation is a function word that the term mostly does without."""
        function_words = self.languages[1].function_words
        is_function_word = all(fold(form) in function_words for form in translation.forms)
        return is_function_word and 2 * translation.forms.total() <= term.frequency

    def _best_first(self, translations: list[Translation]) -> list[Translation]:
        """Give those that are not rejected: an accepted one first, and then the strongest."""
        if sum(translation.forms.total() for translation in translations) < 2:
            return []
        for translation in translations:
            translation.verdict = self._verdict(translation)
        merged = merged_by_ending(translations)
        allowed = (translation for translation in merged if translation.verdict is not False)
        return sorted(
            allowed, key=lambda translation: (not translation.verdict, -translation.weight)
        )

    def _verdict(self, translation: Translation) -> bool | None:
        """Give the verdict on any of its forms. To accept one outweighs rejecting another."""
        if not self.verdicts:
            return None
        pairs = (pair for forms in translation.pairs for pair in self._with_base_forms(forms))
        return max((self.verdicts[pair] for pair in pairs if pair in self.verdicts), default=None)

    def _with_base_forms(self, pair: Pair) -> Iterator[Pair]:
        """Give a pair folded, and with either side in its base form, as a headword may be."""
        sources, targets = (
            {fold(form), fold(base_forms([form], code)[0])}
            for form, code in zip(pair, self._codes, strict=True)
        )
        return product(sources, targets)

    def _confidence(self, term: _Term, best: Translation, source: str, target: str) -> float:
        """Give the share of the term's occurrences that have this translation.

        One inside a longer phrase says little against it, and the linker's agreement adds a little.
        """
        confidence = best.weight / (term.frequency - _IN_LONGER_DISCOUNT * term.in_longer + 1)
        if fold(self.linker_targets.get(fold(source), "")) == fold(target):
            confidence += (1 - confidence) * confidence / 3
        return confidence

    def _rank(self, term: _Term, best: Translation, pair: Pair, confidence: float) -> float:
        """Favour frequent nouns and phrases with a sure translation, which are no everyday words."""
        source, target = pair
        is_common = [
            fold(headword) in language.common_words
            for headword, language in zip(pair, self.languages, strict=True)
        ]
        # A borrowed word that takes the target language's endings is a word of that language.
        is_copied = fold(source) == fold(target)
        is_copied = is_copied and {*map(fold, best.forms)} <= {*map(fold, term.sources)}
        is_german_noun = source.islower() and target.istitle()
        rank = math.log1p(term.frequency) * confidence**_CONFIDENCE_POWER
        rank *= _NO_NOUN_FACTOR + min(self._noun_share(term) / _NOUN_SHARE, 1)
        rank *= self._burstiness(term)
        copy_factor = _COPY_FACTOR if is_copied else 1
        phrase_factor = _PHRASE_FACTOR if " " in source else 1
        rank *= _COMMON_WORD_FACTOR ** sum(is_common) * copy_factor * phrase_factor
        is_function_word = fold(target) in self.languages[1].function_words
        if (all(is_common) or is_function_word) and not is_german_noun:
            rank *= _TWO_COMMON_WORDS_FACTOR
        return float(rank)

    def _noun_share(self, term: _Term) -> float:
        """Tell how often a term seems a noun. The `failed` of "Connection failed" only stands like one."""
        if self.languages[0].code != "en":
            return term.head_share
        participles = sum(count for form, count in term.sources.items() if _PARTICIPLE.search(form))
        return 0 if 2 * participles > term.frequency else term.head_share

    def _burstiness(self, term: _Term) -> float:
        """Give a factor from 1 to 1.3, since a subject's words come in clusters and others do not."""
        blocks = max(self.rows / BLOCK_ROWS, 1)
        blocks_by_chance = blocks * -math.expm1(-term.frequency / blocks)
        clustering = math.log2(blocks_by_chance / max(term.blocks, 1))
        return 1 + 0.3 * min(max(clustering, 0), 1)


def _is_weak(term: _Term, best: Translation, source: str, confidence: float) -> bool:
    """Tell whether an entry is too doubtful to be listed. A phrase has to meet more."""
    if " " not in source:
        return confidence < _LEAST_CONFIDENCE
    is_noun = term.head_share >= _NOUN_SHARE
    return confidence < _LEAST_PHRASE_CONFIDENCE or not is_noun or best.forms.total() < 2


def _variants(forms: Counter[str], headword: str) -> list[str]:
    others = [form for form in usual_spellings(forms) if fold(form) != fold(headword)]
    return others[:_MOST_SHOWN]


def _rivals(translations: list[Translation]) -> list[Rival]:
    """List the translations after the best that are not too rare."""
    total = sum(translation.forms.total() for translation in translations)
    rivals = []
    for translation in translations[1 : 1 + _MOST_SHOWN]:
        count = translation.forms.total()
        rivals.append(Rival(usual_spellings(translation.forms)[0], count / total, count))
    return [rival for rival in rivals if rival.share >= _LEAST_RIVAL]
