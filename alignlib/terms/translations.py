"""A term's translations: telling their inflections from each other, and choosing headwords."""

import re
from collections import Counter
from dataclasses import dataclass, field

from alignlib.text.languages import Languages
from alignlib.text.lemmas import CAPITALISE_NOUNS, base_forms
from alignlib.text.normalize import fold
from alignlib.text.scripts import UNSPACED

Pair = tuple[str, str]

_SHORTEST_STEM = 4  # letters
_SHORTEST_CYRILLIC_STEM = 3
_CYRILLIC = re.compile("[\u0400-\u04ff]")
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
    shortest_stem = _SHORTEST_CYRILLIC_STEM if _CYRILLIC.match(last_word) else _SHORTEST_STEM
    longest = min(_LONGEST_ENDING, len(last_word) - shortest_stem)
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


def headwords(sources: Counter[str], translation: Translation, languages: Languages) -> Pair:
    """Choose the plainest source form, and the plainest of the target forms beside it."""
    source_language, target_language = languages
    translated = Counter[str]()
    for (source, _), count in translation.pairs.items():
        translated[source] += count
    headword = _plainest(translated, sources, source_language)
    beside_it = Counter[str]()
    for (source, target), count in translation.pairs.items():
        if fold(source) == fold(headword):
            beside_it[target] += count
    return headword, _plainest(beside_it or translation.forms, translation.forms, target_language)


def _plainest(forms: Counter[str], spellings: Counter[str], language: str | None) -> str:
    """Choose the shortest of the forms that are not rare, or its base form, in its usual case."""
    if len(spellings) == 1 and language != "ar":
        return next(iter(spellings))
    counts = Counter[str]()
    for form, count in forms.items():
        counts[fold(form)] += count
    usual = {fold(spelling): spelling for spelling in usual_spellings(spellings)}
    most = max(counts.values())
    common = [form for form, count in counts.items() if _RARE * count >= most]
    headword = usual[min(common, key=lambda form: (len(form), -counts[form]))]
    (base,) = base_forms([headword], language)
    # An Arabic base form only lacks the article, so it needs no proof.
    if (
        language == "ar"
        or fold(base) in counts
        or _is_borne_out(base, headword, spellings, language)
    ):
        headword = usual.get(fold(base)) or _in_case_of(headword, base)
    if language in CAPITALISE_NOUNS:
        return _capitalised_if_a_noun(headword, spellings, language)
    return _lowered_if_common(headword, spellings)


def _capitalised_if_a_noun(headword: str, spellings: Counter[str], language: str) -> str:
    """Write `Pfad` for the `pfad` of a manual's sample commands, if the text has both."""
    capitalised = headword.capitalize()
    is_a_noun = headword.islower() and base_forms([headword], language) == [capitalised]
    return capitalised if is_a_noun and capitalised in spellings else headword


def _is_borne_out(base: str, form: str, spellings: Counter[str], language: str | None) -> bool:
    """Tell whether a word's other forms have the same base. `Daten` alone is no plural of `Datum`."""
    others = [spelling for spelling in spellings if fold(spelling) != fold(form)]
    bases = zip(others, base_forms(others, language), strict=True)
    agreeing = sum(spellings[other] for other, its_base in bases if fold(its_base) == fold(base))
    return " " not in form and agreeing >= 2


def _in_case_of(model: str, word: str) -> str:
    return word[:1].upper() + word[1:] if model[0].isupper() else word


def _lowered_if_common(headword: str, spellings: Counter[str]) -> str:
    """Write in lower case a word that is often so in any form, since labels start with a capital."""
    lower = Counter({form: count for form, count in spellings.items() if form[0].islower()})
    if headword[0].islower() or _RARE * lower.total() < spellings.total():
        return headword
    same = (form for form, _ in lower.most_common() if fold(form) == fold(headword))
    first_word, space, rest = headword.partition(" ")
    return next(same, first_word.lower() + space + rest)
