"""The words of texts that can tell their language: no code, no address, and each word once."""

import unicodedata
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from alignlib.arrays import row_of_items, take_rows, to_numpy
from alignlib.text.placeholders import ACCELERATED
from alignlib.text.tokenize import tokenize

_UNSPACED = (
    r"[\p{Han}\p{Hiragana}\p{Katakana}\x{30fc}\p{Thai}\p{Lao}\p{Khmer}\p{Myanmar}\p{Tibetan}]"
)
_PIECE = rf"{_UNSPACED}{{1,4}}"  # of such a script, which counts as a word
# An option, a path, an address, a placeholder or an identifier
_CODE = r"^\PL*-\pL.*|.*(?:[0-9_/\\@=%$<>{}|#]|[a-z][.:][a-z]|[a-z][A-Z]).*"
_INITIALS = (
    r"^\PL*(?:\p{Lu}{1,2}\PL*|(?:[\p{Lu}\p{Ll}]\.)+\PL*)$"  # as in "SE Brazil" and "v. u. Z."
)
_NO_WORD = r"[^\pL\pM'\x{2019}\x{200c}]+"


class WordBags(NamedTuple):
    """Which words each text has. The matrices are sparse float32[texts, words], of 0 and 1."""

    words: pa.StringArray  # in lower case
    present: Any
    small: Any  # where it stands without a capital, and so is no name

    def of_texts(self, span: slice) -> "WordBags":
        return WordBags(self.words, self.present[span], self.small[span])


def word_bags(texts: pa.StringArray) -> WordBags:
    """Find the texts' words. Each distinct stretch between two spaces is looked at once."""
    from scipy.sparse import coo_array

    chunks = tokenize(texts, raw=False)
    pieces = tokenize(pc.replace_substring_regex(chunks.types, _PIECE, r" \0 "), raw=False)
    words = tokenize(_letters(pieces.types), raw=False)
    rows = row_of_items(chunks.offsets)
    ids = chunks.ids
    for parts in (pieces, words):
        offsets, picks = take_rows(parts.offsets, ids)
        rows = np.repeat(rows, np.diff(offsets))
        ids = parts.ids[picks]
    lowered = pc.utf8_lower(words.types)
    distinct = lowered.dictionary_encode()
    columns = to_numpy(distinct.indices)[ids]
    is_small = to_numpy(pc.equal(lowered, words.types))[ids]

    def matrix(values: Any) -> Any:
        shape = len(texts), len(distinct.dictionary)
        return coo_array((values, (rows, columns)), shape).tocsr().astype(np.float32)

    return WordBags(distinct.dictionary, matrix(np.ones_like(is_small)), matrix(is_small))


def _letters(chunks: pa.StringArray) -> pa.StringArray:
    chunks = pc.replace_substring_regex(chunks, ACCELERATED, r"\1\2")
    chunks = pc.replace_substring_regex(chunks, _CODE, "")
    chunks = pc.replace_substring_regex(chunks, _INITIALS, "")
    chunks = pc.replace_substring_regex(chunks, _NO_WORD, " ")
    return _composed(
        pc.replace_substring_regex(chunks, r"(^| )['\x{2019}]+|['\x{2019}]+( |$)", " ")
    )


def _composed(words: pa.StringArray) -> pa.StringArray:
    has_marks = pc.match_substring_regex(words, r"\pM|[\x{1100}-\x{11ff}]")
    composed = [unicodedata.normalize("NFC", word) for word in words.filter(has_marks).to_pylist()]
    return pc.replace_with_mask(words, has_marks, pa.array(composed, pa.string()))
