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

    own = Lemmatizer()
    try:
        own.lemmatize("a", code)
    except ValueError:  # it lacks the language
        return None
    return own


def lemmas(words: list[str], language: str | None) -> list[str]:
    """Of folded words, folded. In another language each word is its own."""
    code = primary(language) or ""
    with _LOADING:
        own = _lemmatizer(code := _NAMED_OTHERWISE.get(code, code)) if code else None
    if not own:
        return words
    return [
        own.lemmatize(word, code).casefold() if word.isalpha() and len(word) > 2 else word
        for word in words
    ]
