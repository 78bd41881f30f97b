"""From a classic model to a batch's links, pair scores and segment pairs."""

import numpy as np
import pyarrow.compute as pc

from alignlib.arrays import Array, row_of_items, to_numpy
from alignlib.links import Links
from alignlib.options import Decoding
from alignlib.words.bitext import Bitext, Sentences
from alignlib.words.classic import compositional, passes
from alignlib.words.classic.table import Translations
from alignlib.words.model import Aligned, Vocabularies, pair_scores, segment_lists
from alignlib.words.symmetrize import select

_SPLIT_MODES = {
    "compositional": compositional.SOURCE_WORDS,
    "reverse-compositional": compositional.TARGET_WORDS,
    "combined-compositional": compositional.BOTH,
}


def decode(
    method: str,
    table: Translations,
    orders: list[passes.Order],
    vocabularies: Vocabularies,
    batch: Bitext,
    sentences: list[Sentences],
    decoding: Decoding,
) -> Aligned:
    mode, tokens = _SPLIT_MODES.get(method, 0), batch.source.lengths + batch.target.lengths
    found, scratch = (
        passes.room_for(len(batch), tokens.sum()),
        passes.scratch(batch.longest, orders[0].kind),
    )
    splitter = compositional.splitter(batch.longest if mode else 0)
    (source, target), (forward, reverse) = sentences, orders
    passes.link(
        table.lookup,
        source,
        target,
        forward,
        reverse,
        scratch,
        _ends_tied(batch),
        mode,
        splitter,
        found,
    )

    used = found.offsets[-1]
    (i, j), (by_forward, by_reverse) = found.positions[:, :used], found.proposed[:, :used]
    both, probability = by_forward & by_reverse, found.probability[:used]
    proposed = Links(found.offsets, i.copy(), j.copy(), probability, both | (mode == 0))
    how = decoding.symmetrize or ("union" if mode else "intersect")
    links = select(proposed, by_forward.copy(), by_reverse.copy(), how).at_least(decoding.threshold)
    if method == "heuristic":  # it has no likelihood
        agreed = np.bincount(row_of_items(found.offsets), probability * both, len(batch))
        return Aligned(links, (2 * agreed / np.maximum(tokens, 1)).astype(np.float32))
    scores = pair_scores(found.log_likelihood - _chance(vocabularies, sentences), batch)
    if not mode:
        return Aligned(links, scores)
    segments = segment_lists(found.segment_offsets, found.segments[: found.segment_offsets[-1]])
    return Aligned(links, scores, segments)


def _ends_tied(batch: Bitext) -> Array:
    """Which pairs end in the same punctuation on both sides."""
    usable = batch.source.lengths > 0
    e, f = (
        side.words.take(side.sentences.ids[side.sentences.offsets[1:][usable] - 1])
        for side in batch.sides
    )
    tied = np.zeros(len(batch), np.bool_)
    tied[usable] = to_numpy(pc.and_(pc.equal(e, f), pc.match_substring_regex(e, r"^\pP+$")))
    return tied


def _chance(vocabularies: Vocabularies, sentences: list[Sentences]) -> Array:
    """Each pair's log-likelihood if its words were drawn by their frequency alone."""
    total = np.zeros(len(sentences[0].offsets) - 1)
    for vocabulary, (offsets, ids) in zip(vocabularies, sentences, strict=True):
        shares = vocabulary.shares[ids]
        total += np.bincount(row_of_items(offsets), np.log(shares), len(total))
    return total
