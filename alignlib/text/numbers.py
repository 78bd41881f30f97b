"""Whether a sentence and its translation disagree in their numbers.

A number may be read in several ways: 1,250 is 1250 or 1.25, and 12.3.2020 is three numbers. Two
numbers agree if some reading of each has the same value.
"""

import re
import unicodedata
from decimal import Decimal
from functools import cache
from typing import NamedTuple

from babel import Locale

from alignlib.text.languages import Languages
from alignlib.text.number_words import spells_out
from alignlib.text.placeholders import Kind, blanked

# Tokenised text has spaces around its marks.
_NUMBER = re.compile(r"\d+(?:(?:\s?[.,]\s?|[\s'\u2019\u066b\u066c])\d+)*")
_BARE_POINT = re.compile(r"(?<![^\s(=$])\.(?=\d)")  # as in .5
_MINUS = re.compile(r"(?:[^\W\d]\s|[(=:\[]\s?|^)[-\u2013][$\u20ac\u00a3]?$|\u2212\s?$")
_MINUS_AFTER = re.compile(r"[-\u2212](?![\w-])")  # as in accounts, and in text from right to left
_ARABIC_COMMA = re.compile(r"(?<=\d)\u060c(?=\d)")
# A word has letters, and in Indic scripts and Thai also vowel signs.
_WORD = r"(?:[^\W\d]|[\u0900-\u0963\u0980-\u0e4e])+"
_WORD_AFTER = re.compile(rf"[\s-]*(?:de |of )?({_WORD})")
# Without its points, "am" is also a word, and "PM" a prime minister: they count only after an hour.
_HOUR = r"(?<![\d.,])(?:1[0-2]|0?\d)(?:\s?[:.]?\s?\d\d)?"
_CLOCK = re.compile(
    rf"(?<![^\W\d])[ap]\s?\.\s?m\b|{_HOUR}\s*[ap]\s?m\b|o\s?'\s?clock|noon|午後|下午|晚上", re.I
)
_ERA_YEAR = re.compile(
    r"(?:明治|大正|昭和|平成|令和|民國|民国)\s*[\d元初末\u3007一二三四五六七八九十百\s]+年"
)
_YEAR = re.compile(r"(?<!\d)(?:\d{1,3}\s*年|(?:1[89]|20)\d\d(?!\d))")
_MYRIADS = {
    "十": 1,
    "百": 2,
    "千": 3,
    "천": 3,
    "万": 4,
    "萬": 4,
    "만": 4,
    "亿": 8,
    "億": 8,
    "억": 8,
    "兆": 12,
    "조": 12,
}
_MYRIAD_NUMBER = re.compile(rf"(?:\d[\d.,]*\s?(?:[{''.join(_MYRIADS)}]\s?)+)+(?:\d[\d,]*)?")
_SCALES_IN = (
    "ar bg bn ca cs da de el en es et fa fi fr gu he hi hr hu id is it kn lt lv ml mr "
    "nb nl pl pt ro ru sk sl sr sv sw ta te th tr uk ur vi"
)
_POWERS_WITH_WORDS = 3, 5, 6, 7, 9, 12  # 5 and 7 have them in India
_MORE_SCALES = {
    "k": 3,
    "m": 6,
    "mn": 6,
    "bn": 9,
    "b": 9,
    "lakh": 5,
    "crore": 7,
    "hundred": 2,
    "cent": 2,
    "मिलियन": 6,
    "बिलियन": 9,
    "মিলি\u09af\u09bcন": 6,
    "বিলি\u09af\u09bcন": 9,
}
_LONGEST = 40  # digits; anything longer is no amount
_DIGITS_OF_A_WORD = 2  # significant ones, of a number that a translation may spell out
_DIGITS_OF_A_TIME = 4
_SHORT_WORD = 4  # letters; so short a word for a scale may also be another word
_DASHES = tuple("-\u2013\u2212(\u25b2\u25b3")  # and the other ways in which accounts show a loss


class _WrittenNumber(NamedTuple):
    """A number in a text, with all its readings."""

    text: str
    values: set[Decimal]  # of the whole
    parts: list[set[Decimal]]  # of its pieces, if it may be a list, a date or a time
    is_decimal: bool  # it is two groups around a bare point or comma
    may_be_decimal: bool  # or around one with spaces, as in tokenised text
    is_negative: bool
    may_be_negative: bool  # it has a dash before or after it
    digits: int  # significant ones


def differing_numbers(
    source: str, target: str, is_strict: bool = False, languages: Languages = (None, None)
) -> tuple[list[str], list[str]]:
    """Give the numbers that only the source has, and only the target, if that is a mismatch.

    It is one if each side has such a number, or one side has one that is too long to spell out.
    If `is_strict`, any such number is one. It is none if the other side has a word for each of them.
    """
    # The digits of %2$s and {0} say where a program fills something in, but %5 may be a percentage.
    source = blanked(source, "%", but=Kind.NUMBERED)
    target = blanked(target, "%", but=Kind.NUMBERED)
    both = f"{source} {target}"
    if _ERA_YEAR.search(both):  # years are then counted otherwise
        source = _YEAR.sub(" ", source)
        target = _YEAR.sub(" ", target)
    is_timed = bool(_CLOCK.search(both))
    of_source = _numbers(source, is_timed)
    of_target = _numbers(target, is_timed)
    only_in_source = _missing(of_source, of_target, is_timed)
    only_in_target = _missing(of_target, of_source, is_timed)
    most_digits = _DIGITS_OF_A_TIME if is_timed else _DIGITS_OF_A_WORD
    has_long_one = any(number.digits > most_digits for number in only_in_source + only_in_target)
    if not (is_strict or has_long_one or (only_in_source and only_in_target)):
        return [], []
    source_language, target_language = languages
    if _are_spelt_out(only_in_source, target, target_language) and _are_spelt_out(
        only_in_target, source, source_language
    ):
        return [], []
    return [number.text for number in only_in_source], [number.text for number in only_in_target]


def _are_spelt_out(numbers: list[_WrittenNumber], text: str, language: str | None) -> bool:
    return all(
        number.text.isdecimal()
        and len(number.text) <= _LONGEST
        and spells_out(text, int(number.text), language)
        for number in numbers
    )


def _missing(
    numbers: list[_WrittenNumber], others: list[_WrittenNumber], is_timed: bool
) -> list[_WrittenNumber]:
    """List the numbers that the others lack. 2.5 has a 5 only beside a 2, as in 2 h 5."""
    as_read = [
        other._replace(parts=[])
        if other.may_be_decimal and not _is_among(other, numbers, is_timed)
        else other
        for other in others
    ]
    return [number for number in numbers if not _is_among(number, as_read, is_timed)]


def _is_among(number: _WrittenNumber, others: list[_WrittenNumber], is_timed: bool) -> bool:
    alike = [
        other
        for other in others
        if (other.may_be_negative or not number.is_negative)
        and (number.may_be_negative or not other.is_negative)
    ]
    if number.is_decimal:  # 1.5 is not 5.1, though it may be 1 h 5
        alike = [other for other in alike if not other.is_decimal or other.values & number.values]
    known = {
        value for other in alike for values in (other.values, *other.parts) for value in values
    }
    if number.values & known:
        return True
    if not number.parts:
        return False
    # A zero may go unwritten, as in 9.00 and 9 h. But 0.5 is not 5.
    first, *rest = number.parts
    has_first = first & known or (is_timed and 0 in first)
    return bool(has_first) and all(part & {*known, 0} for part in rest)


def _numbers(text: str, is_timed: bool) -> list[_WrittenNumber]:
    if not text.isascii():
        text = unicodedata.normalize("NFC", text)
        text = re.sub(r"\d", lambda digit: str(unicodedata.digit(digit[0])), text)
        text = _MYRIAD_NUMBER.sub(_in_digits, text.replace("\uff0e", "."))
        text = _ARABIC_COMMA.sub(",", text)
    text = _BARE_POINT.sub("0.", text)
    numbers: list[_WrittenNumber] = []
    for match in _NUMBER.finditer(text):
        before = text[max(match.start() - 7, 0) : match.start()]
        groups = re.findall(r"\d+", match[0])
        marks = re.split(r"\d+", match[0])[1:-1]
        values = _values(groups, marks)
        parts = _parts(groups, marks)
        word = _WORD_AFTER.match(text, match.end())
        written = match[0]
        if word and (powers := _powers(word[1].casefold(), text[word.end() :][:12])):
            if len(word[1]) > _SHORT_WORD:
                written = text[match.start() : word.end()]
                values = _scaled(values, powers)
            else:
                values = values | _scaled(values, powers)
            if numbers and re.search(r"\d\W*\w{0,4}\W*$", before):  # 2 to 3 million
                numbers[-1].values.update(_scaled(numbers[-1].values, powers))
            for part in parts:
                part |= _scaled(part, powers)
        is_plural = bool(word and word[1] == "s")
        for readings in (values, *parts):
            readings |= {
                other for value in readings for other in _equivalents(value, is_timed, is_plural)
            }
        is_negative = bool(_MINUS.search(before))
        has_dash = _ends_in_dash(before) or bool(_MINUS_AFTER.match(text, match.end()))
        number = _WrittenNumber(
            f"-{written}" if is_negative else written,
            values,
            parts,
            is_decimal=marks in (["."], [","]),
            may_be_decimal=len(marks) == 1 and marks[0].strip() in (".", ","),
            is_negative=is_negative,
            may_be_negative=is_negative or has_dash,
            digits=len("".join(groups).strip("0")),
        )
        numbers.append(number)
    return numbers


def _scaled(values: set[Decimal], powers: set[int]) -> set[Decimal]:
    return {value.scaleb(power) for value in values for power in powers}


def _ends_in_dash(text: str) -> bool:
    has_sign = text.rstrip("$\u20ac\u00a3 ").endswith(_DASHES)
    return has_sign or text.endswith(("minus ", "moins ", "menos "))


def _values(groups: list[str], marks: list[str]) -> set[Decimal]:
    """Read digits as a whole number in groups, and with their last mark as the decimal one."""
    digits = "".join(groups)
    if len(digits) > _LONGEST:
        return {Decimal(digits[:_LONGEST])}
    values = set()
    kinds = [mark.strip() or " " for mark in marks]
    if _is_grouped(groups, kinds):
        values.add(Decimal(digits))
        if groups[-1] == "000":  # nobody writes ten as 10,000
            return values
    has_decimal_mark = marks and kinds[-1] in ".,\u066b" and kinds[-1] not in kinds[:-1]
    if has_decimal_mark and _is_grouped(groups[:-1], kinds[:-1]):
        values.add(Decimal(f"{''.join(groups[:-1])}.{groups[-1]}"))
    return values or {Decimal(digits)}  # a code or a telephone number


def _is_grouped(groups: list[str], kinds: list[str]) -> bool:
    """Tell whether digits stand in threes, or in twos before the last three as in India."""
    if len(groups) == 1:
        return True
    sizes = {len(group) for group in groups[1:-1]}
    return (
        len(set(kinds)) == 1
        and len(groups[0]) <= 3
        and int(groups[0]) > 0
        and len(groups[-1]) == 3
        and sizes in (set(), {2}, {3})
    )


def _parts(groups: list[str], marks: list[str]) -> list[set[Decimal]]:
    """Read each group of digits, alone and together with its neighbours. Thousands have no parts."""
    if len(groups) == 1 or any(len(group) > _LONGEST for group in groups):
        return []
    is_grouped = _is_grouped(groups, [mark.strip() for mark in marks])
    if is_grouped and ("000" in groups or marks[0] in ".,"):
        return []
    parts = [{Decimal(group)} for group in groups]
    for size in range(2, min(len(groups), 5)):
        for first in range(len(groups) - size + 1):
            together = _values(groups[first : first + size], marks[first : first + size - 1])
            for part in parts[first : first + size]:
                part |= together
    return parts


def _equivalents(value: Decimal, is_timed: bool, is_plural: bool) -> list[Decimal]:
    """List other ways to write it: 1998 as 98, the 1800s as the 19th century, 14 as 2 p.m."""
    if value >= 2400:
        return []
    others = []
    if 1900 <= value < 2100 and value % 1 == 0:
        others.append(value % 100)
    if is_plural and value % 100 == 0:
        others.append(value // 100 + 1)
    if is_timed and value < 25:
        others.append(value % 12)
    elif is_timed and value >= 100:  # 1430 is 14.30
        others.append(value / 100 % 12)
    return others


def _in_digits(match: re.Match[str]) -> str:
    """Write a number with East Asian numerals in digits alone: 1億2000万 is 120000000."""
    total = section = Decimal(0)
    for digits, signs in re.findall(r"(\d[\d.,]*)(\D*)", match[0]):
        if not re.fullmatch(r"\d{1,20}(\.\d{1,20})?", plain := digits.replace(",", "").rstrip(".")):
            return match[0]
        powers = [_MYRIADS[sign] for sign in signs if sign in _MYRIADS]
        section += Decimal(plain).scaleb(sum(power for power in powers if power < 4))
        if large := sum(power for power in powers if power >= 4):
            total = total + section.scaleb(large)
            section = Decimal(0)
    return f"{(total + section).normalize():f}; "


def _powers(word: str, after: str) -> set[int]:
    """Find the powers of ten that a word after a number stands for in some language."""
    scales = _scales()
    stems = (word[:size] for size in range(len(word), max(len(word) - 5, 3), -1))  # inflections
    powers = scales.get(word) or next((scales[stem] for stem in stems if stem in scales), set())
    if powers and (second := _WORD_AFTER.match(after)):  # mil millones
        more = scales.get(second[1].casefold(), ())
        return powers | {power + other for power in powers for other in more}
    return powers


@cache
def _scales() -> dict[str, set[int]]:
    """Map words to powers of ten, from CLDR's compact numbers such as `0 Milliarden`."""
    scales = {word: {power} for word, power in _MORE_SCALES.items()}
    for code in _SCALES_IN.split():
        for by_plural in Locale(code).compact_decimal_formats.values():
            for patterns in by_plural.values():
                for size in (str(10**power) for power in _POWERS_WITH_WORDS):
                    pattern = getattr(patterns.get(size), "pattern", "")
                    words = re.findall(_WORD, pattern)
                    if len(words) == 1 and len(words[0]) > 1 and "0" in pattern:
                        power = len(size) - pattern.count("0")
                        scales.setdefault(words[0].casefold(), set()).add(power)
    return scales
