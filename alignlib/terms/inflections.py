"""Whether a text has a word in some form: inflected, derived, or inside a compound."""

import re
from functools import lru_cache

import regex

from alignlib.text import arabic
from alignlib.text.lemmas import lemma_keys
from alignlib.text.normalize import fold
from alignlib.text.placeholders import without_placeholders
from alignlib.text.scripts import UNSPACED

_LEAST_IN_A_COMPOUND = 4  # letters from which a stem counts inside a longer word
_SHORTEST_STEM = 3
_LONGEST_ENDING = 3
_RUSSIAN_ENDING = re.compile(
    "(?<=...)(?:[аяыи]ми|[ое]го|[ое]му|[аеиоуыэюя]{1,2}[ймх]?|[ое]в|ь[еюя]?|й)$"  # noqa: RUF001
)
# What a word loses before another ending or in a compound, as Farbe does in Farbwert.
_LOST_ENDINGS = {
    "de": re.compile("(?<=....)(?:ier(?:en|ung|t)|ung|(?<!ier)en|e)$|(?<=...ie)ren$|(?<=...e)n$"),
    "ru": re.compile(f"(?<=....)(?:л?[ае]ние|ок|[аеия]ть(?:ся)?)$|{_RUSSIAN_ENDING.pattern}"),  # noqa: RUF001
    "ja": re.compile("(?<=[^\u3041-\u309f])[\u3041-\u309f]+$"),  # a verb's ending, in hiragana
}
_LAST_VOWEL = re.compile("(?<=....)[aeoаеояь]$")  # noqa: RUF001
_LAST_O = re.compile("о(?=[^аеиоуыэюя]*$)")  # noqa: RUF001
_SEPARABLE_VERB = re.compile(
    "(ab|an|auf|aus|bei|ein|fest|fort|her|hinzu|mit|nach|vor|weg|zu|zuruck)(.{3,}n)"
)
_WORD = regex.compile(r"[\pL\pM\pN]+")
_GERMAN_VOWELS = str.maketrans("äöü", "aou")


def words_in(text: str) -> list[str]:
    """List a text's runs of letters and digits, without its placeholders and accelerator marks."""
    return list(_WORD.findall(without_placeholders(text)))


def _spelling(word: str, language: str | None) -> str:
    """Fold a word, and level the letters that change or are optional in its inflections."""
    folded = fold(word).replace("ё", "е")  # noqa: RUF001
    return folded.translate(_GERMAN_VOWELS) if language == "de" else folded


def case_stem(word: str, language: str | None) -> str:
    """Fold a word, and take off a Russian case ending, since the lemmas miss some of those."""
    return _RUSSIAN_ENDING.sub("", fold(word)) if language == "ru" else fold(word)


@lru_cache(2**16)
def _forms(word: str, language: str | None) -> frozenset[str]:
    """Give the spellings of a word and of its lemma. That of a participle has a lemma in turn."""
    lemmas = lemma_keys([word, word.lower()], language)
    lemmas += lemma_keys(lemmas[1:], language)
    return frozenset(_spelling(form, language) for form in (word, *lemmas))


@lru_cache(2**16)
def _stems(word: str, language: str | None) -> frozenset[str]:
    ending = _LOST_ENDINGS.get(language or "", _LAST_VOWEL)
    spelling = _spelling(word, language)
    stems = {spelling, ending.sub("", spelling)}
    if language == "ru" and spelling.endswith("ть"):  # the other aspect may have another vowel
        stems.add(_LAST_O.sub("а", ending.sub("", spelling)))  # noqa: RUF001
    return frozenset(stems)


@lru_cache(2**16)
def _arabic_skeletons(word: str) -> frozenset[str]:
    return frozenset(map(arabic.consonants, arabic.possible_stems(fold(word))))


def has_word(words: list[str], sought: str, language: str | None) -> bool:
    """Tell whether one of a text's words is, or contains, a form of the sought one."""
    if UNSPACED.search(sought):
        text = fold("".join(words))
        return any(stem in text for stem in _stems(sought, language))
    if arabic.LETTER.match(sought):
        skeleton = arabic.consonants(arabic.noun_stem(fold(sought)))
        return any(skeleton in _arabic_skeletons(word) for word in words)
    if any(_is_form_of(word, sought, language) for word in words):
        return True
    return language == "de" and _has_verb_in_two_parts(words, sought)


def _has_verb_in_two_parts(words: list[str], verb: str) -> bool:
    """Tell whether German words have a verb such as `angeben` as `geben Sie ... an`."""
    parts = _SEPARABLE_VERB.fullmatch(_spelling(verb, "de"))
    if not (parts and verb.islower()):
        return False
    forms = {form for word in words for form in _forms(word.lower(), "de")}
    return forms >= set(parts.groups())


@lru_cache(2**18)
def _is_form_of(word: str, sought: str, language: str | None) -> bool:
    forms = _forms(word, language)
    if forms & _forms(sought, language):
        return True
    stems = _stems(sought, language)
    if language == "de" and any(_ends_a_compound(form, stem) for form in forms for stem in stems):
        return True
    return any(_has_stem(form, stem) for form in forms for stem in stems)


def _ends_a_compound(form: str, stem: str) -> bool:
    """Tell whether even a short stem follows another word, as `Typ` does in `Dateitypen`."""
    compound = f".{{{_LEAST_IN_A_COMPOUND},}}{re.escape(stem)}(?:e[ns]?|s)?"
    return len(stem) == _SHORTEST_STEM and stem in form and bool(re.fullmatch(compound, form))


def _has_stem(form: str, stem: str) -> bool:
    if len(stem) >= _LEAST_IN_A_COMPOUND:
        return stem in form
    has_short_ending = len(form) - len(stem) <= _LONGEST_ENDING
    return len(stem) >= _SHORTEST_STEM and form.startswith(stem) and has_short_ending
