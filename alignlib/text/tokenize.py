"""Text to tokens: split at whitespace and, for raw text, at Unicode word boundaries too."""

import re
import unicodedata
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from alignlib.arrays import Array, from_lists, strings_of, take_rows, to_numpy, utf8_of
from alignlib.native.jit import inlined, kernel
from alignlib.text.placeholders import unbreakable_spans

# Whitespace is exactly what Python's str.split() splits at. U+3000 is the last such character.
_IS_SPACE = np.array([chr(code).isspace() for code in range(0x3001)])
_FIRST_SLOTS = 2**15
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
        """Count the sentences that end in a word with its full stop, or in a run of unspaced script."""
        import regex  # Arrow would take longer to compile the pattern than this to match it

        last_tokens = self.ids[self.offsets[1:][self.lengths > 0] - 1]
        last_types, counts = np.unique(last_tokens, return_counts=True)
        looks_raw = map(regex.compile(_LOOKS_RAW).search, self.types.take(last_types).to_pylist())
        return int(counts @ np.fromiter(map(bool, looks_raw), np.bool_))


def listed_tokens(lists: pa.Array | pa.ChunkedArray) -> Tokens:
    """Number the tokens of a column that has a list of them for each sentence."""
    offsets, words = from_lists(lists)
    encoded = words.dictionary_encode()
    return Tokens(offsets, to_numpy(encoded.indices), encoded.dictionary)


def tokenize(texts: pa.StringArray, raw: bool) -> Tokens:
    """Tokenise each text; a null has no tokens. Unless `raw`, only whitespace separates."""
    bounds, utf8 = utf8_of(texts.fill_null("") if texts.null_count else texts)
    size = bounds[-1] - bounds[0]
    most = (size + len(texts)) // 2 + 1  # tokens, if each is one byte
    offsets = np.zeros(len(texts) + 1, np.int64)
    ids, starts = np.empty((2, most), np.int32)
    ends = np.zeros(most + 1, np.int32)
    packed = np.empty(size, np.uint8)
    slots = np.zeros(1 << int(min(2 * most, _FIRST_SLOTS)).bit_length(), np.int64)
    while (count := _split(bounds, utf8, _IS_SPACE, slots, packed, ends, offsets, ids, starts)) < 0:
        slots = np.zeros(8 * len(slots), np.int64)
    chunks = strings_of(ends[: count + 1], packed[: ends[count]].copy())
    ids = ids[: offsets[-1]]
    if raw:
        return _break_words(offsets, ids, chunks, starts[: len(ids)])
    return Tokens(offsets, ids.copy(), chunks)


@kernel
def _split(
    bounds: Array,
    utf8: Array,
    is_space: Array,
    slots: Array,
    packed: Array,
    ends: Array,
    offsets: Array,
    ids: Array,
    starts: Array,
) -> int:
    """Number the runs between whitespace, and note where each began.

    The distinct ones go to `packed` and `ends`. Returns how many those are, or -1 if there are too
    few `slots`.
    """
    tokens = distinct = 0
    for row in range(len(bounds) - 1):
        at = bounds[row]
        stop = bounds[row + 1]
        character = 0
        while at < stop:
            first = at
            begun = character
            hashed = np.uint64(0)
            width = 0
            while at < stop:
                code = np.int64(utf8[np.uint64(at)])
                width = 1
                if code >= 0xC0:  # the first byte of several in UTF-8
                    if code < 0xE0:
                        width = 2
                    elif code < 0xF0:
                        width = 3
                    else:
                        width = 4
                    code &= 0x7F >> width
                    for byte in range(1, width):
                        code = code << 6 | utf8[at + byte] & 0x3F
                if code < len(is_space) and is_space[np.uint64(code)]:
                    break
                hashed = (hashed + np.uint64(code + 1)) * np.uint64(0x9E3779B97F4A7C15)
                at += width
                character += 1
            if at > first:
                if 2 * distinct >= len(slots):
                    return -1
                number = _number(utf8[first:at], hashed, slots, packed, ends, distinct)
                ids[tokens] = number
                starts[tokens] = begun
                tokens += 1
                distinct += number == distinct
            at += width
            character += 1
        offsets[row + 1] = tokens
    return distinct


@inlined
def _number(
    word: Array, hashed: np.uint64, slots: Array, packed: Array, ends: Array, free: int
) -> int:
    """Look a word up by linear probing, and give it the `free` number if it is new.

    A slot holds 31 bits of a word's hash, and its number plus one.
    """
    fingerprint = np.int64(
        (hashed ^ hashed >> np.uint64(29)) * np.uint64(0xD6E8FEB86659FD93) >> np.uint64(33)
    )
    slot = fingerprint & (len(slots) - 1)
    while slots[slot] != 0:
        number = (slots[slot] & 0xFFFFFFFF) - 1
        if slots[slot] >> 32 == fingerprint and ends[number + 1] - ends[number] == len(word):
            start = ends[number]
            same = 0
            while same < len(word) and packed[np.uint64(start + same)] == word[np.uint64(same)]:
                same += 1
            if same == len(word):
                return number
        slot = (slot + 1) & (len(slots) - 1)
    slots[slot] = fingerprint << 32 | (free + 1)
    ends[free + 1] = ends[free] + len(word)
    for byte in range(len(word)):
        packed[ends[free] + byte] = word[byte]
    return free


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
    """Find the tokens of a chunk. A placeholder is one, and so is a word around its accelerator."""
    if chunk.isascii() and chunk.isalpha():
        yield 0, len(chunk)
        return
    position = 0
    for start, end in unbreakable_spans(chunk):
        yield from _icu_spans(chunk[position:start], position)
        yield start, end
        position = end
    yield from _icu_spans(chunk[position:], position)


def _icu_spans(chunk: str, offset: int) -> Iterator[tuple[int, int]]:
    """Find ICU's words (UAX #29, with dictionaries for unspaced scripts), and split off elisions."""
    from icu4py.breakers import WordBreaker

    end = offset
    for word in WordBreaker(chunk, "root"):  # ICU's own offsets count UTF-16 units
        start, end = end, end + len(word)
        if parts := _ELISION.fullmatch(unicodedata.normalize("NFC", word)):
            # The apostrophe stays with the shorter part: l'|eau, John|'s.
            mark = max(word.find("'"), word.find("\u2019"))
            cut = start + mark + (len(parts[1]) <= len(parts[2]))
            yield start, cut
            yield cut, end
        elif any(unicodedata.category(character) not in ("Cc", "Cf") for character in word):
            yield start, end
