"""What the linker knows of a language, and how it guesses that from a corpus."""

from collections import Counter, defaultdict
from dataclasses import dataclass, field
from itertools import combinations

from alignlib.words.vocabulary import Vocabulary

OPEN = "open"  # a word listed under this subcategory is open-class as well

# Shares of all tokens. Between the two a word counts as both closed and open, since its
# translation may fall on either side of any one line.
_CLOSED_SHARE, _MAYBE_CLOSED_SHARE = 5e-3, 7e-4
_FUNCTION_WORD_LETTERS = 5
_LEAST_CLOSED_COUNT = 20
_SUFFIX_WORDS, _LONGEST_SUFFIX, _SHORTEST_STEM = 20_000, 3, 4
_SUFFIX_PAIRS, _LEAST_STEMS = 60, 8


@dataclass(frozen=True)
class Profile:
    note: str = ""
    irrelevant: list[str] = field(default_factory=list)
    suffixes: list[list[str]] = field(default_factory=list)  # each list is one paradigm
    closed: dict[str, list[str]] = field(default_factory=dict)  # by subcategory
    regular: dict[str, str] = field(default_factory=dict)  # clitics and abbreviations


def derive_profile(vocabulary: Vocabulary) -> Profile:
    """Frequent short words are closed-class. Endings that many stems share make a paradigm."""
    words, total = vocabulary.words[:_SUFFIX_WORDS].to_pylist(), vocabulary.counts.sum()
    frequent = {
        word: count / total
        for word, count in zip(words, vocabulary.counts.tolist(), strict=False)
        if count >= max(_MAYBE_CLOSED_SHARE * total, _LEAST_CLOSED_COUNT)
        and any(map(str.isalpha, word))
    }
    both = [
        w
        for w, share in frequent.items()
        if share < _CLOSED_SHARE or len(w) > _FUNCTION_WORD_LETTERS
    ]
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
        "Derived from the corpus.", [], suffixes, {"frequent": list(frequent), OPEN: both}
    )
