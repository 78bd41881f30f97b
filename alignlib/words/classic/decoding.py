"""From a classic model to a batch's links, pair scores and segment pairs."""

import numpy as np
import pyarrow.compute as pc

from alignlib.arrays import Array, row_of_items, to_numpy
from alignlib.links import Links
from alignlib.options import Decoding
from alignlib.words.bitext import Bitext, Sentences
from alignlib.words.classic import compositional, passes
from alignlib.words.classic.table import ProbabilityTable
from alignlib.words.model import Aligned, Vocabularies, pair_scores, segment_lists
from alignlib.words.symmetrize import select

_SPLIT_MODES = {
    "compositional": compositional.SOURCE_WORDS,
    "reverse-compositional": compositional.TARGET_WORDS,
    "combined-compositional": compositional.BOTH,
}


def decode(
    method: str,
    table: ProbabilityTable,
    orders: list[passes.Order],
    vocabularies: Vocabularies,
    batch: Bitext,
    sentences: list[Sentences],
    decoding: Decoding,
) -> Aligned:
    split_mode = _SPLIT_MODES.get(method, 0)
    tokens = batch.source.lengths + batch.target.lengths
    source, target = sentences
    forward, reverse = orders
    proposals = passes.empty_proposals(len(batch), tokens.sum())
    passes.link(
        table.lookup,
        source,
        target,
        forward,
        reverse,
        passes.pair_memory(batch.longest, forward.kind),
        _ends_tied(batch),
        split_mode,
        compositional.split_tables(batch.longest if split_mode else 0),
        proposals,
    )

    used = slice(proposals.offsets[-1])
    by_forward = proposals.by_forward[used]
    by_reverse = proposals.by_reverse[used]
    by_both = by_forward & by_reverse
    probability = proposals.probability[used]
    is_sure = by_both | (split_mode == 0)
    candidates = Links(
        proposals.offsets, proposals.source[used], proposals.target[used], probability, is_sure
    )
    symmetrize = decoding.symmetrize or ("union" if split_mode else "intersect")
    links = select(candidates, by_forward, by_reverse, symmetrize).at_least(decoding.threshold)
    if method == "heuristic":  # it has no likelihood
        agreed = np.bincount(row_of_items(proposals.offsets), probability * by_both, len(batch))
        return Aligned(links, (2 * agreed / np.maximum(tokens, 1)).astype(np.float32))
    scores = pair_scores(proposals.log_likelihood - _chance(vocabularies, sentences), batch)
    if not split_mode:
        return Aligned(links, scores)
    offsets = proposals.segment_offsets
    return Aligned(links, scores, segment_lists(offsets, proposals.segments[: offsets[-1]]))


def _ends_tied(batch: Bitext) -> Array:
    """Tell which pairs end in the same punctuation on both sides."""
    usable = batch.source.lengths > 0
    source_end, target_end = (
        side.words.take(side.sentences.ids[side.sentences.offsets[1:][usable] - 1])
        for side in batch.sides
    )
    tied = np.zeros(len(batch), np.bool_)
    is_punctuation = pc.match_substring_regex(source_end, r"^\pP+$")
    tied[usable] = to_numpy(pc.and_(pc.equal(source_end, target_end), is_punctuation))
    return tied


def _chance(vocabularies: Vocabularies, sentences: list[Sentences]) -> Array:
    """Give each pair's log-likelihood if its words were drawn by their frequency alone."""
    total = np.zeros(len(sentences[0].offsets) - 1)
    for vocabulary, (offsets, ids) in zip(vocabularies, sentences, strict=True):
        shares = vocabulary.shares[ids]
        total += np.bincount(row_of_items(offsets), np.log(shares), len(total))
    return total
