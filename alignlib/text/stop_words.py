"""The published stop-word lists of the Stopwords ISO project, folded as tokens are."""

from functools import cache

from alignlib.text.languages import primary
from alignlib.text.normalize import fold
from alignlib.text.scripts import UNSPACED

_TOP_WORDS = 60  # by which a language is known
_LEAST_COVERED = 0.35  # of their weight


@cache
def stop_lists() -> dict[str, frozenset[str]]:
    """Give the lists by two-letter language code."""
    import stopwordsiso

    return {
        code: frozenset(map(fold, stopwordsiso.stopwords(code)))
        for code in sorted(stopwordsiso.langs())
    }


def language_of(named: str | None, words: list[str], counts: list[int]) -> str | None:
    """Give the language that is named, or else guess it from a text's most frequent words, folded."""
    return primary(named) if named and not named.startswith("x-") else fitting_list(words, counts)


def function_words(code: str | None, words: list[str], counts: list[int]) -> set[str]:
    """Find a language's function words, given a text's most frequent words.

    A subject's nouns are frequent too, so frequency never suffices. Published lists have some nouns
    as well, so of theirs only the short words count. A language with no list is left with its
    frequent words of a syllable or so.
    """
    if listed := stop_lists().get(code or ""):
        return set(filter(_is_short, listed))
    least = max(sum(counts) / 1000, 5)
    frequent = (word for word, count in zip(words, counts, strict=True) if count >= least)
    return {word for word in frequent if word.isalpha() and _is_short(word)}


def _is_short(word: str) -> bool:
    return len(word) <= (1 if UNSPACED.match(word) else 3)


def fitting_list(words: list[str], counts: list[int]) -> str | None:
    """Find the language whose list has most of a text's most frequent words, if it has many."""
    weighted = [
        (word, count**0.5) for word, count in zip(words, counts, strict=True) if word.isalpha()
    ]
    top = weighted[:_TOP_WORDS]
    covered = {
        code: sum(weight for word, weight in top if word in stop_list)
        for code, stop_list in stop_lists().items()
    }
    best = max(covered, key=covered.__getitem__)
    return best if covered[best] > _LEAST_COVERED * sum(weight for _, weight in top) else None
