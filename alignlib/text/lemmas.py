"""Dictionary forms of words, from simplemma, for the fifty languages that it has."""

import threading
import unicodedata
from functools import cache
from typing import Any

from alignlib.text import arabic
from alignlib.text.languages import primary
from alignlib.text.normalize import fold

_LOADING = threading.Lock()
_NAMED_OTHERWISE = {"no": "nb", "hr": "hbs", "sr": "hbs", "bs": "hbs", "fil": "tl"}
CAPITALISE_NOUNS = ("de", "lb")


@cache
def _lemmatizer(code: str) -> Any:
    from simplemma import Lemmatizer

    lemmatizer = Lemmatizer()
    try:
        lemmatizer.lemmatize("a", code)
    except ValueError:  # it lacks the language
        return None
    return lemmatizer


def _code_of(language: str | None) -> str | None:
    """Give simplemma's code for a language, or None if it lacks the language."""
    code = primary(language) or ""
    code = _NAMED_OTHERWISE.get(code, code)
    with _LOADING:
        return code if code and _lemmatizer(code) else None


def _looked_up(word: str, code: str | None) -> str:
    if code and word.isalpha() and len(word) > 2:
        return str(_lemmatizer(code).lemmatize(word, code))
    return word


def lemmas(words: list[str], language: str | None) -> list[str]:
    """Give the folded lemmas of folded words. In any other language each word is its own."""
    code = _code_of(language)
    return [_looked_up(word, code).casefold() for word in words] if code else words


def base_forms(words: list[str], language: str | None) -> list[str]:
    """Give the dictionary forms of words as a text writes them.

    Case counts in German, where `Haus` is a noun and `haus` a form of the verb `hausen`.
    """
    if primary(language) == "ar":
        return list(map(_indefinite, words))
    code = _code_of(language)
    return [_looked_up(_in_dictionary_case(word, code), code) for word in words]


def _indefinite(word: str) -> str:
    """Take the article off an Arabic word. Some words merely begin with the same two letters."""
    from simplemma import is_known

    plain = arabic.without_vowel_signs(word)
    indefinite = arabic.without_article(plain)
    if indefinite != plain and _code_of("ar") and is_known(indefinite, "ar"):
        return indefinite
    return word


def _in_dictionary_case(word: str, code: str | None) -> str:
    word = unicodedata.normalize("NFKC", word).replace("\u2019", "'")
    if code in CAPITALISE_NOUNS and word[:1].isupper():
        return word.capitalize()
    return word.lower()


def lemma_keys(words: list[str], language: str | None) -> list[str]:
    """Give for each word, as a text writes it, a text that its inflections share."""
    if primary(language) == "ar":
        return [arabic.noun_stem(fold(word)) for word in words]
    return list(map(fold, base_forms(words, language)))
