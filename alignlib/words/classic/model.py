"""The classic models: two directions that share a table's keys, and are trained apart."""

from collections.abc import Iterable
from dataclasses import asdict, dataclass, replace
from typing import Any, Self

import numpy as np
import pyarrow as pa

from alignlib.arrays import Array, to_numpy
from alignlib.options import Decoding, Training
from alignlib.words import counts as counting
from alignlib.words.bitext import Bitext, Sentences
from alignlib.words.classic import hmm, passes
from alignlib.words.classic.decoding import decode
from alignlib.words.classic.ibm import LONGEST, Positions
from alignlib.words.classic.table import (
    HMM,
    MODEL1,
    MODEL1_NO_NULL,
    SENTENCES,
    TOKENS,
    Translations,
    cooccurrences,
)
from alignlib.words.counts import ONE, Counts, PairCounter
from alignlib.words.model import Aligned, Step, Translated, Vocabularies, WordOrder
from alignlib.words.vocabulary import Vocabulary

_KINDS = {"heuristic": passes.IBM1, "ibm1": passes.IBM1, "ibm2": passes.IBM2, "hmm": passes.HMM}
_COUNTED = {"ratio": TOKENS, "dice": SENTENCES}
_SIDES, _DIRECTIONS = ("source", "target"), ("forward", "reverse")
_LENGTHS = (LONGEST + 1, LONGEST + 1)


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
        """The model behind the method."""
        return self.method if self.method in _KINDS else "ibm2"


@dataclass(frozen=True)
class ClassicModel:
    settings: ClassicSettings
    vocabularies: Vocabularies
    table: Translations | None  # None is the uniform table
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
            source, target = (v.first(int((v.counts > 1).sum())) for v in vocabularies)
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

    def _dense_parts(self, dense: Array | None = None) -> list[Array]:
        """The dense counts, and views of their parts; zeros unless `dense` is given.

        The parts: NULL's source and target words, the lengths, Model 2's forward and reverse
        positions, and the HMM's weights.
        """
        words = [len(vocabulary) + 1 for vocabulary in self.vocabularies]
        sizes = [
            *words,
            _LENGTHS[0] ** 2,
            *(len(p.values) for p in self.positions),
            2 * self.weights.size,
        ]
        dense = np.zeros(sum(sizes), np.int64) if dense is None else dense
        *parts, weights = np.split(dense, np.cumsum(sizes)[:-1])
        return [dense, *parts, weights.reshape(2, len(hmm.ROWS), 2, -1)]

    def _orders(
        self, kind: str, position_counts: list[Array], weight_counts: Array
    ) -> list[passes.Order]:
        return [
            passes.Order(
                _KINDS[kind],
                p.starts,
                p.values,
                position_counts[k],
                self.weights[k],
                weight_counts[k],
            )
            for k, p in enumerate(self.positions)
        ]

    def _sentences(self, batch: Bitext) -> list[Sentences]:
        return [
            Sentences(side.sentences.offsets, vocabulary.ids(side.words)[side.sentences.ids])
            for side, vocabulary in zip(batch.sides, self.vocabularies, strict=True)
        ]

    def count(self, batches: Iterable[Bitext], step: Step) -> Counts:
        dense, null_source, null_target, lengths, *position_counts, weight_counts = (
            self._dense_parts()
        )
        forward, reverse = self._orders(step.kind, position_counts, weight_counts)
        table, counter, log_likelihood, tokens = self.table, PairCounter(), 0, 0
        sums = np.zeros((len(table.values) + 1 if table else 0, 2), np.int64)
        model1 = MODEL1 if self.settings.null else MODEL1_NO_NULL
        modes = {"heuristic": _COUNTED[self.settings.association], "ibm1": model1, "hmm": HMM}
        for batch in batches:
            source, target = self._sentences(batch)
            n, m = batch.source.lengths, batch.target.lengths
            if table is None:
                mode = modes[step.kind]
                for entries in cooccurrences(source, target, mode, (null_source, null_target)):
                    counter.add(entries)
                per_pair = -n * np.log(len(null_source)) - m * np.log(len(null_target))
            else:
                per_pair, s = np.zeros(len(n)), passes.scratch(batch.longest, _KINDS[step.kind])
                passes.count(
                    table.lookup,
                    source,
                    target,
                    forward,
                    reverse,
                    s,
                    sums,
                    null_source,
                    null_target,
                    per_pair,
                )
            lengths += np.bincount(
                (n * _LENGTHS[1] + m)[np.maximum(n, m) <= LONGEST], minlength=len(lengths)
            )
            log_likelihood += counting.fixed_log_likelihood(per_pair)
            tokens += int(n.sum() + m.sum())
        if table is None:
            return Counts(
                counter.entries(), dense, log_likelihood, tokens * (step.kind != "heuristic")
            )
        entries = counting.pair_entries(*table.pairs, sums[1:, 0], sums[1:, 1])
        return Counts(
            entries.compress(sums[1:, 0] + sums[1:, 1] > 0, 0), dense, log_likelihood, tokens
        )

    def prune(self, counts: Counts, step: Step) -> Counts:
        s, pairs = self.settings, counts.pairs
        floor = ONE * (s.prune_cooccurrences if step.kind == "heuristic" else s.prune)
        e, f = (np.append(vocabulary.counts, 1) * floor for vocabulary in self.vocabularies)
        keep = (pairs[:, 1] >= e[counting.source_ids(pairs)]) | (
            pairs[:, 2] >= f[counting.target_ids(pairs)]
        )
        return replace(counts, pairs=pairs.compress(keep, 0))

    def update(self, counts: Counts, step: Step, word_counts: tuple[Array, Array]) -> Self:
        _, null_source, null_target, lengths, *position_counts, weight_counts = self._dense_parts(
            counts.dense
        )
        e, f = counting.source_ids(counts.pairs), counting.target_ids(counts.pairs)
        forward, reverse = counts.pairs[:, 1] / ONE, counts.pairs[:, 2] / ONE
        if step.kind == "heuristic":
            alone = null_source[e] / ONE, null_target[f] / ONE
            is_dice = self.settings.association == "dice"
            # Scaled by a constant, so that no real score is as low as that of a missing pair.
            score = (
                2 * forward / (alone[0] + alone[1]) if is_dice else forward / (alone[0] * alone[1])
            )
            forward = reverse = score * max(null_source.max(), null_target.max()) / ONE
            null_source, null_target = 0 * null_source, 0 * null_target
        else:
            forward /= np.maximum(np.bincount(e, forward), 1e-30)[e]
            reverse /= np.maximum(np.bincount(f, reverse), 1e-30)[f]
        nulls = [
            (self.settings.null * null / max(null.sum(), 1)).astype(np.float32)
            for null in (null_source, null_target)
        ]
        values = np.column_stack([forward, reverse]).astype(np.float32)
        model = replace(self, table=Translations((e, f), values, (nulls[0], nulls[1])))
        if step.kind == "hmm" and self.table:  # under a uniform table they stay uniform
            return replace(
                model, weights=np.stack([hmm.estimated_weights(c) for c in weight_counts])
            )
        if step.kind == "ibm2":
            smoothing = self.settings.position_smoothing
            a, b = (
                p.estimated(c, smoothing)
                for p, c in zip(self.positions, position_counts, strict=True)
            )
            return replace(model, positions=(a, b))
        if self.settings.kind == "ibm2" and self.table is None:
            common = lengths.reshape(_LENGTHS) >= self.settings.block_pairs
            common[0, 0] = False  # the skipped rows
            return replace(
                model, positions=(Positions.diagonal(common), Positions.diagonal(common.T.copy()))
            )
        return model

    def align(self, batch: Bitext, decoding: Decoding) -> Aligned:
        assert self.table is not None
        no_counts = [np.zeros(0, np.int64)] * 2, np.zeros((2, 0, 0, 0), np.int64)
        orders, sentences = self._orders(self.settings.kind, *no_counts), self._sentences(batch)
        return decode(
            self.settings.method, self.table, orders, self.vocabularies, batch, sentences, decoding
        )

    def save(self) -> tuple[dict[str, Any], dict[str, pa.Table]]:
        assert self.table is not None
        values = dict(zip(_DIRECTIONS, self.table.values.T.copy(), strict=True))
        tables = {
            "translations": pa.table(dict(zip(_SIDES, self.table.pairs, strict=True)) | values)
        }
        for k, (side, direction) in enumerate(zip(_SIDES, _DIRECTIONS, strict=True)):
            tables[f"{side}_words"] = self.vocabularies[k].to_table()
            tables[f"{side}_null"] = pa.table({"probability": self.table.null[k]})
            tables[f"{direction}_positions"] = pa.table({"probability": self.positions[k].values})
            tables[f"{direction}_hmm"] = pa.table(list(self.weights[k]), list(hmm.ROWS))
        tables["lengths"] = pa.table(list(self.positions[0].has_block.nonzero()), list(_SIDES))
        return {"settings": asdict(self.settings)}, tables

    @classmethod
    def restore(cls, values: dict[str, Any], tables: dict[str, pa.Table]) -> Self:
        def columns(name: str) -> list[Array]:
            return [to_numpy(column) for column in tables[name].columns]

        e, f, *both = columns("translations")
        table = Translations(
            (e, f), np.column_stack(both), (columns("source_null")[0], columns("target_null")[0])
        )
        common = np.zeros(_LENGTHS, np.bool_)
        common[tuple(columns("lengths"))] = True
        forward = Positions(common, columns("forward_positions")[0])
        reverse = Positions(common.T.copy(), columns("reverse_positions")[0])
        source, target = (Vocabulary.from_table(tables[f"{side}_words"]) for side in _SIDES)
        weights = np.stack([hmm.uniform_weights()] * 2)
        for own, direction in zip(weights, _DIRECTIONS, strict=True):
            stored = columns(f"{direction}_hmm")  # format version 1 has no opening
            own[: len(stored)] = stored
        return cls(
            ClassicSettings(**values["settings"]),
            (source, target),
            table,
            (forward, reverse),
            weights,
        )

    def hmm_distributions(self, size: int) -> dict[str, dict[str, list[float]]]:
        """Each direction's first `size` jump widths and first positions, scaled to sum to 1."""
        shares = self.weights[:, :, :size] / self.weights[:, :, :size].sum(2, keepdims=True)
        return {
            direction: {"jump": own[hmm.JUMP].tolist(), "first_position": own[hmm.FIRST].tolist()}
            for direction, own in zip(_DIRECTIONS, shares, strict=True)
        }

    def word_order(self) -> list[WordOrder]:
        if self.settings.kind != "hmm":
            return []
        return [
            WordOrder(
                *({str(k): share for k, share in enumerate(shares)} for shares in own.values())
            )
            for own in self.hmm_distributions(12).values()
        ]

    def translations(self) -> Translated:
        assert self.table is not None
        (e, f), values = self.table.pairs, self.table.values
        if self.settings.kind == "heuristic":  # its scores are not probabilities
            shares = [
                own / np.bincount(ids, own)[ids] for own, ids in zip(values.T, (e, f), strict=True)
            ]
            values = np.column_stack(shares)
        known = (e < len(self.vocabularies[0])) & (f < len(self.vocabularies[1]))
        return Translated(e[known], f[known], values.min(1)[known])
