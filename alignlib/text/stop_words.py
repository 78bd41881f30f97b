"""The published stop-word lists of the Stopwords ISO project, folded as tokens are."""

from functools import cache

from alignlib.text.languages import primary
from alignlib.text.normalize import fold
from alignlib.text.scripts import UNSPACED


@cache
def stop_lists() -> dict[str, frozenset[str]]:
    """By two-letter language code."""
    import stopwordsiso

    return {
        code: frozenset(map(fold, stopwordsiso.stopwords(code)))
        for code in sorted(stopwordsiso.langs())
    }


def language_of(named: str | None, words: list[str], counts: list[int]) -> str | None:
    """Given a text's most frequent words, folded."""
    return primary(named) if named and not named.startswith("x-") else fitting_list(words, counts)


def function_words(code: str | None, words: list[str], counts: list[int]) -> set[str]:
    """Given a text's most frequent words. A subject's nouns are frequent too, so that never suffices.

    Published lists have some nouns as well, so of theirs only the short words count. A language
    with no list is left with its frequent words of a syllable or so.
    """
    if listed := stop_lists().get(code or ""):
        return {own for own in listed if len(own) <= (1 if UNSPACED.match(own) else 3)}
    frequent = [
        own for own, count in zip(words, counts, strict=True) if count >= max(sum(counts) / 1000, 5)
    ]
    return {
        own for own in frequent if own.isalpha() and len(own) <= (1 if UNSPACED.match(own) else 3)
    }


def fitting_list(words: list[str], counts: list[int]) -> str | None:
    """The language whose list has most of a text's most frequent words, if it has many of them."""
    ranked = [
        (word, count**0.5) for word, count in zip(words, counts, strict=True) if word.isalpha()
    ][:60]
    covered = {
        code: sum(weight for word, weight in ranked if word in own)
        for code, own in stop_lists().items()
    }
    best = max(covered, key=covered.__getitem__)
    return best if covered[best] > 0.35 * sum(weight for _, weight in ranked) else None
