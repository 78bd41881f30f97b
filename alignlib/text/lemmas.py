"""Dictionary forms of words, from simplemma, for the fifty languages that it has."""

import threading
from functools import cache
from typing import Any

from alignlib.text.languages import primary

_LOADING = threading.Lock()
_NAMED_OTHERWISE = {"no": "nb", "hr": "hbs", "sr": "hbs", "bs": "hbs", "fil": "tl"}


@cache
def _lemmatizer(code: str) -> Any:
    from simplemma import Lemmatizer

    lemmatizer = Lemmatizer()
    try:
        lemmatizer.lemmatize("a", code)
    except ValueError:  # it lacks the language
        return None
    return lemmatizer


def lemmas(words: list[str], language: str | None) -> list[str]:
    """Give the folded lemmas of folded words. In any other language each word is its own."""
    code = primary(language) or ""
    code = _NAMED_OTHERWISE.get(code, code)
    with _LOADING:
        lemmatizer = _lemmatizer(code) if code else None
    if not lemmatizer:
        return words
    return [
        lemmatizer.lemmatize(word, code).casefold() if word.isalpha() and len(word) > 2 else word
        for word in words
    ]
