"""From a term's sightings to its entry, and how useful that is."""

import math
from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from itertools import groupby
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa

from alignlib.arrays import to_numpy
from alignlib.terms.language import Language
from alignlib.text.normalize import fold
from alignlib.text.scripts import UNSPACED

_LEAST_CONFIDENCE, _LEAST_RIVAL, _MOST_SHOWN = 0.1, 0.05, 8
_SHORTEST_STEM, _LONGEST_ENDING = 4, 3
Pair = tuple[str, str]


class Entry(NamedTuple):
    rank: float
    source: str
    target: str
    verdict: str | None
    frequency: int
    confidence: float
    source_variants: list[str]
    target_variants: list[str]
    rivals: list[tuple[str, float, int]]  # with their shares and counts
    example: int


@dataclass
class _Rendering:
    """One translation of a term, in all its inflections."""

    forms: Counter[str] = field(default_factory=Counter)
    beside: Counter[Pair] = field(default_factory=Counter)
    weight: float = 0
    example: int = 2**62

    def take_in(self, other: "_Rendering") -> None:
        self.forms.update(other.forms)
        self.beside.update(other.beside)
        self.weight, self.example = self.weight + other.weight, min(self.example, other.example)


@dataclass(frozen=True)
class Ranking:
    languages: tuple[Language, Language]
    rows: int
    linked: Mapping[
        str, tuple[str, int]
    ]  # by folded source: the linker's usual target, and its links
    verdicts: Mapping[Pair, bool]  # by folded pair

    def entries(self, sightings: pa.Table) -> Iterator[Entry]:
        """It must have all sightings of each of its terms."""
        ids = to_numpy(sightings["source_key"].combine_chunks().dictionary_encode().indices)
        recurring = sightings.filter(np.bincount(ids, to_numpy(sightings["count"]))[ids] >= 2)
        ordered = recurring.sort_by(
            [(name, "ascending") for name in ("source_key", "source", "target", "target_key")]
        )
        for _, rows in groupby(zip(*ordered.to_pydict().values(), strict=True), lambda own: own[0]):
            if entry := self._entry(list(rows)):
                yield entry

    def _entry(self, rows: list[tuple[Any, ...]]) -> Entry | None:
        sources, renderings, heads, places, parts = Counter[str](), dict[int, _Rendering](), 0, 0, 0
        for _, key, source, target, count, weight, own_heads, own_places, example in rows:
            sources[source] += count
            heads, places, parts = heads + own_heads, places + own_places, parts + count * (key < 0)
            if key > 0:
                own = renderings.get(key) or renderings.setdefault(key, _Rendering())
                own.forms[target] += count
                own.beside[source, target] += count
                own.weight, own.example = own.weight + weight / 1000, min(own.example, example)
        # Where words always come together, the aligner cannot tell which is which, but the linker need not.
        usual, weight = (
            sources.most_common(1)[0][0],
            max((own.weight for own in renderings.values()), default=0),
        )
        target, count = self.linked.get(fold(usual), ("", 0))
        if (
            " " in usual
            and " " in target
            and weight < 0.3 * sources.total()
            and count >= 0.7 * sources.total()
        ):
            forms, beside = Counter({target: count}), Counter({(usual, target): count})
            renderings[0] = _Rendering(forms, beside, 0.8 * count, min(row[-1] for row in rows))
        if sum(own.forms.total() for own in renderings.values()) < 2:
            return None
        judged = _gathered([(self._verdict(own), own) for own in renderings.values()])
        judged = sorted(
            (own for own in judged if own[0] is not False),
            key=lambda own: (not own[0], -own[1].weight),
        )
        if not judged:
            return None
        (verdict, best), frequency = judged[0], sources.total()
        source, target = _headwords(sources, best)
        confidence = best.weight / (frequency - 0.7 * parts + 1)
        if fold(self.linked.get(fold(source), ("",))[0]) == fold(target):
            confidence += (1 - confidence) * confidence / 3
        is_phrase, nouns = " " in source, heads / frequency
        is_common = [
            fold(own) in language.common_words
            for own, language in zip((source, target), self.languages, strict=True)
        ]
        is_named = source.islower() and target.istitle()  # a German noun
        # A borrowed word that takes the target language's endings is a word of that language.
        is_untouched = fold(source) == fold(target) and {*map(fold, best.forms)} <= {
            *map(fold, sources)
        }
        is_weak = confidence < _LEAST_CONFIDENCE * (1 + 2 * is_phrase) or (
            is_phrase and (nouns < 0.3 or best.forms.total() < 2)
        )
        if not verdict and is_weak:
            return None
        rank = (
            math.log1p(frequency)
            * confidence**0.6
            * (0.1 + min(nouns / 0.3, 1))
            * self._burstiness(frequency, places)
        )
        rank *= 0.9 ** sum(is_common) * (0.55 if is_untouched else 1) * (1.1 if is_phrase else 1)
        rank *= 0.1 if all(is_common) and not is_named else 1
        total = sum(own.forms.total() for _, own in judged)
        rivals = [
            (_usual(own.forms)[0], own.forms.total() / total, own.forms.total())
            for _, own in judged[1 : 1 + _MOST_SHOWN]
        ]
        return Entry(
            rank,
            source,
            target,
            "accept" if verdict else None,
            frequency,
            round(confidence, 2),
            [own for own in _usual(sources) if fold(own) != fold(source)][:_MOST_SHOWN],
            [own for own in _usual(best.forms) if fold(own) != fold(target)][:_MOST_SHOWN],
            [own for own in rivals if own[1] >= _LEAST_RIVAL],
            best.example,
        )

    def _verdict(self, rendering: _Rendering) -> bool | None:
        found = {
            self.verdicts.get((fold(e), fold(f))) for e, f in rendering.beside if self.verdicts
        }
        return True if True in found else False if False in found else None

    def _burstiness(self, frequency: int, places: int) -> float:
        """A subject's own words come in clusters, and general ones are spread evenly. From 1 to 1.3."""
        blocks = max(self.rows / 50, 1)
        return 1 + 0.3 * min(
            max(math.log2(blocks * -math.expm1(-frequency / blocks) / max(places, 1)), 0), 1
        )


def _gathered(judged: list[tuple[bool | None, _Rendering]]) -> list[tuple[bool | None, _Rendering]]:
    """Lemmas miss many inflections, and some languages have none. So translations of one term that
    differ by a short ending are one, unless the user has judged them apart.
    """
    if len(judged) == 1:
        return judged
    found: list[tuple[bool | None, _Rendering]] = []
    owners: dict[str, int] = {}  # of each form
    longer: dict[str, int] = {}  # by what is left of a form without an ending
    for verdict, own in sorted(judged, key=lambda own: -own[1].weight):
        forms = list(map(fold, own.forms))
        stems = [stem for form in forms for stem in _without_endings(form)]
        related = {*map(owners.get, stems), *map(longer.get, forms)}
        alike = (k for k in related if k is not None and verdict in (None, found[k][0]))
        k = min((k for k in alike if found[k][0] is not False), default=len(found))
        if k < len(found):
            found[k][1].take_in(own)
        else:
            found.append((verdict, own))
        for index, keys in ((owners, forms), (longer, stems)):
            for key in keys:
                index.setdefault(key, k)
    return found


def _without_endings(form: str) -> list[str]:
    word = form.rpartition(" ")[2]
    if not word.isalpha() or UNSPACED.search(word):
        return []
    return [form[:-k] for k in range(1, min(_LONGEST_ENDING, len(word) - _SHORTEST_STEM) + 1)]


def _usual(forms: Counter[str]) -> list[str]:
    """The most frequent first, each in one spelling: in small letters, if it is often written so."""
    spellings: dict[str, Counter[str]] = {}
    for form, count in forms.items():
        spellings.setdefault(fold(form), Counter())[form] = count
    ranked = sorted(spellings.values(), key=lambda own: -own.total())
    return [
        max(own, key=lambda form: own[form] * (1.5 if form[0].islower() else 1)) for own in ranked
    ]


def _headwords(sources: Counter[str], rendering: _Rendering) -> Pair:
    """The shortest source form that is not rare, and the shortest common target form beside it."""

    def plainest(forms: Counter[str], spellings: Counter[str]) -> str:
        counts = Counter[str]()
        for form, count in forms.items():
            counts[fold(form)] += count
        chosen = min(
            (own for own in counts if 6 * counts[own] >= max(counts.values())),
            key=lambda own: (len(own), -counts[own]),
        )
        return next(own for own in _usual(spellings) if fold(own) == chosen)

    if len(sources) == len(rendering.forms) == 1:
        return next(iter(rendering.beside))
    seen = Counter[str]()
    for (e, _), count in rendering.beside.items():
        seen[e] += count
    source, beside = plainest(seen, sources), Counter[str]()
    for (e, f), count in rendering.beside.items():
        beside[f] += count * (fold(e) == fold(source))
    return source, plainest(beside, rendering.forms)
