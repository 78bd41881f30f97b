"""Documents as the sentence aligners see them."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from alignlib.arrays import Array, offsets_of, take_rows, to_numpy
from alignlib.beads import Beads
from alignlib.sentences.anchors import Keys, key_count
from alignlib.text.normalize import text_lengths
from alignlib.text.tokenize import tokenize
from alignlib.words.bitext import Bitext, Sentences, Side

# How a sentence ends. The last kind is for one that ends in none of these.
_ENDING_MARKS = (".。।۔።։", "?？؟", "!！", ";；؛", ":：", ",，、،")  # noqa: RUF001
_CLOSERS = r"""[\s\pZ\p{Pe}\p{Pi}\p{Pf}"'<>]*$"""
ENDING_KINDS = len(_ENDING_MARKS) + 1
QUESTION = 1  # among those kinds
_RUNS_ON, _NEW_PARAGRAPH = 1, 2  # what may follow a sentence; else 0
BOUNDARIES = ENDING_KINDS * 3
# Whether a quotation closes where a sentence ends, and whether the next one opens with one.
SPEECH_KINDS = 4
_CLOSES = r"""["'\p{Pi}\p{Pf}\x{300d}\x{300f}][\s\pZ.,;]*$"""
_OPENS = r"""^\s*["'`\p{Pi}\p{Pd}\x{bb}\x{201e}\x{300c}\x{300e}]"""
SIZE_CLASSES = 4
_SIZE_STEPS = (8, 20, 50)
_HAN = r"\p{Han}"


class Section(NamedTuple):
    """Sentences that can only be aligned with each other: two documents, or their articles."""

    source: slice
    target: slice

    @property
    def sizes(self) -> tuple[int, int]:
        return self.source.stop - self.source.start, self.target.stop - self.target.start


@dataclass(frozen=True)
class Text:
    """The sentences of one language, of several documents end to end."""

    side: Side
    ending: Array  # int[sentences], below ENDING_KINDS
    boundary: Array  # int[sentences], below BOUNDARIES: the ending, and what follows it
    speech: Array  # int[sentences], below SPEECH_KINDS
    times: Array  # float64[sentences, 2]: the seconds at which a subtitle starts and ends, or NaN

    @staticmethod
    def of(
        side: Side, texts: pa.StringArray, ends_paragraph: Array, times: Array | None = None
    ) -> "Text":
        ending = np.full(len(texts), ENDING_KINDS - 1)
        tails = pc.utf8_slice_codeunits(texts, -8)
        for kind, marks in enumerate(_ENDING_MARKS):
            ending[to_numpy(pc.match_substring_regex(tails, f"[{marks}]{_CLOSERS}"))] = kind
        starts_small = to_numpy(pc.match_substring_regex(texts, r"^\PL*\p{Ll}"))
        follows = np.where(np.roll(starts_small, -1), _RUNS_ON, 0)
        follows[ends_paragraph] = _NEW_PARAGRAPH
        closes = to_numpy(pc.match_substring_regex(tails, _CLOSES))
        opens = to_numpy(pc.match_substring_regex(texts, _OPENS))
        speech = closes + 2 * np.roll(opens, -1)
        if times is None:
            times = np.full((len(texts), 2), np.nan)
        return Text(side, ending, ending + ENDING_KINDS * follows, speech, times)

    @staticmethod
    def concatenate(texts: list["Text"]) -> "Text":
        return Text(
            Side.concatenate([text.side for text in texts]),
            np.concatenate([text.ending for text in texts]),
            np.concatenate([text.boundary for text in texts]),
            np.concatenate([text.speech for text in texts]),
            np.concatenate([text.times for text in texts]),
        )

    def ends_paragraph(self, span: slice) -> Array:
        return self.boundary[span] >= _NEW_PARAGRAPH * ENDING_KINDS

    def __len__(self) -> int:
        return len(self.ending)

    def sums(self, per_type: Array) -> Array:
        """Add up, for each sentence, a whole number that each token's type has."""
        offsets, ids = self.side.sentences
        return np.diff(offsets_of(per_type[ids])[offsets])

    @cached_property
    def characters(self) -> Array:
        """Count each sentence's characters without spaces, which tokenisers add."""
        return self.sums(text_lengths(self.side.words))

    @cached_property
    def running(self) -> Array:
        return offsets_of(self.characters)

    @cached_property
    def is_word(self) -> Array:
        """Tell for each type whether it has a letter, unlike punctuation, numbers and symbols."""
        return to_numpy(pc.match_substring_regex(self.side.words, r"\pL"))

    @cached_property
    def size_class(self) -> Array:
        """Class each sentence, below 2 * SIZE_CLASSES, by its size and whether it ends in a mark."""
        letters = self.characters * (self.sums(self.is_word) > 0)
        return np.searchsorted(_SIZE_STEPS, letters) + SIZE_CLASSES * (
            self.ending == ENDING_KINDS - 1
        )

    def sentences(self, span: slice, most_tokens: int) -> Sentences:
        """Take a run of sentences. Only the start of a very long one is kept, to bound the work."""
        offsets = self.side.sentences.offsets[span.start : span.stop + 1]
        ids = self.side.sentences.ids[offsets[0] : offsets[-1]]
        lengths = np.diff(offsets)
        if lengths.max(initial=0) > most_tokens:
            positions = np.arange(len(ids)) - np.repeat(offsets[:-1] - offsets[0], lengths)
            ids = ids[positions < most_tokens]
        return Sentences(offsets_of(np.minimum(lengths, most_tokens)), ids)


@dataclass(frozen=True)
class Documents:
    source: Text
    target: Text
    sections: list[Section]  # in order; together they hold every sentence
    earlier: Beads | None = None  # the filled ones of the pass before, by source sentence

    @property
    def texts(self) -> tuple[Text, Text]:
        return self.source, self.target

    def earlier_in(self, section: Section) -> Beads:
        """Give a section's filled beads of the pass before. The first pass has none."""
        if not self.earlier:
            return Beads.concatenate([])
        bounds = [section.source.start, section.source.stop]
        first, last = self.earlier.start[:, 0].searchsorted(bounds)
        return self.earlier.where(slice(first, last))

    def aligned_by(self, align: Callable[[Section], Beads]) -> Beads:
        """Align each section that has two sides. `align` counts from the section's start."""
        parts = []
        for section in self.sections:
            beads = align(section) if all(section.sizes) else Beads.unaligned(*section.sizes)
            parts.append(beads.moved(section.source.start, section.target.start))
        return Beads.concatenate(parts)

    def tokens_by_key(self, keys: Keys) -> list[Array]:
        """Count each side's tokens at their key plus one. Those without a key come first."""
        return [
            np.bincount(side_keys + 1, text.side.type_counts(), key_count(keys) + 1)
            for side_keys, text in zip(keys, self.texts, strict=True)
        ]


def bitext_of(sides: list[Side], beads: Beads) -> Bitext:
    """Make sentence pairs of the beads."""
    joined = []
    for number, side in enumerate(sides):
        offsets, ids = side.sentences
        bounds = np.column_stack(
            [beads.start[:, number], beads.start[:, number] + beads.size[:, number]]
        )
        offsets, picks = take_rows(offsets[bounds.ravel()], 2 * np.arange(len(beads)))
        with_all_types = replace(side, sentences=Sentences(offsets, ids[picks]))
        joined.append(with_all_types.take(np.arange(len(beads))))
    return Bitext(np.arange(len(beads)), *joined)


def sentence_tokens(texts: pa.StringArray) -> Side:
    """Each Chinese character is a token: a few chapters are enough to learn those, but not words."""
    return Side.of(tokenize(pc.replace_substring_regex(texts, _HAN, r" \0 "), raw=True))


def has_han(texts: pa.StringArray) -> bool:
    """Tell whether `sentence_tokens` may cut these texts otherwise than the word tokeniser does."""
    return bool(pc.any(pc.match_substring_regex(texts, _HAN)).as_py())
