"""A term's translations: telling their inflections from each other, and choosing headwords."""

from collections import Counter
from dataclasses import dataclass, field

from alignlib.text.normalize import fold
from alignlib.text.scripts import UNSPACED

Pair = tuple[str, str]

_SHORTEST_STEM = 4  # letters
_LONGEST_ENDING = 3
_LOWER_CASE_BONUS = 1.5  # a word is often capitalised only because it starts a sentence
_RARE = 6  # a form is rare if another is over this many times as frequent


@dataclass
class Translation:
    """One translation of a term, in all its inflections."""

    forms: Counter[str] = field(default_factory=Counter)
    pairs: Counter[Pair] = field(default_factory=Counter)  # each form, with the source's beside it
    weight: float = 0  # its occurrences, each counted by the probability of its links
    example: int = 2**62  # the smallest, and so the best, of its rows' example keys
    verdict: bool | None = None  # whether the user has accepted it

    def absorb(self, other: "Translation") -> None:
        self.forms.update(other.forms)
        self.pairs.update(other.pairs)
        self.weight += other.weight
        self.example = min(self.example, other.example)


def merged_by_ending(translations: list[Translation]) -> list[Translation]:
    """Merge translations that differ by a short ending, unless the user has judged them apart.

    Lemmas miss many inflections, and some languages have none.
    """
    if len(translations) == 1:
        return translations
    merged: list[Translation] = []
    by_form: dict[str, int] = {}  # positions in `merged`
    by_stem: dict[str, int] = {}
    for translation in sorted(translations, key=lambda translation: -translation.weight):
        forms = list(map(fold, translation.forms))
        stems = [stem for form in forms for stem in _without_endings(form)]
        related = [by_form[stem] for stem in stems if stem in by_form]
        related += [by_stem[form] for form in forms if form in by_stem]
        fitting = [position for position in related if _may_absorb(merged[position], translation)]
        position = min(fitting, default=len(merged))
        if fitting:
            merged[position].absorb(translation)
        else:
            merged.append(translation)
        for form in forms:
            by_form.setdefault(form, position)
        for stem in stems:
            by_stem.setdefault(stem, position)
    return merged


def _may_absorb(stronger: Translation, weaker: Translation) -> bool:
    return stronger.verdict is not False and weaker.verdict in (None, stronger.verdict)


def _without_endings(form: str) -> list[str]:
    last_word = form.rpartition(" ")[2]
    if not last_word.isalpha() or UNSPACED.search(last_word):
        return []
    longest = min(_LONGEST_ENDING, len(last_word) - _SHORTEST_STEM)
    return [form[:-letters] for letters in range(1, longest + 1)]


def usual_spellings(forms: Counter[str]) -> list[str]:
    """Give each form in its usual case, the most frequent form first."""
    by_folded: dict[str, Counter[str]] = {}
    for spelling, count in forms.items():
        by_folded.setdefault(fold(spelling), Counter())[spelling] = count
    ranked = sorted(by_folded.values(), key=lambda spellings: -spellings.total())
    return list(map(_usual_spelling, ranked))


def _usual_spelling(spellings: Counter[str]) -> str:
    def weight(spelling: str) -> float:
        return spellings[spelling] * (_LOWER_CASE_BONUS if spelling[0].islower() else 1)

    return max(spellings, key=weight)


def headwords(sources: Counter[str], translation: Translation) -> Pair:
    """Choose the shortest source form that is not rare, and likewise a target form beside it."""
    if len(sources) == len(translation.forms) == 1:
        return next(iter(translation.pairs))
    translated = Counter[str]()
    for (source, _), count in translation.pairs.items():
        translated[source] += count
    headword = _plainest(translated, sources)
    beside_it = Counter[str]()
    for (source, target), count in translation.pairs.items():
        beside_it[target] += count if fold(source) == fold(headword) else 0
    return headword, _plainest(beside_it, translation.forms)


def _plainest(forms: Counter[str], spellings: Counter[str]) -> str:
    """Choose the shortest of the forms that are not rare, in the case that `spellings` prefer."""
    counts = Counter[str]()
    for form, count in forms.items():
        counts[fold(form)] += count
    most = max(counts.values())
    common = (form for form, count in counts.items() if _RARE * count >= most)
    shortest = min(common, key=lambda form: (len(form), -counts[form]))
    return next(spelling for spelling in usual_spellings(spellings) if fold(spelling) == shortest)
