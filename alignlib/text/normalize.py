"""The forms in which words are compared. Output always keeps the user's own spelling."""

import unicodedata

import pyarrow as pa
import pyarrow.compute as pc
from anyascii import anyascii

from alignlib.arrays import Array, to_numpy

_WIDE = r"[\p{Han}\p{Hiragana}\p{Katakana}\p{Hangul}]"


def fold(word: str) -> str:
    """One form for all cases, compositions and widths of a word."""
    return unicodedata.normalize("NFKC", word).casefold()


def romanize(word: str) -> str:
    """A folded word in plain ASCII letters, to compare spellings across accents and scripts."""
    return word if word.isascii() else anyascii(word).lower() or word


def text_lengths(texts: pa.Array) -> Array:
    """Comparable across scripts: a syllable that is written as one character counts three."""
    return to_numpy(pc.utf8_length(texts)) + 2 * to_numpy(pc.count_substring_regex(texts, _WIDE))
