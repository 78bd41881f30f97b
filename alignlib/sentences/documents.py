"""Documents as the sentence aligners see them."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from alignlib.arrays import Array, offsets_of, take_rows, to_numpy
from alignlib.beads import Beads
from alignlib.text.normalize import text_lengths
from alignlib.text.tokenize import tokenize
from alignlib.words.bitext import Bitext, Sentences, Side

# How a sentence ends. The last kind is for one that ends in none of these.
_ENDINGS = (".。।۔።։", "?？؟", "!！", ";；؛", ":：", ",，、،")  # noqa: RUF001
_CLOSERS = r"""[\s\pZ\p{Pe}\p{Pi}\p{Pf}"'<>]*$"""
ENDINGS = len(_ENDINGS) + 1
BOUNDARIES = ENDINGS * 3
# Whether a quotation closes where a sentence ends, and whether the next one opens with one.
SPEECH = 4
_CLOSES, _OPENS = (
    r"""["'\p{Pi}\p{Pf}\x{300d}\x{300f}][\s\pZ.,;]*$""",
    r"""^\s*["'`\p{Pi}\p{Pd}\x{bb}\x{201e}\x{300c}\x{300e}]""",
)
SIZES = 4
_SIZE_STEPS = (8, 20, 50)


class Section(NamedTuple):
    """Sentences that can only be aligned with each other: two documents, or their articles."""

    source: slice
    target: slice


@dataclass(frozen=True)
class Text:
    """The sentences of one language, of several documents end to end."""

    side: Side
    ending: Array  # int[sentences], below ENDINGS
    boundary: Array  # int[sentences], below BOUNDARIES: the ending, and what follows it
    speech: Array  # int[sentences], below SPEECH

    @staticmethod
    def of(side: Side, texts: pa.StringArray, ends_paragraph: Array) -> "Text":
        ending = np.full(len(texts), ENDINGS - 1)
        tails = pc.utf8_slice_codeunits(texts, -8)
        for kind, marks in enumerate(_ENDINGS):
            ending[to_numpy(pc.match_substring_regex(tails, f"[{marks}]{_CLOSERS}"))] = kind
        runs_on = np.roll(to_numpy(pc.match_substring_regex(texts, r"^\PL*\p{Ll}")), -1)
        closes, opens = (
            to_numpy(pc.match_substring_regex(*own)) for own in ((tails, _CLOSES), (texts, _OPENS))
        )
        boundary = ending + ENDINGS * np.where(ends_paragraph, 2, runs_on)
        return Text(side, ending, boundary, closes + 2 * np.roll(opens, -1))

    def __len__(self) -> int:
        return len(self.ending)

    def sums(self, per_type: Array) -> Array:
        """For each sentence, the sum of a whole number over its tokens."""
        offsets, ids = self.side.sentences
        return np.diff(offsets_of(per_type[ids])[offsets])

    @cached_property
    def characters(self) -> Array:
        """Without spaces, which tokenisers add."""
        return self.sums(text_lengths(self.side.words))

    @cached_property
    def running(self) -> Array:
        return offsets_of(self.characters)

    @cached_property
    def is_word(self) -> Array:
        """Per type: whether it has a letter, unlike punctuation, numbers and symbols."""
        return to_numpy(pc.match_substring_regex(self.side.words, r"\pL"))

    @cached_property
    def look(self) -> Array:
        """Per sentence, below 2 * SIZES: its size, and whether it lacks closing punctuation."""
        letters = self.characters * (self.sums(self.is_word) > 0)
        return np.searchsorted(_SIZE_STEPS, letters) + SIZES * (self.ending == ENDINGS - 1)

    def sentences(self, span: slice, most_tokens: int) -> Sentences:
        """A run of sentences. Only the start of a very long one is kept, to bound the work."""
        offsets = self.side.sentences.offsets[span.start : span.stop + 1]
        ids, lengths = self.side.sentences.ids[offsets[0] : offsets[-1]], np.diff(offsets)
        if lengths.max(initial=0) > most_tokens:
            ids = ids[
                np.arange(len(ids)) - np.repeat(offsets[:-1] - offsets[0], lengths) < most_tokens
            ]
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


def bitext_of(sides: list[Side], beads: Beads) -> Bitext:
    """The beads as sentence pairs."""
    joined = []
    for k, side in enumerate(sides):
        offsets, ids = side.sentences
        bounds = np.column_stack([beads.start[:, k], beads.start[:, k] + beads.size[:, k]])
        offsets, picks = take_rows(offsets[bounds.ravel()], 2 * np.arange(len(beads)))
        own = replace(side, sentences=Sentences(offsets, ids[picks]))
        joined.append(own.take(np.arange(len(beads))))
    return Bitext(np.arange(len(beads)), *joined)


def sentence_tokens(texts: pa.StringArray) -> Side:
    """Each Chinese character is a token: a few chapters are enough to learn those, but not words."""
    return Side.of(tokenize(pc.replace_substring_regex(texts, r"\p{Han}", r" \0 "), raw=True))
