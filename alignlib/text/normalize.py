"""The forms in which words are compared. Output always keeps the user's own spelling."""

import re
import unicodedata
from functools import lru_cache

import pyarrow as pa
import pyarrow.compute as pc
from anyascii import anyascii

from alignlib.arrays import Array, to_numpy
from alignlib.text.placeholders import without_accelerator

_WIDE = r"[\p{Han}\p{Hiragana}\p{Katakana}\p{Hangul}]"
# The characters that XML forbids, but for those that count as spaces.
_CONTROLS = re.compile("[\x00-\x08\x0e-\x1b\ufffe\uffff]")


def fold(word: str) -> str:
    """Give one form for all cases, compositions and widths of a word."""
    return unicodedata.normalize("NFKC", word).casefold()


def compared_form(text: str) -> str:
    """Give one form for sentences that differ only in spacing, control characters or composition."""
    words = _CONTROLS.sub("", text).split()
    return unicodedata.normalize("NFC", " ".join(words))


def bare_forms(texts: pa.StringArray, kept: str) -> list[str]:
    """Fold each text, and leave out all but the `kept` classes of characters, such as `\\pL`."""
    folded_texts = pa.array(list(map(fold, texts.to_pylist())), pa.string())
    return list(pc.replace_substring_regex(folded_texts, f"[^{kept}]+", "").to_pylist())


@lru_cache(2**16)
def romanize(word: str) -> str:
    """Spell a folded word in plain ASCII letters, to compare it across accents and scripts."""
    return word if word.isascii() else anyascii(word).lower() or word


def folded(words: pa.StringArray) -> tuple[pa.StringArray, pa.StringArray]:
    """Apply `fold` and then `romanize` to many words, without their accelerator marks."""
    lower = pc.ascii_lower(words)
    # Python sees only these.
    is_other = pc.match_substring_regex(words, r"[^\x00-\x7f]|[_&~]")
    others = [fold(without_accelerator(word)) for word in words.filter(is_other).to_pylist()]
    forms = pc.replace_with_mask(lower, is_other, pa.array(others, pa.string()))
    romanized = pa.array(list(map(romanize, others)), pa.string())
    spellings = pc.replace_with_mask(lower, is_other, romanized)
    return forms, spellings


def text_lengths(texts: pa.Array) -> Array:
    """Measure texts comparably across scripts: a syllable written as one character counts three."""
    return to_numpy(pc.utf8_length(texts)) + 2 * to_numpy(pc.count_substring_regex(texts, _WIDE))


def visible_lengths(texts: pa.Array) -> Array:
    """Give `text_lengths` without spaces and control characters."""
    # The plain space is quicker counted alone.
    others = pc.count_substring_regex(texts, r"[\x00-\x1f\x{fffe}\x{ffff}]|[^\PZ ]")
    return text_lengths(texts) - to_numpy(pc.count_substring(texts, " ")) - to_numpy(others)
