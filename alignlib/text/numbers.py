"""Whether a sentence and its translation disagree in their numbers.

A number may be read in several ways: 1,250 is 1250 or 1.25, and 12.3.2020 is three numbers. Two
numbers agree if some reading of each has the same value.
"""

import re
import unicodedata
from decimal import Decimal
from functools import cache
from typing import NamedTuple

# Tokenised text has spaces around its marks.
_NUMBER = re.compile(r"\d+(?:(?:\s?[.,]\s?|[\s'\u2019\u066b\u066c])\d+)*")
_MINUS = re.compile(r"(?:[^\W\d]\s|[(=:\[]\s?|^)[-\u2013][$\u20ac\u00a3]?$|\u2212\s?$")
_WORD_AFTER = re.compile(r"[\s-]*(?:de |of )?([^\W\d]+)")
_CLOCK = re.compile(r"\b[ap]\s?\.?\s?m\b|o\s?'\s?clock|noon|午後|下午|晚上", re.I)
_ERAS = re.compile("明治|大正|昭和|平成|令和|民國|民国")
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
    "ar bg ca cs da de el en es et fa fi fr he hi hr hu id is it lt lv "
    "nb nl pl pt ro ru sk sl sr sv sw th tr uk vi"
)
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
}
_LONGEST = 40  # digits; anything longer is no amount


class _Number(NamedTuple):
    values: set[Decimal]  # of the whole
    parts: list[set[Decimal]]  # of its pieces, if it may be a list, a date or a time
    is_decimal: bool  # it is two groups around a bare point or comma
    is_negative: bool
    may_be_negative: bool  # it has a dash before it
    digits: int  # significant ones


def numbers_differ(source: str, target: str) -> bool:
    """Each side has a number that the other lacks, or one has a number too long to be a word."""
    both = f"{source} {target}"
    is_timed = bool(_CLOCK.search(both))
    e, f = _numbers(source, is_timed), _numbers(target, is_timed)
    lacking = [
        [own for own in ours if not _is_among(own, theirs)] for ours, theirs in ((e, f), (f, e))
    ]
    if _ERAS.search(both):  # years are then counted otherwise
        return False
    return all(lacking) or any(own.digits > 2 + 2 * is_timed for own in lacking[0] + lacking[1])


def _is_among(number: _Number, others: list[_Number]) -> bool:
    alike = [
        own
        for own in others
        if (own.may_be_negative or not number.is_negative)
        and (number.may_be_negative or not own.is_negative)
    ]
    if number.is_decimal:  # 1.5 is not 5.1, though it may be 1 h 5
        alike = [own for own in alike if not own.is_decimal or own.values & number.values]
    known = {value for own in alike for values in (own.values, *own.parts) for value in values}
    return bool(number.values & known) or (
        bool(number.parts) and all(own & {*known, 0} for own in number.parts)
    )


def _numbers(text: str, is_timed: bool) -> list[_Number]:
    if not text.isascii():
        text = re.sub(r"\d", lambda digit: str(unicodedata.digit(digit[0])), text)
        text = _MYRIAD_NUMBER.sub(_in_digits, text.replace("\uff0e", "."))
    found: list[_Number] = []
    for match in _NUMBER.finditer(text):
        before, groups = (
            text[max(match.start() - 7, 0) : match.start()],
            re.findall(r"\d+", match[0]),
        )
        marks = re.split(r"\d+", match[0])[1:-1]
        word = _WORD_AFTER.match(text, match.end())
        powers = _powers(word[1].casefold(), text[word.end() :][:12]) if word else set()
        values, parts = _values(groups, marks), _parts(groups, marks)
        if powers:
            scaled = {own.scaleb(power) for own in values for power in powers}
            values = (
                scaled if word and len(word[1]) > 4 else scaled | values
            )  # a short word may be another
            if found and re.search(r"\d\W*\w{0,4}\W*$", before):  # 2 to 3 million
                found[-1].values.update(
                    own.scaleb(p) for own in list(found[-1].values) for p in powers
                )
            for part in parts:
                part |= {own.scaleb(power) for own in part for power in powers}
        for own in (values, *parts):
            own |= {
                other
                for value in own
                for other in _also(value, is_timed, bool(word and word[1] == "s"))
            }
        has_dash = before.rstrip("$\u20ac\u00a3 ").endswith(tuple("-\u2013\u2212(\u25b2\u25b3"))
        has_dash |= before.endswith(("minus ", "moins ", "menos "))
        is_negative = bool(_MINUS.search(before))
        found.append(
            _Number(
                values,
                parts,
                marks in (["."], [","]),
                is_negative,
                has_dash or is_negative,
                len("".join(groups).strip("0")),
            )
        )
    return found


def _values(groups: list[str], marks: list[str]) -> set[Decimal]:
    """As a whole number in groups, or with its last mark as the decimal one."""
    if sum(map(len, groups)) > _LONGEST:
        return {Decimal("".join(groups)[:_LONGEST])}
    values, kinds = set(), [own.strip() or " " for own in marks]
    if _is_grouped(groups, kinds):
        values.add(Decimal("".join(groups)))
        if groups[-1] == "000":  # nobody writes ten as 10,000
            return values
    if (
        marks
        and kinds[-1] in ".,\u066b"
        and kinds[-1] not in kinds[:-1]
        and _is_grouped(groups[:-1], kinds[:-1])
    ):
        values.add(Decimal(f"{''.join(groups[:-1])}.{groups[-1]}"))
    return values or {Decimal("".join(groups))}  # a code or a telephone number


def _is_grouped(groups: list[str], kinds: list[str]) -> bool:
    """In threes, or in twos before the last three as in India."""
    if len(groups) == 1:
        return True
    sizes = {len(own) for own in groups[1:-1]}
    return (
        len(set(kinds)) == 1
        and len(groups[0]) <= 3
        and int(groups[0]) > 0
        and len(groups[-1]) == 3
        and sizes in (set(), {2}, {3})
    )


def _parts(groups: list[str], marks: list[str]) -> list[set[Decimal]]:
    """A run of thousands has none. Each part may also be a number together with its neighbours."""
    if (
        len(groups) == 1
        or any(len(own) > _LONGEST for own in groups)
        or (
            _is_grouped(groups, [own.strip() for own in marks])
            and ("000" in groups or marks[0] in ".,")
        )
    ):
        return []
    parts = [{Decimal(own)} for own in groups]
    for size in (2, 3, 4):
        for k in range(len(groups) - size + 1 if size < len(groups) else 0):
            for own in parts[k : k + size]:
                own |= _values(groups[k : k + size], marks[k : k + size - 1])
    return parts


def _also(value: Decimal, is_timed: bool, is_plural: bool) -> list[Decimal]:
    """1997-98, the 1800s as the 19th century, 2 p.m. as 14, and 14.30 as 1430."""
    if value >= 2400:
        return []
    found = [value % 100] if 1900 <= value < 2100 and value % 1 == 0 else []
    if is_plural and value % 100 == 0:
        found.append(value // 100 + 1)
    if is_timed:
        hours = value if value < 25 else value / 100
        found += [hours % 12] if value < 25 or value >= 100 else []
    return found


def _in_digits(match: re.Match[str]) -> str:
    """1億2000万 is 120000000."""
    total = section = Decimal(0)
    for digits, signs in re.findall(r"(\d[\d.,]*)(\D*)", match[0]):
        if not re.fullmatch(r"\d{1,20}(\.\d{1,20})?", plain := digits.replace(",", "").rstrip(".")):
            return match[0]
        powers = [_MYRIADS[own] for own in signs if own in _MYRIADS]
        section += Decimal(plain).scaleb(sum(own for own in powers if own < 4))
        if large := sum(own for own in powers if own >= 4):
            total, section = total + section.scaleb(large), Decimal(0)
    return f"{(total + section).normalize():f}; "


def _powers(word: str, after: str) -> set[int]:
    """The powers of ten that a word after a number stands for in some language."""
    scales = _scales()
    stems = (word[:size] for size in range(len(word), max(len(word) - 5, 3), -1))  # inflections
    own = scales.get(word) or next((scales[stem] for stem in stems if stem in scales), set())
    if own and (second := _WORD_AFTER.match(after)):  # mil millones
        return own | {a + b for a in own for b in scales.get(second[1].casefold(), ())}
    return own


@cache
def _scales() -> dict[str, set[int]]:
    """From CLDR's compact numbers, such as `0 Milliarden` for a thousand million."""
    from babel import Locale

    scales = {word: {power} for word, power in _MORE_SCALES.items()}
    for code in _SCALES_IN.split():
        for by_plural in Locale(code).compact_decimal_formats.values():
            for patterns in by_plural.values():
                for size in ("1000", "1000000", "1000000000", "1000000000000"):
                    words = re.findall(
                        r"[^\W\d]+", pattern := getattr(patterns.get(size), "pattern", "")
                    )
                    if len(words) == 1 and len(words[0]) > 1 and "0" in pattern:
                        scales.setdefault(words[0].casefold(), set()).add(
                            len(size) - pattern.count("0")
                        )
    return scales
