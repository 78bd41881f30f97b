"""What the training loop and the aligning job need from a word alignment method."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, NamedTuple, Protocol, Self

import numpy as np
import pyarrow as pa

from alignlib.arrays import Array, to_lists
from alignlib.links import Links
from alignlib.options import Decoding, Training
from alignlib.words.bitext import Bitext
from alignlib.words.counts import Counts
from alignlib.words.vocabulary import Vocabulary

Vocabularies = tuple[Vocabulary, Vocabulary]


@dataclass(frozen=True)
class Step:
    """One iteration of EM."""

    kind: str  # which model's E-step runs, such as "ibm1" or "hmm"
    cells: int | None = None  # run on a sample with about this many word pairs; None for all


@dataclass(frozen=True)
class Aligned:
    """A method's result for a batch."""

    links: Links
    scores: Array  # float32[pairs], 0..1
    segments: pa.ListArray | None = None  # from the compositional methods and the linker


class Translated(NamedTuple):
    """The word pairs that a model knows, as numbers in its vocabularies."""

    source: Array
    target: Array
    strength: Array  # 0..1: about the share of the more frequent word that the pair accounts for


class WordOrder(NamedTuple):
    """One direction's distributions, by the name of each outcome."""

    jumps: dict[str, float]
    first_positions: dict[str, float]


def segment_lists(offsets: Array, bounds: Array) -> pa.ListArray:
    """From int32[segments, 4]."""
    names = ["source_start", "source_end", "target_start", "target_end"]
    return to_lists(offsets, pa.StructArray.from_arrays(list(bounds.T.copy()), names))


def pair_scores(log_lift: Array, batch: Bitext) -> Array:
    """Each pair's log-likelihood above chance, per token, squashed: 0.5 is no better than chance."""
    per_token = log_lift / np.maximum(batch.source.lengths + batch.target.lengths, 1)
    return (0.5 + 0.5 * np.tanh(per_token)).astype(np.float32)


class WordModel(Protocol):
    """An immutable model: each iteration makes a new one."""

    @classmethod
    def start(cls, vocabularies: Vocabularies, training: Training, **overrides: Any) -> Self:
        """The model before any training. `overrides` replace some of the method's constants."""

    @property
    def vocabularies(self) -> Vocabularies: ...

    def schedule(self, training: Training) -> list[Step]: ...

    def count(self, batches: Iterable[Bitext], step: Step) -> Counts:
        """The E-step, over one worker's batches."""

    def prune(self, counts: Counts, step: Step) -> Counts:
        """Drop what is not worth keeping from the whole corpus's counts for some source ids."""

    def update(self, counts: Counts, step: Step, word_counts: tuple[Array, Array]) -> Self:
        """The M-step. `word_counts` are those of the text that was counted."""

    def align(self, batch: Bitext, decoding: Decoding) -> Aligned: ...

    def translations(self) -> Translated: ...

    def word_order(self) -> list[WordOrder]:
        """Forward and reverse, if the model has jumps."""

    def save(self) -> tuple[dict[str, Any], dict[str, pa.Table]]:
        """Everything the model is made of: JSON values and tables."""

    @classmethod
    def restore(cls, values: dict[str, Any], tables: dict[str, pa.Table]) -> Self: ...
