"""A dictionary, cut down to the documents in hand and weighed so that it can only add evidence.

Published dictionaries list many senses that a text never uses, and lack most inflections. Taken as
counts, they would say that a word which has none of its listed partners beside it is untranslated.
"""

from itertools import pairwise, product

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from alignlib.arrays import Array, row_of_items, to_numpy, whole
from alignlib.pipelines.sentences.passes import Passes
from alignlib.pipelines.sentences.shards import DocumentShard
from alignlib.pipelines.stages.train import WordPairs
from alignlib.sentences.documents import sentence_tokens
from alignlib.text.tokenize import tokenize
from alignlib.words.bitext import Side
from alignlib.words.model import Vocabularies
from alignlib.words.vocabulary import Vocabulary

_TRUST = 0.3  # the share of a word's tokens that its entries are taken to explain
_MOST_LINKS = 1.0  # that an entry is worth beside those of the text
_COMMON = 0.004  # a word with this share of the tokens says nothing inside a longer term


def weighed(
    dictionary: list[tuple[str, str]], passes: Passes, vocabularies: Vocabularies
) -> tuple[WordPairs, Array] | None:
    """Its word pairs with their weights as priors, and their weights where nothing else is known."""
    if not dictionary:
        return None
    terms = [pa.array(own, pa.string()) for own in zip(*dictionary, strict=True)]
    sides = [Side.of(tokenize(own, raw=True)) for own in terms]
    found = np.logical_or.reduce(
        passes.work.engine.map(_occurring, sides, passes.split.shards, lambda: None)
    )
    straight, turned = found[0, 0] & found[1, 1], found[0, 1] & found[1, 0]
    terms, usable = (terms, straight) if straight.sum() >= turned.sum() else (terms[::-1], turned)
    words = [_content_words(own.filter(usable), vocabularies[k]) for k, own in enumerate(terms)]
    pairs = [
        (i, j, 1 / max(len(e), len(f)))
        for e, f in dict.fromkeys(zip(*words, strict=True))
        for i, j in product(e, f)
    ]
    if not pairs:
        return None
    e, f, weights = map(np.array, zip(*pairs, strict=True))
    shares = [weights / np.maximum(np.bincount(ids, weights)[ids], 1) for ids in (e, f)]
    links = _TRUST * np.minimum(
        *(
            own.counts[ids] * share
            for own, ids, share in zip(vocabularies, (e, f), shares, strict=True)
        )
    )
    return (
        vocabularies[0].words.take(e),
        vocabularies[1].words.take(f),
        np.minimum(links, _MOST_LINKS * weights),
    ), links


def _occurring(terms: list[Side], shard: DocumentShard) -> Array:
    """bool[side of the dictionary, side of the text, entries]: whether the text has all the term's words."""
    texts = [Side.of(tokenize(whole(shard.sentences(k)["text"]), raw=True)).words for k in (0, 1)]
    found = np.zeros((2, 2, len(terms[0].lengths)), np.bool_)
    for (k, own), (side, words) in product(enumerate(terms), enumerate(texts)):
        is_missing = ~to_numpy(pc.is_in(own.words, words))[own.sentences.ids]
        found[k, side] = (
            np.bincount(row_of_items(own.sentences.offsets), is_missing, found.shape[2]) == 0
        )
    return found


def _content_words(terms: pa.StringArray, vocabulary: Vocabulary) -> list[tuple[int, ...]]:
    side = sentence_tokens(terms)
    ids = vocabulary.ids(side.words)[side.sentences.ids]
    is_alone = np.repeat(side.lengths == 1, side.lengths)
    is_kept = (ids < len(vocabulary)) & (is_alone | (vocabulary.shares[ids] < _COMMON))
    return [
        tuple(ids[a:b][is_kept[a:b]].tolist()) for a, b in pairwise(side.sentences.offsets.tolist())
    ]
