"""The forms in which words are compared. Output always keeps the user's own spelling."""

import unicodedata

from anyascii import anyascii


def fold(word: str) -> str:
    """One form for all cases, compositions and widths of a word."""
    return unicodedata.normalize("NFKC", word).casefold()


def romanize(word: str) -> str:
    """A folded word in plain ASCII letters, to compare spellings across accents and scripts."""
    return word if word.isascii() else anyascii(word).lower() or word
