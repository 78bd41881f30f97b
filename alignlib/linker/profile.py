"""What the linker knows of a language, and how it guesses that from a corpus."""

from collections import Counter, defaultdict
from dataclasses import dataclass, field
from itertools import combinations

from alignlib.text.stop_words import function_words, stop_lists
from alignlib.words.vocabulary import Vocabulary

OPEN = "open"  # a word listed under this subcategory is open-class as well

_FREQUENT_WORDS = 20_000  # in which to look for suffixes
_LONGEST_SUFFIX = 3
_SHORTEST_STEM = 4
_MOST_PARADIGMS = 60
_LEAST_STEMS = 8  # that have both suffixes of a paradigm


@dataclass(frozen=True)
class Profile:
    """A language's closed classes and inflections, as a TOML profile lists them."""

    note: str = ""
    irrelevant: list[str] = field(default_factory=list)
    suffixes: list[list[str]] = field(default_factory=list)  # each list is one paradigm
    closed: dict[str, list[str]] = field(default_factory=dict)  # by subcategory
    regular: dict[str, str] = field(default_factory=dict)  # clitics and abbreviations
    lemmas: str = ""  # the language whose published lemmas give inflections too


def derive_profile(vocabulary: Vocabulary, language: str | None = None) -> Profile:
    """Guess a profile, in which stop words are closed-class.

    A stop word that is not short may be a noun, so it is open-class as well.
    """
    frequent = vocabulary.first(_FREQUENT_WORDS)
    words = frequent.words.to_pylist()
    listed = stop_lists().get(language or "", frozenset())
    short = function_words(language, words, frequent.counts.tolist())
    stop_words = (word for word in words if word in short or word in listed)
    closed = [word for word in stop_words if any(map(str.isalpha, word))]
    also_open = [word for word in closed if word not in short or (not listed and len(word) > 2)]
    return Profile(
        note="Derived from the corpus.",
        suffixes=_paradigms(words),
        closed={"frequent": closed, OPEN: also_open},
        lemmas=language or "",
    )


def _paradigms(words: list[str]) -> list[list[str]]:
    """Find the pairs of endings that many stems share."""
    endings_by_stem = defaultdict(list)
    for word in filter(str.isalpha, words):
        for cut in range(max(len(word) - _LONGEST_SUFFIX, _SHORTEST_STEM), len(word) + 1):
            endings_by_stem[word[:cut]].append(word[cut:])
    stems = Counter(
        (one, other)
        for endings in endings_by_stem.values()
        for one, other in combinations(sorted(endings), 2)
        if one[:1] != other[:1]  # endings that start alike are counted at the longer stem
    )
    commonest = stems.most_common(_MOST_PARADIGMS)
    return [list(pair) for pair, count in commonest if count >= _LEAST_STEMS]
