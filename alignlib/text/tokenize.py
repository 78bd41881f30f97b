"""Text to tokens: split at whitespace and, for raw text, at Unicode word boundaries too."""

import re
import unicodedata
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from alignlib.arrays import Array, strings_of, take_rows, to_numpy, utf8_of
from alignlib.native.jit import kernel

# Whitespace is exactly what Python's str.split() splits at. U+3000 is the last such character.
_IS_SPACE = np.array([chr(code).isspace() for code in range(0x3001)])
_ELISION = re.compile(r"([^\W\d]+)['\u2019]([^\W\d]+)")
_LOOKS_RAW = r"\pL\pL[.!?。！？]$|[\p{Han}\p{Hiragana}\p{Thai}\p{Khmer}\p{Lao}]{12}"  # noqa: RUF001


@dataclass(frozen=True)
class Tokens:
    """The tokens of many sentences, each distinct token stored once."""

    offsets: Array  # int64[sentences + 1]
    ids: Array  # int32[tokens], indexes into `types`
    types: pa.StringArray
    starts: Array | None = None  # int32[tokens], in code points; raw text only

    @property
    def lengths(self) -> Array:
        return np.diff(self.offsets)

    @property
    def ends(self) -> Array | None:
        if self.starts is None:
            return None
        return self.starts + to_numpy(pc.utf8_length(self.types))[self.ids]

    def count_raw_looking(self) -> int:
        """How many sentences end in a word with its full stop, or in a run of unspaced script."""
        last, counts = np.unique(
            self.ids[self.offsets[1:][self.lengths > 0] - 1], return_counts=True
        )
        return int(counts @ to_numpy(pc.match_substring_regex(self.types.take(last), _LOOKS_RAW)))


def tokenize(texts: pa.StringArray, raw: bool) -> Tokens:
    """Tokenise each text; a null has no tokens. Unless `raw`, only whitespace separates."""
    bounds, utf8 = utf8_of(texts.fill_null("") if texts.null_count else texts)
    size = bounds[-1] - bounds[0]
    most = (size + len(texts)) // 2 + 1
    offsets, ends = np.zeros(len(texts) + 1, np.int64), np.zeros(most + 1, np.int32)
    packed, starts = np.empty(size, np.uint8), np.empty(most, np.int32)
    _split(bounds, utf8, _IS_SPACE, offsets, packed, ends, starts)
    chunks = strings_of(ends[: offsets[-1] + 1], packed).dictionary_encode()
    ids = to_numpy(chunks.indices)
    if raw:
        return _break_words(offsets, ids, chunks.dictionary, starts[: len(ids)])
    return Tokens(offsets, ids, chunks.dictionary)


@kernel
def _split(
    bounds: Array,
    utf8: Array,
    is_space: Array,
    offsets: Array,
    packed: Array,
    ends: Array,
    starts: Array,
) -> None:
    """Copy the runs between whitespace to `packed`, noting where each ends and where it began."""
    tokens = size = 0
    for row in range(len(bounds) - 1):
        at, character, inside = bounds[row], 0, False
        while at < bounds[row + 1]:
            code, width = np.int64(utf8[at]), 1
            if code >= 0xC0:
                width = 2 if code < 0xE0 else 3 if code < 0xF0 else 4
                code &= 0x7F >> width
                for k in range(1, width):
                    code = code << 6 | utf8[at + k] & 0x3F
            if code < len(is_space) and is_space[code]:
                inside = False
            else:
                if not inside:
                    starts[tokens] = character
                    tokens += 1
                    inside = True
                packed[size] = utf8[at]
                for k in range(1, width):
                    packed[size + k] = utf8[at + k]
                size += width
                ends[tokens] = size
            at += width
            character += 1
        offsets[row + 1] = tokens


def _break_words(offsets: Array, ids: Array, chunks: pa.StringArray, starts: Array) -> Tokens:
    """Break each distinct whitespace-free chunk once, then expand all its occurrences."""
    words: list[str] = []
    inner_starts: list[int] = []
    chunk_ends = [0]
    for chunk in chunks.to_pylist():
        for start, end in _word_spans(chunk):
            words.append(chunk[start:end])
            inner_starts.append(start)
        chunk_ends.append(len(words))
    expanded, picks = take_rows(np.array(chunk_ends), ids)
    encoded = pa.array(words, pa.string()).dictionary_encode()
    starts = np.repeat(starts, np.diff(expanded)) + np.array(inner_starts, np.int32)[picks]
    return Tokens(expanded[offsets], to_numpy(encoded.indices)[picks], encoded.dictionary, starts)


def _word_spans(chunk: str) -> Iterator[tuple[int, int]]:
    """ICU's words (UAX #29, with dictionaries for unspaced scripts), elisions split off."""
    if chunk.isascii() and chunk.isalpha():
        yield 0, len(chunk)
        return
    from icu4py.breakers import WordBreaker

    end = 0
    for word in WordBreaker(chunk, "root"):  # ICU's own offsets count UTF-16 units
        start, end = end, end + len(word)
        if parts := _ELISION.fullmatch(unicodedata.normalize("NFC", word)):
            # The apostrophe stays with the shorter part: l'|eau, John|'s.
            mark = max(word.find("'"), word.find("\u2019"))
            cut = start + mark + (len(parts[1]) <= len(parts[2]))
            yield start, cut
            yield cut, end
        elif any(unicodedata.category(c) not in ("Cc", "Cf") for c in word):
            yield start, end
