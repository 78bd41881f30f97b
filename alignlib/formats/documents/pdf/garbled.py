"""Fonts that give the wrong characters for their glyphs, or none."""

from collections import defaultdict
from collections.abc import Callable, Iterable

import regex

from alignlib.formats.documents.pdf.fonts import Font
from alignlib.formats.documents.pdf.lines import Piece

NO_CHARACTER = regex.compile(r"[\ufffd\p{Co}]")
# No word of prose has these. Code has some, but not in most of its words.
_ODD = regex.compile(
    r"""[\ufffd\p{Co}]
    | \p{L}[&$\#@%^*~|\\`!?;\xa2-\xa9\xac\xb1\xb6\xd7\xf7]+[\p{L}\d] | \p{L}[&$\#@^]{2}
    | \p{Ll}[\xc0-\xde] | \p{L}\d\p{L}+\d | ^\d\p{Lu}{2,}$
    | \p{L}[\xa1\xa5\xa8\xaf\xb8\xbf\u0192\u02c6-\u02dd\u201a\u2020\u2021\u2030\u2039\u203a]+\p{L}
    | [\xc0-\xde][\xaf\xb7\u02c6-\u02dd\u201a\u201e\u2021\u2030\u2039]
    | [\xc0-\xff]{4}  # another alphabet, in the places of Western letters
    | \p{Latin}[\p{Greek}\p{Cyrillic}\p{Arabic}\p{Hebrew}\p{Devanagari}\p{Thai}]\p{Latin}
    | [\u0180-\u024f\u02b0-\u02ff].*[\u0180-\u024f\u02b0-\u02ff].*[\u0180-\u024f\u02b0-\u02ff]
    """,
    regex.VERBOSE,
)
# An Indic word cannot open with a vowel sign, nor have two in a row or one after a virama.
_SIGN = r"[\p{InSC=Vowel_Dependent}&&[\u0900-\u0d7f]]"
_MISSPELT = regex.compile(
    rf"^{_SIGN}|[{_SIGN}\p{{InSC=Virama}}][{_SIGN}--[\u09be\u09d7\u0b3e\u0bbe\u0bd7\u0cc2\u0cd5\u0cd6\u0d3e\u0d57]]"
    r"|[\u0900-\u0d7f][A-Za-z\u0100-\u04ff]|[\u0100-\u04ff][\u0900-\u0d7f]",
    regex.V1,
)
# These put Indic letters in the places of Latin ones.
_DISGUISED = regex.compile(
    r"Kruti|DevLys|Chanakya|Preeti|Sutonny|Bamini|Shusha|Vanavil|^ML-", regex.IGNORECASE
)
# In Latin text that is only a ligature, and the rest can be used.
_HOLE = regex.compile("[\u0600-\u0eff]\ufffd|\ufffd[\u0600-\u0eff]")
_SYLLABLE = regex.compile("[\uac00-\ud7a3]")
_INDIC = regex.compile("[\u0900-\u0d7f]")
_AA = regex.compile("[\u093e\u09be\u0a3e\u0abe\u0b3e\u0bbe\u0c3e\u0cbe\u0d3e]")
_MANY_LETTERS = 300
_LEAST_AA = 0.01
_MOST_K = 0.13
_HOLED_SHARE = 0.12
_UNUSED_SHARE = 0.015
_LEAST_CHARACTERS = 40
_MOST_WORDS = 2000  # that are looked at of a font
_ODD_SHARE = 0.4
_MISSPELT_SHARE = 0.05


def broken_fonts(pieces: Iterable[Piece]) -> set[Font]:
    """Find the fonts whose text is mostly no words."""
    words: dict[Font, list[str]] = defaultdict(list)
    for piece in pieces:
        if piece.font and len(words[piece.font]) < _MOST_WORDS:
            words[piece.font] += [word for word in piece.text.split() if len(word) > 2]
    return {font for font in words if _DISGUISED.search(font.name) or _are_garbled(words[font])}


def _are_garbled(words: list[str]) -> bool:
    text = "".join(words)
    if len(text) < _LEAST_CHARACTERS:
        return False
    # A long run without spaces may be a line of Chinese, where one odd place says little.
    odd = sum(min(len(word), 10 * len(_ODD.findall(word))) for word in words)
    foreign = [word for word in words if not word.isascii()]
    return (
        odd > _ODD_SHARE * len(text)
        or _is_common(_MISSPELT.search, foreign, _MISSPELT_SHARE * len(words))
        or _is_common(_HOLE.search, foreign, _HOLED_SHARE * len(words))
        or _is_common(_has_unused_syllable, foreign, _UNUSED_SHARE * len(words))
        or _has_odd_frequencies(text)
    )


def _is_common(is_faulty: Callable[[str], object], words: list[str], least: float) -> bool:
    faulty = list(filter(is_faulty, words))
    return len(faulty) > least and len(set(faulty)) > 2


def _has_unused_syllable(word: str) -> bool:
    """Tell whether a Korean word has a syllable beyond the 2,350 in use, as Word 2010 may give."""
    return any(len(syllable.encode("euc-kr")) > 2 for syllable in _SYLLABLE.findall(word))


def _has_odd_frequencies(text: str) -> bool:
    """Look for the sign "aa", the commonest in Indic text. Hindi fonts of 8 bits give "k" for it."""
    indic = len(_INDIC.findall(text))
    lacks_aa = indic > _MANY_LETTERS and len(_AA.findall(text)) < _LEAST_AA * indic
    return lacks_aa or (len(text) > _MANY_LETTERS and text.count("k") > _MOST_K * len(text))
