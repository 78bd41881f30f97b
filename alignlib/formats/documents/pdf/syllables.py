"""Indic and Thai syllables, from the glyphs that are drawn to the characters that are typed."""

import regex

_LEFT_SIGN = r"[\p{InPC=Left}&&\p{M}]"  # a vowel that is drawn before its consonants
_CONSONANT = r"\p{InSC=Consonant}\p{InSC=Nukta}?"
_DRAWN_FIRST = regex.compile(
    rf"({_LEFT_SIGN})((?:{_CONSONANT}\p{{InSC=Virama}}\u200d?)*{_CONSONANT})", regex.V1
)
_LEFT_SIGNS = regex.compile(_LEFT_SIGN, regex.V1)
_OPENS_WORD = regex.compile(rf"(?<![\p{{L}}\p{{M}}]){_LEFT_SIGN}", regex.V1)
_OPENING_SHARE = 0.1
# The vowel "am" is drawn as a ring and an "aa", either of which may be given as the whole.
_THAI_AM = regex.compile("[\u0e4d\u0e33]([\u0e48-\u0e4b]?)[\u0e32\u0e33]")
# Word gives a space for the ring, although no word opens with "aa".
_THAI_AM_WITH_SPACE = regex.compile(
    "(?<=[\u0e01-\u0e2e])([\u0e48-\u0e4b]?) ([\u0e48-\u0e4b]?)[\u0e32\u0e33]"
)
_THAI_TONE_FIRST = regex.compile("([\u0e48-\u0e4c])([\u0e31\u0e34-\u0e3a])")
_INDIC_OR_THAI = regex.compile("[\u0900-\u109f\u1780-\u17ff]")


def as_typed(lines: list[str]) -> list[str]:
    """Respell a page's lines. Vowels are moved only if words open with them, as no typed word can."""
    text = "\n".join(lines)
    if not _INDIC_OR_THAI.search(text):
        return lines
    if len(_OPENS_WORD.findall(text)) > _OPENING_SHARE * len(_LEFT_SIGNS.findall(text)):
        text = _DRAWN_FIRST.sub(r"\2\1", text)
    text = _THAI_AM.sub("\\1\u0e33", text)
    text = _THAI_AM_WITH_SPACE.sub("\\1\\2\u0e33", text)
    return _THAI_TONE_FIRST.sub(r"\2\1", text).split("\n")
