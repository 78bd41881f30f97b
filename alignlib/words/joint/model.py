"""The joint model: training by agreement (Liang, Taskar and Klein 2006), and aligning."""

from collections.abc import Iterable, Iterator
from dataclasses import asdict, dataclass, replace
from typing import Any, Self

import numpy as np
import pyarrow as pa

from alignlib.arrays import Array, from_lists, to_lists, to_numpy
from alignlib.links import Links
from alignlib.native.jit import inlined, kernel
from alignlib.options import Decoding, Training
from alignlib.words import counts as counting
from alignlib.words.bitext import Bitext, sentence
from alignlib.words.counts import ONE, Counts, PairCounter, pair_key
from alignlib.words.joint import decoding as decoder
from alignlib.words.joint.hmm import FAR, MIN_JUMP, WIDTH
from alignlib.words.joint.posteriors import Cells, HmmSide, Inference, posteriors
from alignlib.words.joint.refining import Describer, Refiner
from alignlib.words.joint.settings import JointSettings
from alignlib.words.joint.table import Forms, TranslationTable
from alignlib.words.model import Aligned, Step, Translated, Vocabularies, WordOrder, pair_scores
from alignlib.words.symmetrize import select
from alignlib.words.vocabulary import Vocabulary

_SIDES = ("source", "target")
_FOLDING_PASSES = 2
_SHORT_WORDS = 3.0  # letters in the average word of Chinese, Japanese or Korean are fewer
_ONCE_FLOOR, _FEW, _MANY = 0.004, 25, 150  # see `_agreed_counts`
_CROWD = 100_000  # a side with fewer words that occur once can afford to count all their links
THRESHOLD = 0.4  # F is highest where the last link kept is right with probability F / 2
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
        short = tuple(k for k, own in enumerate(vocabularies) if own.mean_letters < _SHORT_WORDS)
        if (
            short
        ):  # such text is cut so finely that an ending or a particle follows its word as a token
            joining = overrides.get("join_previous", settings.join_next)
            settings = replace(settings, short_sides=short, join_previous=joining)
        source, target = (Forms(own, settings.stems_of(k)) for k, own in enumerate(vocabularies))
        no_pairs, nothing = np.zeros(0, np.int32), (np.zeros(len(source)), np.zeros(len(target)))
        table = TranslationTable(
            settings,
            (source, target),
            (no_pairs, no_pairs),
            np.zeros(0, np.float32),
            nothing,
            nothing,
        )
        shape = (1.0 + abs(np.arange(WIDTH + 1) + MIN_JUMP - 1)) ** -1.5  # peaks at a jump of 1
        shape[FAR] = 0.3
        classes = min(settings.jump_words, max(map(len, vocabularies))) + 2  # and others, the start
        return cls(table, np.tile(shape / shape.sum(), (2, classes, 1)).astype(np.float32))

    @property
    def settings(self) -> JointSettings:
        return self.table.settings

    @property
    def vocabularies(self) -> Vocabularies:
        return self.table.forms[0].vocabulary, self.table.forms[1].vocabulary

    def schedule(self, training: Training) -> list[Step]:
        """IBM1 on a small sample, then the HMM on a larger one, and at last on everything."""
        s = self.settings
        if self.base:
            return [Step("hmm")] * _FOLDING_PASSES
        hmm = [Step("hmm", s.ibm1_cells), Step("hmm", s.hmm_cells)]
        passes = training.iterations or s.iterations
        warm_up = [Step("ibm1", s.ibm1_cells)] * (training.ibm1_iterations or s.ibm1_iterations)
        return warm_up + hmm[: passes - 1] + [Step("hmm")] * max(1, passes - len(hmm))

    def count(self, batches: Iterable[Bitext], step: Step) -> Counts:
        """Both directions count the product of their posteriors, and its square."""
        s, hmm = self.settings, step.kind == "hmm"
        inference = Inference(
            hmm, s.training_null, s.diagonal, s.link_floor if hmm else s.ibm1_link_floor, 2.0
        )
        words, jump_counts = PairCounter(), np.zeros(self.jumps.shape, np.int64)
        log_likelihood = tokens = 0
        sizes = np.array([len(own) for own in self.vocabularies])
        once = np.array([(own.counts > 1).sum() for own in self.vocabularies])
        once = np.where(sizes - once < _CROWD, sizes, once)
        for batch in batches:
            source, target = self._texts(batch, jump_counts)
            for first, cells in posteriors(self.table.lifts, source, target, inference):
                entries = np.empty((len(cells.source), 3), np.int64)
                words.add(entries[: _agreed_counts(cells, first, source, target, once, entries)])
                log_likelihood += counting.fixed_log_likelihood(cells.log_lift)
            tokens += len(source.sentences.ids) + len(target.sentences.ids)
        return Counts(
            self._with_stems(words.entries()), jump_counts.ravel(), log_likelihood, tokens
        )

    def _with_stems(self, word_pairs: Array) -> Array:
        """Counts of word pairs, followed by their sums for pairs of stems."""
        source, target = (forms.of_vocabulary for forms in self.table.forms)
        e, f = counting.source_ids(word_pairs), counting.target_ids(word_pairs)
        levels = [word_pairs]
        for level in range(1, source.shape[1]):
            stems = PairCounter()
            stems.add(counting.pair_entries(source[e, level], target[f, level], *word_pairs.T[1:]))
            levels.append(stems.entries())
        return np.concatenate(levels)

    def _left_in(self, pairs: Array) -> Array:
        """Each count less an average occurrence's own share of it, sum(q * q) / sum(q).

        A pair that was linked once then hardly vouches for itself in the next iteration, as in
        leave-one-out EM, though no posteriors are kept.
        """
        own_share = pairs[:, 2] / np.maximum(pairs[:, 1], 1)
        return np.maximum(pairs[:, 1] / ONE - self.settings.leave_out * own_share, 0)

    def prune(self, counts: Counts, step: Step) -> Counts:
        s = self.settings
        floor = s.count_floor if step.kind == "hmm" else s.ibm1_count_floor
        return replace(counts, pairs=counts.pairs.compress(self._left_in(counts.pairs) > floor, 0))

    def update(self, counts: Counts, step: Step, word_counts: tuple[Array, Array]) -> Self:
        s, (source, target) = self.settings, self.table.forms
        if self.dictionary is not None:
            counts = Counts.join(
                [Counts.merge([counts, Counts(self.dictionary, 0 * counts.dense)])]
            )
        pairs = counting.source_ids(counts.pairs), counting.target_ids(counts.pairs)
        tokens = source.totals(word_counts[0]), target.totals(word_counts[1])
        linked = [
            np.bincount(u, counts.pairs[:, 1] / ONE, len(t))
            for u, t in zip(pairs, tokens, strict=True)
        ]
        jumps, chances = self.jumps, linked
        if step.kind == "hmm":
            chances = [np.maximum(*both) for both in zip(linked, tokens, strict=True)]
            taken = counts.dense.reshape(jumps.shape) / ONE
            shared = taken.sum(1, keepdims=True) + 1
            taken += s.jump_smoothing * shared / shared.sum(2, keepdims=True)
            taken **= s.jump_power
            jumps = (taken / taken.sum(2, keepdims=True)).astype(np.float32)
            s = s if self.base else replace(s, null=_null(s, linked, tokens))
        # IBM1's directions agree on too little for a word's tokens to be its chances to link.
        links = self._left_in(counts.pairs).astype(np.float32)
        table = TranslationTable(
            s, (source, target), pairs, links, tokens, (chances[0], chances[1])
        )
        if self.base:  # the jumps' counts were not kept, so the jumps stay as they are
            return replace(self, table=table.plus(self.base))
        return replace(self, table=table, jumps=jumps)

    def extended(self, vocabularies: Vocabularies) -> Self:
        """This model over vocabularies that hold its own, ready to have more text folded in."""
        table, classes = self.table.renumbered(vocabularies), self.jumps.shape[1]
        jumps = self.jumps.copy()
        for k, (old, new) in enumerate(zip(self.vocabularies, vocabularies, strict=True)):
            known = old.ids(new.words[: classes - 2])
            known = np.where(known < min(classes - 2, len(old)), known, classes - 2)
            jumps[k, : len(known)] = self.jumps[k, known]
        return replace(self, table=table, jumps=jumps, base=table)

    def knowing_only_its_dictionary(self) -> Self:
        """Before any text is counted."""
        nothing = Counts(np.zeros((0, 3), np.int64), np.zeros(self.jumps.size, np.int64))
        source, target = self.vocabularies
        return self.update(nothing, Step("hmm"), (source.counts, target.counts))

    def translations(self) -> Translated:
        (e, f), (source, target) = self.table.pairs, self.vocabularies
        are_words = (e < len(source)) & (f < len(target))
        e, f, links = e[are_words], f[are_words], self.table.links[are_words]
        tokens = np.maximum(self.table.tokens[0][e], self.table.tokens[1][f])
        return Translated(e, f, links / tokens.clip(1))

    def word_order(self) -> list[WordOrder]:
        """The words' own jump distributions, averaged by their frequency."""
        found = []
        for jumps, vocabulary in zip(self.jumps, self.vocabularies, strict=True):
            own = vocabulary.counts[: len(jumps) - 2]
            weights = np.zeros(len(jumps))
            weights[: len(own)], weights[-2] = own, vocabulary.counts.sum() - own.sum()
            names = [f"{step:+}" if step else "0" for step in range(MIN_JUMP, MIN_JUMP + WIDTH)]
            usual = (weights @ jumps / weights.sum()).tolist()
            first = jumps[-1, 1 - MIN_JUMP :] / jumps[-1, 1 - MIN_JUMP :].sum()
            positions = [*map(str, range(len(first) - 1)), "far"]
            found.append(
                WordOrder(
                    dict(zip([*names, "far"], usual, strict=True)),
                    dict(zip(positions, first.tolist(), strict=True)),
                )
            )
        return found

    def with_dictionary(
        self, source: pa.StringArray, target: pa.StringArray, weights: Array
    ) -> Self:
        """Count these pairs of folded words, which the vocabularies must hold, in every M-step."""
        e, f = self.vocabularies[0].ids(source), self.vocabularies[1].ids(target)
        amounts = (weights * self.settings.glossary_count * ONE).astype(np.int64)
        entries = counting.pair_entries(e, f, amounts, 0 * amounts)
        return replace(self, dictionary=self._with_stems(entries))

    def candidates(self, batch: Bitext) -> Iterator[tuple[int, Cells, Array]]:
        """Slice by slice: its first pair, the cells that could be links, and their features."""
        s = self.settings
        source, target = self._texts(batch, np.zeros((2, 0, WIDTH + 1), np.int64))
        inference = Inference(True, s.null, s.diagonal, 2.0, _CANDIDATE_FLOOR)
        for first, cells in posteriors(self.table.lifts, source, target, inference):
            yield first, cells, decoder.features(cells, first, source, target, s)

    def align(self, batch: Bitext, decoding: Decoding) -> Aligned:
        links, log_lift = [], []
        refiner = None if decoding.symmetrize else self.refiner
        describer = refiner and Describer(self.table, refiner.known, batch)
        for first, cells, features in self.candidates(batch):
            probability = decoder.probabilities(features, self.weights)
            if refiner and describer:
                found, described = describer.candidates(first, cells, probability)
                found = replace(found, probability=refiner.probabilities(described))
                links.append(
                    found.at_least(
                        max(THRESHOLD if decoding.threshold is None else decoding.threshold, 0.01)
                    )
                )
            else:
                links.append(_choose(cells, probability, decoding))
            log_lift.append(cells.log_lift)
        return Aligned(Links.concatenate(links), pair_scores(np.concatenate(log_lift), batch))

    def _texts(self, batch: Bitext, jump_counts: Array) -> tuple[HmmSide, HmmSide]:
        texts = []
        for k, side in enumerate(batch.sides):
            types = self.table.types(k, side.words, side.spellings)
            word, others = types.forms[:, 0], np.int32(self.jumps.shape[1] - 2)
            classes = np.where(word < min(others, len(self.vocabularies[k])), word, others)
            texts.append(HmmSide(side.sentences, types, classes, self.jumps[k], jump_counts[k]))
        return texts[0], texts[1]

    def save(self) -> tuple[dict[str, Any], dict[str, pa.Table]]:
        table = self.table
        pairs = dict(zip(_SIDES, table.pairs, strict=True))
        rows = np.arange(0, self.jumps.size + 1, WIDTH + 1)
        tables = {
            "lexicon": pa.table({**pairs, "links": table.links}),
            "jumps": pa.table({"weights": to_lists(rows, self.jumps.ravel())}),
        }
        for k, side in enumerate(_SIDES):
            tables[f"{side}_words"] = self.vocabularies[k].to_table()
            tables[f"{side}_units"] = pa.table(
                {
                    "tokens": table.tokens[k],
                    "chances": table.chances[k],
                }
            )
        weights = dict(zip(decoder.FEATURES, self.weights, strict=True))
        values: dict[str, Any] = {"settings": asdict(self.settings), "link_weights": weights}
        if self.refiner:
            return values | {"trust_in_trees": self.refiner.trust}, tables | self.refiner.save()
        return values, tables

    @classmethod
    def restore(cls, values: dict[str, Any], tables: dict[str, pa.Table]) -> Self:
        settings = JointSettings(
            **{
                **values["settings"],
                **{
                    name: tuple(own)
                    for name, own in values["settings"].items()
                    if isinstance(own, list)
                },
            }
        )

        def forms(side: str) -> Forms:
            return Forms(
                Vocabulary.from_table(tables[f"{side}_words"]),
                settings.stems_of(_SIDES.index(side)),
            )

        def per_form(name: str) -> tuple[Array, Array]:
            return to_numpy(tables["source_units"][name]), to_numpy(tables["target_units"][name])

        e, f, links = (to_numpy(tables["lexicon"][name]) for name in (*_SIDES, "links"))
        sides = forms("source"), forms("target")
        table = TranslationTable(
            settings,
            sides,
            (e, f),
            links,
            per_form("tokens"),
            per_form("chances"),
        )
        jumps = to_numpy(from_lists(tables["jumps"]["weights"])[1]).reshape(2, -1, WIDTH + 1)
        weights, trust = (
            tuple(values["link_weights"].get(name, 0.0) for name in decoder.FEATURES),
            values.get("trust_in_trees"),
        )
        return cls(table, jumps, weights, refiner=Refiner.restore(trust, tables) if trust else None)


def _null(s: JointSettings, linked: list[Array], tokens: tuple[Array, Array]) -> float:
    """A free translation leaves more words alone than a close one."""
    unlinked = 1 - sum(own.sum() for own in linked) / max(sum(own.sum() for own in tokens), 1)
    return round(float(np.clip(s.null_share * unlinked, s.training_null, s.most_null)), 3)


def _choose(cells: Cells, probability: Array, decoding: Decoding) -> Links:
    sure = np.ones(len(probability), np.bool_)
    links = Links(cells.offsets, cells.source, cells.target, probability, sure)
    if decoding.symmetrize is None:
        return links.at_least(THRESHOLD if decoding.threshold is None else decoding.threshold)
    forward = decoder.best_cells(cells, cells.target, cells.forward)
    reverse = decoder.best_cells(cells, cells.source, cells.reverse)
    return select(links, forward, reverse, decoding.symmetrize).at_least(decoding.threshold)


@kernel
def _agreed_counts(
    cells: Cells, first: int, source: HmmSide, target: HmmSide, once: Array, entries: Array
) -> int:
    """Returns how many entries there are. Each side's words from `once` on occur only once.

    Among many such words, as in a row of ids or URLs, all pairings are alike and none will recur.
    So a link between two of them counts only as far as it stands out from their number.
    """
    found = 0
    for pair in range(len(cells.offsets) - 1):
        e, f = sentence(source.sentences, first + pair), sentence(target.sentences, first + pair)
        rivals = _from(source.types.forms, e, once[0]) * _from(target.types.forms, f, once[1])
        for k in range(cells.offsets[pair], cells.offsets[pair + 1]):
            agreed = np.float64(cells.forward[k]) * cells.reverse[k]
            i, j = (
                source.types.forms[e[cells.source[k]], 0],
                target.types.forms[f[cells.target[k]], 0],
            )
            if i < once[0] or j < once[1] or agreed > _ONCE_FLOOR * (min(rivals, _MANY) - _FEW):
                entries[found, 0], entries[found, 1] = pair_key(i, j), agreed * ONE
                entries[found, 2] = agreed * agreed * ONE
                found += 1
    return found


@inlined
def _from(forms: Array, words: Array, first: int) -> int:
    count = 0
    for word in words:
        count += forms[word, 0] >= first
    return count
