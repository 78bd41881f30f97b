"""Whether a sentence and its translation disagree in their numbers."""

import re
import unicodedata

_NUMBER = re.compile(r"\d+(?:(?:\s?[.,]\s?|[\s'\u2019\u066b\u066c])\d+)*")
_MYRIADS = re.compile("[万萬亿億만억]|lakh|crore")  # numbers are then scaled by other powers of ten
_CLOCK = re.compile(r"\b[ap]\s?\.?\s?m\b|o\s?'\s?clock|noon", re.I)


def numbers_differ(source: str, target: str) -> bool:
    """Each side has a number that the other lacks, or one has a number too long to be a word."""
    both = f"{source} {target}"
    scaled, timed = bool(_MYRIADS.search(both)), bool(_CLOCK.search(both))
    e, f = _numbers(source), _numbers(target)
    lacking = []
    for own, other in ((e, f), (f, e)):
        forms = {
            form
            for groups in other
            for part in ("".join(groups), *groups)
            for form in _forms(part, scaled, timed)
        }
        lacking.append([groups for groups in own if not _is_among(groups, forms, scaled, timed)])
    if all(lacking):
        return True
    alone = ("".join(groups).lstrip("0") for groups in lacking[0] + lacking[1])
    return not scaled and any(len(n.rstrip("0")) > 2 and not (timed and len(n) <= 4) for n in alone)


def _numbers(text: str) -> list[list[str]]:
    """Each number's groups of digits: 1,000.5 and 1 000,5 both have 1, 000 and 5."""
    if not text.isascii():
        text = re.sub(r"\d", lambda digit: str(unicodedata.digit(digit[0])), text)
    return [re.findall(r"\d+", number) for number in _NUMBER.findall(text)]


def _forms(digits: str, scaled: bool, timed: bool) -> set[str]:
    plain = digits.strip("0") if scaled else digits.lstrip("0")
    forms = {plain}
    if len(digits) == 4 and digits[:2] in ("19", "20"):  # 1997-98
        forms.add(digits[2:].lstrip("0"))
    if timed and len(digits) <= 2:
        forms.add(str(int(digits) % 12))
    return forms


def _is_among(groups: list[str], forms: set[str], scaled: bool, timed: bool) -> bool:
    if _forms("".join(groups), scaled, timed) & forms:
        return True
    # Its parts may be numbers of their own, as in a date or a time, but not a run of thousands.
    is_grouped = len(groups) > 1 and all(len(part) == 3 for part in groups[1:]) and "000" in groups
    return not is_grouped and all(_forms(part, scaled, timed) & {*forms, ""} for part in groups)
