"""Whether a text spells a number out, by the rules that Unicode's CLDR has for some 80 languages."""

import unicodedata
from contextlib import suppress
from functools import cache, lru_cache

import regex
from babel import Locale, localedata
from unicode_rbnf import FormatPurpose, RbnfEngine
from unicode_rbnf.engine import RbnfError

from alignlib.text.languages import primary
from alignlib.text.scripts import UNSPACED

_LARGEST = 9999
_LARGEST_ROMAN = 39  # of centuries, kings and chapters; C, D, L and M are more often just letters
_ROMAN_UNITS = "", "I", "II", "III", "IV", "V", "VI", "VII", "VIII", "IX"
_MONTHS = 12
_HINDI_NASALS = "\u0901\u0902"  # two signs that are written for each other
_RULES_CODES = {"nb": "no", "tl": "fil"}
_BETWEEN_WORDS = regex.compile(r"[\s\-\u00ad]+")


def spells_out(text: str, number: int, language: str | None) -> bool:
    """Tell whether the text has a word for the number, such as "two", "February", "II" or "²" for 2."""
    if not 0 <= number <= _LARGEST:
        return False
    if _has_roman_numeral(text, number) or _has_digit_sign(text, number):
        return True
    if not (code := primary(language)):
        return False
    pattern = _pattern(number, _RULES_CODES.get(code, code))
    return bool(pattern and pattern.search(text))


def _has_roman_numeral(text: str, number: int) -> bool:
    if not 1 < number <= _LARGEST_ROMAN:
        return False
    tens, units = divmod(number, 10)
    numeral = "X" * tens + _ROMAN_UNITS[units]
    return numeral in regex.findall(r"\b[IVX]+\b", text)


def _has_digit_sign(text: str, number: int) -> bool:
    """Tell whether the number stands there as a raised, lowered or circled digit."""
    return any(unicodedata.digit(sign, None) == number and not sign.isdecimal() for sign in text)


@lru_cache(4096)
def _pattern(number: int, code: str) -> regex.Pattern[str] | None:
    words = {
        word
        for rules in _rules(code)
        for purpose in (FormatPurpose.CARDINAL, FormatPurpose.ORDINAL)
        for word in _words(rules, number, purpose)
    }
    words |= _names_of_month(number, code)
    if not words:
        return None
    return regex.compile("|".join(map(_whole, sorted(words))), regex.IGNORECASE)


def _names_of_month(number: int, code: str) -> set[str]:
    if not 1 <= number <= _MONTHS or not localedata.exists(code):
        return set()
    months = Locale(code).months
    return {
        months[use][width][number].rstrip(".")
        for use in ("format", "stand-alone")
        for width in ("wide", "abbreviated")
    }


@cache
def _rules(code: str) -> list[RbnfEngine]:
    """Give the language's rules for each of its regions and scripts."""
    locales = RbnfEngine.get_supported_languages()
    return [RbnfEngine.for_language(locale) for locale in locales if locale.split("_")[0] == code]


def _words(rules: RbnfEngine, number: int, purpose: FormatPurpose) -> list[str]:
    with suppress(ValueError, RbnfError):  # some languages have no rules for ordinals
        return list(filter(None, rules.format_number(number, purpose).text_by_ruleset.values()))
    return []


def _whole(word: str) -> str:
    """Give a pattern that finds the word, but not as a part of another."""
    pattern = r"[\s\-]*".join(map(regex.escape, _BETWEEN_WORDS.split(word)))
    pattern = regex.sub(f"[{_HINDI_NASALS}]", f"[{_HINDI_NASALS}]", pattern)
    return pattern if UNSPACED.match(word) else rf"(?<![\pL\pM]){pattern}(?![\pL\pM])"
