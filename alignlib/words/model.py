"""What training, aligning and the jobs built on them need from a word alignment method."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, NamedTuple, Protocol, Self

import numpy as np
import pyarrow as pa

from alignlib.arrays import Array, to_lists
from alignlib.links import Links
from alignlib.options import Decoding, Training
from alignlib.words.bitext import Bitext
from alignlib.words.counts import ExpectedCounts
from alignlib.words.forms import Forms
from alignlib.words.vocabulary import Vocabulary

if TYPE_CHECKING:
    from alignlib.words.classic.table import ProbabilityTable
    from alignlib.words.joint.table import TranslationTable

Vocabularies = tuple[Vocabulary, Vocabulary]
HmmDistributions = dict[
    str, dict[str, list[float]]
]  # by direction, then "jump" or "first_position"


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


class LinkCounts(NamedTuple):
    """How often training linked each pair of forms, less what one row's own link adds to that."""

    forms: tuple[Forms, Forms]
    tokens: tuple[Array, Array]  # float64[forms]: occurrences in the training text
    pairs: tuple[Array, Array]  # int32[entries]: source form and target form
    links: Array  # float[entries]


class WordOrder(NamedTuple):
    """One direction's distributions, by the name of each outcome."""

    jumps: dict[str, float]
    first_positions: dict[str, float]


def segment_lists(offsets: Array, bounds: Array) -> pa.ListArray:
    """Make each pair's list of segment pairs from their bounds, int32[segments, 4]."""
    names = ["source_start", "source_end", "target_start", "target_end"]
    return to_lists(offsets, pa.StructArray.from_arrays(list(bounds.T.copy()), names))


def pair_scores(log_lift: Array, batch: Bitext) -> Array:
    """Squash each pair's log-likelihood above chance, per token: 0.5 is no better than chance."""
    per_token = log_lift / np.maximum(batch.source.lengths + batch.target.lengths, 1)
    return (0.5 + 0.5 * np.tanh(per_token)).astype(np.float32)


class WordModel(Protocol):
    """An immutable model: each iteration makes a new one."""

    @classmethod
    def start(cls, vocabularies: Vocabularies, training: Training, **overrides: Any) -> Self:
        """Make the model before any training. `overrides` replace some of the method's constants."""

    @property
    def vocabularies(self) -> Vocabularies: ...

    def schedule(self, training: Training) -> list[Step]: ...

    def count(self, batches: Iterable[Bitext], step: Step) -> ExpectedCounts:
        """Run the E-step over one worker's batches."""

    def prune(self, counts: ExpectedCounts, step: Step) -> ExpectedCounts:
        """Drop what is not worth keeping from the whole corpus's counts for some source ids."""

    def update(self, counts: ExpectedCounts, step: Step, word_counts: tuple[Array, Array]) -> Self:
        """Run the M-step. `word_counts` are those of the text that was counted."""

    def align(self, batch: Bitext, decoding: Decoding) -> Aligned: ...

    def translations(self) -> Translated: ...

    def held_out_links(self) -> LinkCounts:
        """Give the evidence by which a training row can be judged without its own counts."""

    def word_order(self) -> list[WordOrder]:
        """Give the forward and the reverse distributions, or none if the model has no jumps."""

    def hmm_distributions(self, size: int) -> HmmDistributions | None:
        """Give the first `size` absolute jump widths and first positions, if it learns those."""

    @property
    def lift_table(self) -> "TranslationTable | None":
        """Give its table of p(e, f) / (p(e) p(f)), if that is what it learns."""

    @property
    def probability_table(self) -> "ProbabilityTable | None":
        """Give its table of t(f | e) and t(e | f), if that is what it learns."""

    @property
    def is_adaptable(self) -> bool:
        """Tell whether it takes a dictionary, more text and gold links, by the next four methods."""

    def with_dictionary(
        self, source: pa.StringArray, target: pa.StringArray, weights: Array
    ) -> Self:
        """Count these pairs of folded words, which the vocabularies must hold, in every M-step."""

    def extended(self, vocabularies: Vocabularies) -> Self:
        """Move to vocabularies that hold its own, ready to have more text folded in."""

    def with_base(self, base: Self) -> Self:
        """Add the counts of `base`, which it was `extended` from, in every M-step."""

    def fitted_to_gold(self, batch: Bitext, gold: Links) -> tuple[Self, float]:
        """Fit its link probabilities to gold links, and give the threshold that suits them."""

    def save(self) -> tuple[dict[str, Any], dict[str, pa.Table]]:
        """Give everything that the model is made of: JSON values and tables."""

    @classmethod
    def restore(cls, values: dict[str, Any], tables: dict[str, pa.Table]) -> Self: ...
