"""Fonts that give the wrong characters for their glyphs, or none."""

from collections import defaultdict
from collections.abc import Iterable

import regex

from alignlib.formats.documents.pdf.fonts import Font
from alignlib.formats.documents.pdf.lines import Piece

NO_CHARACTER = regex.compile(r"[\ufffd\p{Co}]")
# No word of prose has these. Code has some, but not in most of its words.
_ODD = regex.compile(
    r"""[\ufffd\p{Co}]
    | \p{L}[&$\#@%^*~|\\`!?;+=<>\xa2-\xa9\xac\xb1\xb6\xd7\xf7]+[\p{L}\d] | \p{L}[&$\#@^]{2}
    | \p{Ll}[\xc0-\xde] | \p{L}\d\p{L}+\d | ^\d\p{Lu}{2,}$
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
    r"|[\u0900-\u0d7f][\u0100-\u04ff]|[\u0100-\u04ff][\u0900-\u0d7f]",
    regex.V1,
)
# These put Indic letters in the places of Latin ones.
_DISGUISED = regex.compile(r"Kruti|DevLys|Chanakya|Preeti|Sutonny|Bamini|Shusha", regex.IGNORECASE)
_LEAST_CHARACTERS = 40
_MOST_WORDS = 2000  # that are looked at of a font
_ODD_SHARE = 0.5
_MISSPELT_SHARE = 0.05


def broken_fonts(pieces: Iterable[Piece]) -> set[Font]:
    """Find the fonts whose text is mostly no words."""
    words: dict[Font, list[str]] = defaultdict(list)
    for piece in pieces:
        if piece.font and len(words[piece.font]) < _MOST_WORDS:
            words[piece.font] += [word for word in piece.text.split() if len(word) > 2]
    return {font for font in words if _DISGUISED.search(font.name) or _are_garbled(words[font])}


def _are_garbled(words: list[str]) -> bool:
    characters = sum(map(len, words))
    if characters < _LEAST_CHARACTERS:
        return False
    # A long run without spaces may be a line of Chinese, where one odd place says little.
    odd = sum(min(len(word), 10 * len(_ODD.findall(word))) for word in words)
    misspelt = sum(not word.isascii() and _MISSPELT.search(word) is not None for word in words)
    return odd > _ODD_SHARE * characters or misspelt > max(_MISSPELT_SHARE * len(words), 2)
