"""The joint model: training by agreement (Liang, Taskar and Klein 2006), and aligning."""

from collections.abc import Iterable, Iterator
from dataclasses import asdict, dataclass, replace
from typing import Any, Self

import numpy as np
import pyarrow as pa

from alignlib.arrays import Array, from_lists, to_lists, to_numpy
from alignlib.links import Links
from alignlib.options import Decoding, Training
from alignlib.words import counts as counting
from alignlib.words.bitext import Bitext
from alignlib.words.counts import ONE, ExpectedCounts, PairCounter
from alignlib.words.forms import WORD
from alignlib.words.joint import decoding as decoder
from alignlib.words.joint.agreement import AGREED, AGREED_SQUARED, agreed_counts
from alignlib.words.joint.fitting import fit_to_gold
from alignlib.words.joint.hmm import FAR, MIN_JUMP, WIDTH
from alignlib.words.joint.posteriors import Cells, HmmSide, Inference, posteriors
from alignlib.words.joint.refining import Describer, Refiner
from alignlib.words.joint.settings import JointSettings
from alignlib.words.joint.table import TranslationTable, forms_of
from alignlib.words.model import (
    Aligned,
    LinkCounts,
    Step,
    Translated,
    Vocabularies,
    WordOrder,
    pair_scores,
)
from alignlib.words.symmetrize import select
from alignlib.words.vocabulary import Vocabulary

_SIDES = ("source", "target")
_FOLDING_PASSES = 2
_SHORT_WORDS = 3.0  # letters in the average word of Chinese, Japanese or Korean are fewer
_FAR_PRIOR = 0.3  # the first weight of a far jump, where that of a jump of 1 is 1
# A side's rows of `jumps` are for its most frequent words, and then these two.
_OTHER_WORDS, _START = -2, -1
_SHARED_ROWS = 2
_CROWD = 100_000  # a side with fewer words that occur once can afford to count all their links
_NEVER = 2.0  # as a floor: no posterior is above it
_LEAST_REFINED = 0.01  # the lowest threshold that applies to the trees' probabilities
_CANDIDATE_FLOOR = 0.05  # a cell that neither direction gives this much is never a link


@dataclass(frozen=True)
class JointModel:
    table: TranslationTable
    jumps: Array  # float32[2, classes, WIDTH + 1]: over source words, and over target words
    weights: tuple[float, ...] = decoder.DEFAULT_WEIGHTS
    dictionary: Array | None = None  # `Counts.pairs` that join every M-step; not saved
    base: TranslationTable | None = None  # the counts of earlier text, which do so too; not saved
    refiner: Refiner | None = None  # from gold links

    @classmethod
    def start(cls, vocabularies: Vocabularies, training: Training, **overrides: Any) -> Self:
        settings = JointSettings(**overrides)
        short_sides = tuple(
            side for side, words in enumerate(vocabularies) if words.mean_letters < _SHORT_WORDS
        )
        if short_sides:
            # Such text is cut so finely that an ending or a particle follows its word as a token.
            joining = overrides.get("join_previous", settings.join_next)
            settings = replace(settings, short_sides=short_sides, join_previous=joining)
        weights = (1.0 + abs(np.arange(WIDTH + 1) + MIN_JUMP - 1)) ** -1.5  # peaks at a jump of 1
        weights[FAR] = _FAR_PRIOR
        classes = min(settings.jump_words, max(map(len, vocabularies))) + _SHARED_ROWS
        jumps = np.tile(weights / weights.sum(), (2, classes, 1)).astype(np.float32)
        return cls(TranslationTable.empty(settings, vocabularies), jumps)

    @property
    def settings(self) -> JointSettings:
        return self.table.settings

    @property
    def vocabularies(self) -> Vocabularies:
        return self.table.forms[0].vocabulary, self.table.forms[1].vocabulary

    @property
    def lift_table(self) -> TranslationTable:
        return self.table

    @property
    def probability_table(self) -> None:
        return None

    @property
    def is_adaptable(self) -> bool:
        return True

    def schedule(self, training: Training) -> list[Step]:
        """Plan IBM1 on a small sample, then the HMM on a larger one, and at last on everything."""
        if self.base:
            return [Step("hmm")] * _FOLDING_PASSES
        settings = self.settings
        ibm1_passes = training.ibm1_iterations or settings.ibm1_iterations
        hmm_passes = training.iterations or settings.iterations
        warm_up = [Step("ibm1", settings.ibm1_cells)] * ibm1_passes
        sampled = [Step("hmm", settings.ibm1_cells), Step("hmm", settings.hmm_cells)]
        whole = [Step("hmm")] * max(1, hmm_passes - len(sampled))
        return warm_up + sampled[: hmm_passes - 1] + whole

    def count(self, batches: Iterable[Bitext], step: Step) -> ExpectedCounts:
        """Count the product of both directions' posteriors, and its square."""
        settings = self.settings
        is_hmm = step.kind == "hmm"
        floor = settings.link_floor if is_hmm else settings.ibm1_link_floor
        inference = Inference(is_hmm, settings.training_null, settings.diagonal, floor, _NEVER)
        word_pairs = PairCounter()
        jump_counts = np.zeros(self.jumps.shape, np.int64)
        log_likelihood = tokens = 0
        singletons = np.array(list(map(_first_singleton, self.vocabularies)))
        for batch in batches:
            source, target = self._texts(batch, jump_counts)
            for first, cells in posteriors(self.table.lifts, source, target, inference):
                word_pairs.add(agreed_counts(cells, first, source, target, singletons))
                log_likelihood += counting.fixed_log_likelihood(cells.log_lift)
            tokens += len(source.sentences.ids) + len(target.sentences.ids)
        form_pairs = self._with_stems(word_pairs.entries())
        return ExpectedCounts(form_pairs, jump_counts.ravel(), log_likelihood, tokens)

    def _with_stems(self, word_pairs: Array) -> Array:
        """Follow the counts of word pairs by their sums for pairs of stems."""
        source_forms, target_forms = (forms.of_vocabulary for forms in self.table.forms)
        source = counting.source_ids(word_pairs)
        target = counting.target_ids(word_pairs)
        amounts = word_pairs[:, AGREED], word_pairs[:, AGREED_SQUARED]
        levels = [word_pairs]
        for level in range(1, source_forms.shape[1]):
            stems = source_forms[source, level], target_forms[target, level]
            stem_pairs = PairCounter()
            stem_pairs.add(counting.pair_entries(*stems, *amounts))
            levels.append(stem_pairs.entries())
        return np.concatenate(levels)

    def _left_in(self, pairs: Array) -> Array:
        """Give each count less an average occurrence's own share of it, sum(q * q) / sum(q).

        A pair that was linked once then hardly vouches for itself in the next iteration, as in
        leave-one-out EM, though no posteriors are kept.
        """
        own_share = pairs[:, AGREED_SQUARED] / np.maximum(pairs[:, AGREED], 1)
        return np.maximum(pairs[:, AGREED] / ONE - self.settings.leave_out * own_share, 0)

    def prune(self, counts: ExpectedCounts, step: Step) -> ExpectedCounts:
        settings = self.settings
        floor = settings.count_floor if step.kind == "hmm" else settings.ibm1_count_floor
        return replace(counts, pairs=counts.pairs.compress(self._left_in(counts.pairs) > floor, 0))

    def update(self, counts: ExpectedCounts, step: Step, word_counts: tuple[Array, Array]) -> Self:
        settings = self.settings
        source, target = self.table.forms
        if self.dictionary is not None:
            known = ExpectedCounts(self.dictionary, np.zeros_like(counts.dense))
            counts = ExpectedCounts.join([ExpectedCounts.merge([counts, known])])
        pairs = counting.source_ids(counts.pairs), counting.target_ids(counts.pairs)
        tokens = source.totals(word_counts[0]), target.totals(word_counts[1])
        linked = [
            np.bincount(forms, counts.pairs[:, AGREED] / ONE, len(totals))
            for forms, totals in zip(pairs, tokens, strict=True)
        ]
        if step.kind == "hmm":
            chances = np.maximum(linked[0], tokens[0]), np.maximum(linked[1], tokens[1])
            jumps = self._estimated_jumps(counts.dense)
            if not self.base:
                settings = replace(settings, null=_null(settings, linked, tokens))
        else:
            # IBM1's directions agree on too little for a word's tokens to be its chances to link.
            chances = linked[0], linked[1]
            jumps = self.jumps
        links = self._left_in(counts.pairs).astype(np.float32)
        table = TranslationTable(settings, (source, target), pairs, links, tokens, chances)
        if self.base:  # the jumps' counts were not kept, so the jumps stay as they are
            return replace(self, table=table.plus(self.base))
        return replace(self, table=table, jumps=jumps)

    def _estimated_jumps(self, counts: Array) -> Array:
        taken = counts.reshape(self.jumps.shape) / ONE
        shared = taken.sum(1, keepdims=True) + 1
        taken += self.settings.jump_smoothing * shared / shared.sum(2, keepdims=True)
        taken **= self.settings.jump_power
        return (taken / taken.sum(2, keepdims=True)).astype(np.float32)

    def extended(self, vocabularies: Vocabularies) -> Self:
        table = self.table.renumbered(vocabularies)
        jumps = self.jumps.copy()
        for side, vocabulary in enumerate(vocabularies):
            frequent = vocabulary.words[: self.jumps.shape[1] - _SHARED_ROWS]
            classes = self._jump_classes(side, self.vocabularies[side].ids(frequent))
            jumps[side, : len(classes)] = self.jumps[side, classes]
        return replace(self, table=table, jumps=jumps, base=table)

    def _jump_classes(self, side: int, ids: Array) -> Array:
        """Give each word's row of `jumps`."""
        others = np.int32(self.jumps.shape[1] + _OTHER_WORDS)
        return np.where(ids < min(others, len(self.vocabularies[side])), ids, others)

    def with_base(self, base: Self) -> Self:
        return replace(self, base=base.table.renumbered(self.vocabularies))

    def fitted_to_gold(self, batch: Bitext, gold: Links) -> tuple[Self, float]:
        return fit_to_gold(self, batch, gold)

    def knowing_only_its_dictionary(self) -> Self:
        """Run an M-step before any text is counted."""
        nothing = ExpectedCounts(np.zeros((0, 3), np.int64), np.zeros(self.jumps.size, np.int64))
        source, target = self.vocabularies
        return self.update(nothing, Step("hmm"), (source.counts, target.counts))

    def translations(self) -> Translated:
        source, target = self.table.pairs
        are_words = (source < len(self.vocabularies[0])) & (target < len(self.vocabularies[1]))
        source = source[are_words]
        target = target[are_words]
        tokens = np.maximum(self.table.tokens[0][source], self.table.tokens[1][target])
        return Translated(source, target, self.table.links[are_words] / tokens.clip(1))

    def held_out_links(self) -> LinkCounts:
        table = self.table
        left_in = 1 - self.settings.leave_out  # of a row's own link
        return LinkCounts(table.forms, table.tokens, table.pairs, table.links - left_in)

    def word_order(self) -> list[WordOrder]:
        return list(map(_word_order, self.jumps, self.vocabularies))

    def hmm_distributions(self, size: int) -> None:
        """Give none: its jumps have a sign, and differ from word to word."""

    def with_dictionary(
        self, source: pa.StringArray, target: pa.StringArray, weights: Array
    ) -> Self:
        source_ids = self.vocabularies[0].ids(source)
        target_ids = self.vocabularies[1].ids(target)
        amounts = (weights * self.settings.glossary_count * ONE).astype(np.int64)
        entries = counting.pair_entries(source_ids, target_ids, amounts, np.zeros_like(amounts))
        return replace(self, dictionary=self._with_stems(entries))

    def candidates(self, batch: Bitext) -> Iterator[tuple[int, Cells, Array]]:
        """Yield each slice's first pair, the cells that could be links, and their features."""
        settings = self.settings
        source, target = self._texts(batch, np.zeros((2, 0, WIDTH + 1), np.int64))
        inference = Inference(True, settings.null, settings.diagonal, _NEVER, _CANDIDATE_FLOOR)
        for first, cells in posteriors(self.table.lifts, source, target, inference):
            yield first, cells, decoder.features(cells, first, source, target, settings)

    def align(self, batch: Bitext, decoding: Decoding) -> Aligned:
        links = []
        log_lift = []
        refiner = None if decoding.symmetrize else self.refiner
        describer = refiner and Describer(self.table, refiner.rates, batch)
        for first, cells, features in self.candidates(batch):
            probability = decoder.probabilities(features, self.weights)
            if refiner and describer:
                refined, described = describer.candidates(first, cells, probability)
                refined = replace(refined, probability=refiner.probabilities(described))
                links.append(refined.at_least(max(_threshold(decoding), _LEAST_REFINED)))
            else:
                links.append(_choose(cells, probability, decoding))
            log_lift.append(cells.log_lift)
        return Aligned(Links.concatenate(links), pair_scores(np.concatenate(log_lift), batch))

    def _texts(self, batch: Bitext, jump_counts: Array) -> tuple[HmmSide, HmmSide]:
        def hmm_side(side: int) -> HmmSide:
            text = batch.sides[side]
            types = self.table.types(side, text.words, text.spellings)
            classes = self._jump_classes(side, types.forms[:, WORD])
            return HmmSide(text.sentences, types, classes, self.jumps[side], jump_counts[side])

        return hmm_side(0), hmm_side(1)

    def save(self) -> tuple[dict[str, Any], dict[str, pa.Table]]:
        table = self.table
        pairs = dict(zip(_SIDES, table.pairs, strict=True))
        rows = np.arange(0, self.jumps.size + 1, WIDTH + 1)
        tables = {
            "lexicon": pa.table({**pairs, "links": table.links}),
            "jumps": pa.table({"weights": to_lists(rows, self.jumps.ravel())}),
        }
        for side, name in enumerate(_SIDES):
            tables[f"{name}_words"] = self.vocabularies[side].to_table()
            per_form = {"tokens": table.tokens[side], "chances": table.chances[side]}
            tables[f"{name}_units"] = pa.table(per_form)
        weights = dict(zip(decoder.FEATURES, self.weights, strict=True))
        values: dict[str, Any] = {"settings": asdict(self.settings), "link_weights": weights}
        if self.refiner:
            return values | {"trust_in_trees": self.refiner.trust}, tables | self.refiner.save()
        return values, tables

    @classmethod
    def restore(cls, values: dict[str, Any], tables: dict[str, pa.Table]) -> Self:
        def per_form(name: str) -> tuple[Array, Array]:
            return to_numpy(tables["source_units"][name]), to_numpy(tables["target_units"][name])

        stored = values["settings"]
        tuples = {name: tuple(value) for name, value in stored.items() if isinstance(value, list)}
        settings = JointSettings(**stored | tuples)
        source_words, target_words = (
            Vocabulary.from_table(tables[f"{side}_words"]) for side in _SIDES
        )
        source, target, links = (to_numpy(tables["lexicon"][name]) for name in (*_SIDES, "links"))
        table = TranslationTable(
            settings,
            forms_of(settings, (source_words, target_words)),
            (source, target),
            links,
            per_form("tokens"),
            per_form("chances"),
        )
        _, flat_jumps = from_lists(tables["jumps"]["weights"])
        jumps = to_numpy(flat_jumps).reshape(2, -1, WIDTH + 1)
        weights = tuple(values["link_weights"].get(name, 0.0) for name in decoder.FEATURES)
        trust = values.get("trust_in_trees")
        return cls(table, jumps, weights, refiner=Refiner.restore(trust, tables) if trust else None)


def _first_singleton(vocabulary: Vocabulary) -> int:
    """Give the id from which words occur only once, or the number of words if few of them do."""
    recurring = int((vocabulary.counts > 1).sum())
    return len(vocabulary) if len(vocabulary) - recurring < _CROWD else recurring


def _null(settings: JointSettings, linked: list[Array], tokens: tuple[Array, Array]) -> float:
    """Estimate NULL's probability: a free translation leaves more words alone than a close one."""
    all_linked = sum(side.sum() for side in linked)
    all_tokens = sum(side.sum() for side in tokens)
    unlinked = 1 - all_linked / max(all_tokens, 1)
    null = np.clip(settings.null_share * unlinked, settings.training_null, settings.most_null)
    return round(float(null), 3)


def _word_order(jumps: Array, vocabulary: Vocabulary) -> WordOrder:
    """Average the words' own jump distributions by their frequency."""
    frequent = vocabulary.counts[: len(jumps) - _SHARED_ROWS]
    weights = np.zeros(len(jumps))
    weights[: len(frequent)] = frequent
    weights[_OTHER_WORDS] = vocabulary.counts.sum() - frequent.sum()
    usual = weights @ jumps / weights.sum()
    steps = [f"{step:+}" if step else "0" for step in range(MIN_JUMP, MIN_JUMP + WIDTH)]
    opening = jumps[_START, 1 - MIN_JUMP :]
    positions = [str(position) for position in range(len(opening) - 1)]
    return WordOrder(
        dict(zip([*steps, "far"], usual.tolist(), strict=True)),
        dict(zip([*positions, "far"], (opening / opening.sum()).tolist(), strict=True)),
    )


def _threshold(decoding: Decoding) -> float:
    return decoder.THRESHOLD if decoding.threshold is None else decoding.threshold


def _choose(cells: Cells, probability: Array, decoding: Decoding) -> Links:
    sure = np.ones(len(probability), np.bool_)
    links = Links(cells.offsets, cells.source, cells.target, probability, sure)
    if decoding.symmetrize is None:
        return links.at_least(_threshold(decoding))
    forward = decoder.best_cells(cells, cells.target, cells.forward)
    reverse = decoder.best_cells(cells, cells.source, cells.reverse)
    return select(links, forward, reverse, decoding.symmetrize).at_least(decoding.threshold)
