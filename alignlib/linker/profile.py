"""What the linker knows of a language, and how it guesses that from a corpus."""

from collections import Counter, defaultdict
from dataclasses import dataclass, field
from itertools import combinations

from alignlib.text.stop_words import function_words, stop_lists
from alignlib.words.vocabulary import Vocabulary

OPEN = "open"  # a word listed under this subcategory is open-class as well

_SUFFIX_WORDS, _LONGEST_SUFFIX, _SHORTEST_STEM = 20_000, 3, 4
_SUFFIX_PAIRS, _LEAST_STEMS = 60, 8


@dataclass(frozen=True)
class Profile:
    note: str = ""
    irrelevant: list[str] = field(default_factory=list)
    suffixes: list[list[str]] = field(default_factory=list)  # each list is one paradigm
    closed: dict[str, list[str]] = field(default_factory=dict)  # by subcategory
    regular: dict[str, str] = field(default_factory=dict)  # clitics and abbreviations
    lemmas: str = ""  # the language whose published lemmas give inflections too


def derive_profile(vocabulary: Vocabulary, language: str | None = None) -> Profile:
    """Stop words are closed-class. Endings that many stems share make a paradigm.

    A stop word that is not short may be a noun, so it is open-class as well.
    """
    frequent = vocabulary.first(_SUFFIX_WORDS)
    words, listed = frequent.words.to_pylist(), stop_lists().get(language or "", frozenset())
    short = function_words(language, words, frequent.counts.tolist())
    closed = [
        word for word in words if (word in short or word in listed) and any(map(str.isalpha, word))
    ]
    both = [word for word in closed if word not in short or (not listed and len(word) > 2)]
    endings = defaultdict(list)
    for word in filter(str.isalpha, words):
        for cut in range(max(len(word) - _LONGEST_SUFFIX, _SHORTEST_STEM), len(word) + 1):
            endings[word[:cut]].append(word[cut:])
    # Endings that start alike are counted at the longer stem.
    pairs = Counter(
        p for own in endings.values() for p in combinations(sorted(own), 2) if p[0][:1] != p[1][:1]
    )
    suffixes = [
        list(pair) for pair, stems in pairs.most_common(_SUFFIX_PAIRS) if stems >= _LEAST_STEMS
    ]
    return Profile(
        "Derived from the corpus.",
        [],
        suffixes,
        {"frequent": closed, OPEN: both},
        {},
        language or "",
    )
