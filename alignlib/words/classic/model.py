"""The classic models: two directions that share a table's keys, and are trained apart."""

from collections.abc import Iterable
from dataclasses import asdict, dataclass, replace
from typing import Any, NamedTuple, Self

import numpy as np
import pyarrow as pa

from alignlib.arrays import Array, to_numpy
from alignlib.links import Links
from alignlib.options import Decoding, Training
from alignlib.words import counts as counting
from alignlib.words.bitext import Bitext, Sentences
from alignlib.words.classic import hmm, passes
from alignlib.words.classic.decoding import decode
from alignlib.words.classic.ibm import LONGEST, Positions
from alignlib.words.classic.table import (
    FORWARD,
    HMM,
    MODEL1,
    MODEL1_NO_NULL,
    REVERSE,
    SENTENCES,
    TOKENS,
    ProbabilityTable,
    cooccurrences,
)
from alignlib.words.counts import FIRST_COUNT, ONE, SECOND_COUNT, ExpectedCounts, PairCounter
from alignlib.words.forms import Forms
from alignlib.words.model import (
    Aligned,
    HmmDistributions,
    LinkCounts,
    Step,
    Translated,
    Vocabularies,
    WordOrder,
)
from alignlib.words.vocabulary import Vocabulary

_KINDS = {"heuristic": passes.IBM1, "ibm1": passes.IBM1, "ibm2": passes.IBM2, "hmm": passes.HMM}
_COUNTED = {"ratio": TOKENS, "dice": SENTENCES}
_SIDES = ("source", "target")
_DIRECTIONS = ("forward", "reverse")
_LENGTHS = (LONGEST + 1, LONGEST + 1)
_REPORTED_JUMPS = 12


class _DenseCounts(NamedTuple):
    """Views of the parts of `Counts.dense`."""

    whole: Array
    null_source: Array  # how often each source word comes from NULL
    null_target: Array
    lengths: Array  # how many pairs have each two lengths
    positions: list[Array]  # Model 2's, forward and reverse
    weights: Array  # the HMM's, forward and reverse


@dataclass(frozen=True)
class ClassicSettings:
    method: str
    association: str = "ratio"
    unknown_singletons: bool = False
    null: bool = True  # whether a word may come from NULL
    # A pair leaves the table when its count is below this share of both its words' counts.
    prune: float = 1e-3
    prune_cooccurrences: float = 1e-2
    block_pairs: int = 10  # Model 2 learns positions for the lengths that this many pairs have
    position_smoothing: float = 20.0  # pairs' worth of the diagonal prior in them

    @property
    def kind(self) -> str:
        """Name the model behind the method."""
        return self.method if self.method in _KINDS else "ibm2"


@dataclass(frozen=True)
class ClassicModel:
    settings: ClassicSettings
    vocabularies: Vocabularies
    table: ProbabilityTable | None  # None is the uniform table
    positions: tuple[Positions, Positions]  # forward and reverse
    weights: Array  # float32[2, ...]: the HMM's, forward and reverse

    @classmethod
    def start(cls, vocabularies: Vocabularies, training: Training, **overrides: Any) -> Self:
        settings = ClassicSettings(
            str(training.method),
            training.association or "ratio",
            bool(training.unknown_singletons),
            **overrides,
        )
        if settings.unknown_singletons:  # words are ranked, so those seen once come last
            source, target = (words.first(int((words.counts > 1).sum())) for words in vocabularies)
            vocabularies = source, target
        no_blocks = Positions.diagonal(np.zeros(_LENGTHS, np.bool_))
        return cls(
            settings,
            vocabularies,
            None,
            (no_blocks, no_blocks),
            np.stack([hmm.uniform_weights()] * 2),
        )

    def schedule(self, training: Training) -> list[Step]:
        kind = self.settings.kind
        if kind == "heuristic":
            return [Step(kind)]
        if kind == "ibm1":
            return [Step(kind)] * (training.ibm1_iterations or training.iterations or 10)
        warm_up = 5 if training.ibm1_iterations is None else training.ibm1_iterations
        return [Step("ibm1")] * warm_up + [Step(kind)] * (training.iterations or 5)

    def _dense_counts(self, dense: Array | None = None) -> _DenseCounts:
        """Cut the dense counts into their parts. They are zeros unless given."""
        sizes = [
            *(len(vocabulary) + 1 for vocabulary in self.vocabularies),
            _LENGTHS[0] * _LENGTHS[1],
            *(len(positions.values) for positions in self.positions),
            2 * self.weights.size,
        ]
        if dense is None:
            dense = np.zeros(sum(sizes), np.int64)
        parts = np.split(dense, np.cumsum(sizes)[:-1])
        null_source, null_target, lengths, *positions, weights = parts
        weights = weights.reshape(2, len(hmm.ROWS), 2, -1)
        return _DenseCounts(dense, null_source, null_target, lengths, positions, weights)

    def _orders(
        self, kind: str, position_counts: list[Array], weight_counts: Array
    ) -> list[passes.Order]:
        return [
            passes.Order(
                _KINDS[kind],
                positions.starts,
                positions.values,
                position_counts[direction],
                self.weights[direction],
                weight_counts[direction],
            )
            for direction, positions in enumerate(self.positions)
        ]

    def _sentences(self, batch: Bitext) -> list[Sentences]:
        return [
            Sentences(side.sentences.offsets, vocabulary.ids(side.words)[side.sentences.ids])
            for side, vocabulary in zip(batch.sides, self.vocabularies, strict=True)
        ]

    def count(self, batches: Iterable[Bitext], step: Step) -> ExpectedCounts:
        dense = self._dense_counts()
        table = self.table
        counter = PairCounter()
        sums = np.zeros((len(table.values) + 1 if table else 0, 2), np.int64)
        log_likelihood = tokens = 0
        for batch in batches:
            if table is None:
                per_pair = self._count_uniformly(batch, step, dense, counter)
            else:
                per_pair = self._count_posteriors(batch, step, dense, table, sums)
            n, m = batch.source.lengths, batch.target.lengths
            blocks = (n * _LENGTHS[1] + m)[np.maximum(n, m) <= LONGEST]
            dense.lengths[:] += np.bincount(blocks, minlength=len(dense.lengths))
            log_likelihood += counting.fixed_log_likelihood(per_pair)
            tokens += int(n.sum() + m.sum())
        if table is None:
            has_likelihood = step.kind != "heuristic"
            return ExpectedCounts(
                counter.entries(), dense.whole, log_likelihood, tokens if has_likelihood else 0
            )
        forward, reverse = sums[1:].T  # row 0 is for the pairs that the table lacks
        entries = counting.pair_entries(*table.pairs, forward, reverse)
        return ExpectedCounts(
            entries.compress(forward + reverse > 0, 0), dense.whole, log_likelihood, tokens
        )

    def _count_uniformly(
        self, batch: Bitext, step: Step, dense: _DenseCounts, counter: PairCounter
    ) -> Array:
        """Count a batch before there is a table, and give each pair's log-likelihood."""
        modes = {
            "heuristic": _COUNTED[self.settings.association],
            "ibm1": MODEL1 if self.settings.null else MODEL1_NO_NULL,
            "hmm": HMM,
        }
        source, target = self._sentences(batch)
        nulls = dense.null_source, dense.null_target
        for entries in cooccurrences(source, target, modes[step.kind], nulls):
            counter.add(entries)
        of_source = -batch.source.lengths * np.log(len(dense.null_source))
        return of_source - batch.target.lengths * np.log(len(dense.null_target))

    def _count_posteriors(
        self, batch: Bitext, step: Step, dense: _DenseCounts, table: ProbabilityTable, sums: Array
    ) -> Array:
        """Add a batch's posteriors to `sums`, and give each pair's log-likelihood."""
        source, target = self._sentences(batch)
        forward, reverse = self._orders(step.kind, dense.positions, dense.weights)
        log_likelihood = np.zeros(len(batch))
        passes.count(
            table.lookup,
            source,
            target,
            forward,
            reverse,
            passes.pair_memory(batch.longest, _KINDS[step.kind]),
            sums,
            dense.null_source,
            dense.null_target,
            log_likelihood,
        )
        return log_likelihood

    def prune(self, counts: ExpectedCounts, step: Step) -> ExpectedCounts:
        settings = self.settings
        pairs = counts.pairs
        share = settings.prune_cooccurrences if step.kind == "heuristic" else settings.prune
        source_floor, target_floor = (
            np.append(vocabulary.counts, 1) * (ONE * share) for vocabulary in self.vocabularies
        )
        keep = pairs[:, FIRST_COUNT] >= source_floor[counting.source_ids(pairs)]
        keep |= pairs[:, SECOND_COUNT] >= target_floor[counting.target_ids(pairs)]
        return replace(counts, pairs=pairs.compress(keep, 0))

    def update(self, counts: ExpectedCounts, step: Step, word_counts: tuple[Array, Array]) -> Self:
        dense = self._dense_counts(counts.dense)
        model = replace(self, table=self._estimated_table(counts.pairs, dense, step))
        if step.kind == "hmm" and self.table:  # under a uniform table they stay uniform
            return replace(model, weights=np.stack(list(map(hmm.estimated_weights, dense.weights))))
        if step.kind == "ibm2":
            forward, reverse = (
                positions.estimated(taken, self.settings.position_smoothing)
                for positions, taken in zip(self.positions, dense.positions, strict=True)
            )
            return replace(model, positions=(forward, reverse))
        if self.settings.kind == "ibm2" and self.table is None:
            is_common = dense.lengths.reshape(_LENGTHS) >= self.settings.block_pairs
            is_common[0, 0] = False  # the skipped rows
            forward = Positions.diagonal(is_common)
            reverse = Positions.diagonal(is_common.T.copy())
            return replace(model, positions=(forward, reverse))
        return model

    def _estimated_table(self, pairs: Array, dense: _DenseCounts, step: Step) -> ProbabilityTable:
        source = counting.source_ids(pairs)
        target = counting.target_ids(pairs)
        forward = pairs[:, FIRST_COUNT] / ONE
        reverse = pairs[:, SECOND_COUNT] / ONE
        if step.kind == "heuristic":  # in NULL's place it has counted each word by itself
            source_alone = dense.null_source[source] / ONE
            target_alone = dense.null_target[target] / ONE
            if self.settings.association == "dice":
                score = 2 * forward / (source_alone + target_alone)
            else:
                score = forward / (source_alone * target_alone)
            # Scaled by a constant, so that no real score is as low as that of a missing pair.
            forward = reverse = score * max(dense.null_source.max(), dense.null_target.max()) / ONE
        else:
            forward /= np.maximum(np.bincount(source, forward), 1e-30)[source]
            reverse /= np.maximum(np.bincount(target, reverse), 1e-30)[target]
        has_null = self.settings.null and step.kind != "heuristic"
        null_source, null_target = (
            (null / max(null.sum(), 1) if has_null else np.zeros(len(null))).astype(np.float32)
            for null in (dense.null_source, dense.null_target)
        )
        values = np.column_stack([forward, reverse]).astype(np.float32)
        return ProbabilityTable((source, target), values, (null_source, null_target))

    def align(self, batch: Bitext, decoding: Decoding) -> Aligned:
        assert self.table is not None
        no_position_counts = [np.zeros(0, np.int64)] * 2
        no_weight_counts = np.zeros((2, 0, 0, 0), np.int64)
        orders = self._orders(self.settings.kind, no_position_counts, no_weight_counts)
        sentences = self._sentences(batch)
        return decode(
            self.settings.method, self.table, orders, self.vocabularies, batch, sentences, decoding
        )

    def save(self) -> tuple[dict[str, Any], dict[str, pa.Table]]:
        assert self.table is not None
        values = dict(zip(_DIRECTIONS, self.table.values.T.copy(), strict=True))
        tables = {
            "translations": pa.table(dict(zip(_SIDES, self.table.pairs, strict=True)) | values)
        }
        for number, (side, direction) in enumerate(zip(_SIDES, _DIRECTIONS, strict=True)):
            tables[f"{side}_words"] = self.vocabularies[number].to_table()
            tables[f"{side}_null"] = pa.table({"probability": self.table.null[number]})
            tables[f"{direction}_positions"] = pa.table(
                {"probability": self.positions[number].values}
            )
            tables[f"{direction}_hmm"] = pa.table(list(self.weights[number]), list(hmm.ROWS))
        tables["lengths"] = pa.table(list(self.positions[0].has_block.nonzero()), list(_SIDES))
        return {"settings": asdict(self.settings)}, tables

    @classmethod
    def restore(cls, values: dict[str, Any], tables: dict[str, pa.Table]) -> Self:
        def columns(name: str) -> list[Array]:
            return [to_numpy(column) for column in tables[name].columns]

        def probabilities(name: str) -> Array:
            return to_numpy(tables[name]["probability"])

        source_ids, target_ids, *both = columns("translations")
        null = probabilities("source_null"), probabilities("target_null")
        table = ProbabilityTable((source_ids, target_ids), np.column_stack(both), null)
        common = np.zeros(_LENGTHS, np.bool_)
        common[tuple(columns("lengths"))] = True
        forward = Positions(common, probabilities("forward_positions"))
        reverse = Positions(common.T.copy(), probabilities("reverse_positions"))
        source, target = (Vocabulary.from_table(tables[f"{side}_words"]) for side in _SIDES)
        weights = np.stack([hmm.uniform_weights()] * 2)
        for rows, direction in zip(weights, _DIRECTIONS, strict=True):
            stored = columns(f"{direction}_hmm")  # format version 1 has no opening
            rows[: len(stored)] = stored
        return cls(
            ClassicSettings(**values["settings"]),
            (source, target),
            table,
            (forward, reverse),
            weights,
        )

    def hmm_distributions(self, size: int) -> HmmDistributions | None:
        """Give each direction's first `size` jump widths and first positions, scaled to sum to 1."""
        if self.settings.kind != "hmm":
            return None
        shares = self.weights[:, :, :size] / self.weights[:, :, :size].sum(2, keepdims=True)
        return {
            direction: {"jump": rows[hmm.JUMP].tolist(), "first_position": rows[hmm.FIRST].tolist()}
            for direction, rows in zip(_DIRECTIONS, shares, strict=True)
        }

    def word_order(self) -> list[WordOrder]:
        def by_name(shares: list[float]) -> dict[str, float]:
            return {str(outcome): share for outcome, share in enumerate(shares)}

        distributions = self.hmm_distributions(_REPORTED_JUMPS) or {}
        return [
            WordOrder(by_name(learned["jump"]), by_name(learned["first_position"]))
            for learned in distributions.values()
        ]

    def translations(self) -> Translated:
        assert self.table is not None
        source, target = self.table.pairs
        forward = self.table.values[:, FORWARD]
        reverse = self.table.values[:, REVERSE]
        if self.settings.kind == "heuristic":  # its scores are not probabilities
            forward = forward / np.bincount(source, forward)[source]
            reverse = reverse / np.bincount(target, reverse)[target]
        known = (source < len(self.vocabularies[0])) & (target < len(self.vocabularies[1]))
        return Translated(source[known], target[known], np.minimum(forward, reverse)[known])

    def held_out_links(self) -> LinkCounts:
        """It keeps no counts, so they are estimated from its probabilities."""
        source_forms, target_forms = (Forms(vocabulary, ()) for vocabulary in self.vocabularies)
        source_tokens = source_forms.totals(source_forms.vocabulary.counts)
        target_tokens = target_forms.totals(target_forms.vocabulary.counts)
        source, target, strength = self.translations()
        links = strength * np.maximum(source_tokens[source], target_tokens[target]) - 1
        return LinkCounts(
            (source_forms, target_forms), (source_tokens, target_tokens), (source, target), links
        )

    @property
    def lift_table(self) -> None:
        return None

    @property
    def probability_table(self) -> ProbabilityTable | None:
        return self.table

    @property
    def is_adaptable(self) -> bool:
        return False

    def with_dictionary(
        self, source: pa.StringArray, target: pa.StringArray, weights: Array
    ) -> Self:
        raise NotImplementedError

    def extended(self, vocabularies: Vocabularies) -> Self:
        raise NotImplementedError

    def with_base(self, base: Self) -> Self:
        raise NotImplementedError

    def fitted_to_gold(self, batch: Bitext, gold: Links) -> tuple[Self, float]:
        raise NotImplementedError
