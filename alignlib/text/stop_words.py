"""The published stop-word lists of the Stopwords ISO project, folded as tokens are."""

from functools import cache

from alignlib.text.normalize import fold


@cache
def stop_lists() -> dict[str, frozenset[str]]:
    """By two-letter language code."""
    import stopwordsiso

    return {
        code: frozenset(map(fold, stopwordsiso.stopwords(code)))
        for code in sorted(stopwordsiso.langs())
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
