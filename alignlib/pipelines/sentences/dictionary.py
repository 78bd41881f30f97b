"""A dictionary, cut down to the documents in hand and weighed so that it can only add evidence.

Published dictionaries list many senses that a text never uses, and lack most inflections. Taken as
counts, they would say that a word which has none of its listed partners beside it is untranslated.
"""

from itertools import pairwise, product
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from alignlib.arrays import Array, row_of_items, to_numpy
from alignlib.engine.base import no_progress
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


class WeighedEntries(NamedTuple):
    """A dictionary's word pairs, with two sets of weights."""

    as_priors: WordPairs  # beside the links of the text
    alone: WordPairs  # where nothing else is known


def weighed(
    dictionary: list[tuple[str, str]], passes: Passes, vocabularies: Vocabularies
) -> WeighedEntries | None:
    """Weigh the entries whose words the documents have, if there are any."""
    if not dictionary:
        return None
    entries = zip(
        *map(_content_words, _usable_terms(dictionary, passes), vocabularies), strict=True
    )
    pairs = [
        (source_id, target_id, 1 / max(len(source_term), len(target_term)))
        for source_term, target_term in dict.fromkeys(entries)
        for source_id, target_id in product(source_term, target_term)
    ]
    if not pairs:
        return None
    source, target, weights = map(np.array, zip(*pairs, strict=True))

    def explained_tokens(vocabulary: Vocabulary, ids: Array) -> Array:
        """Share out each word's tokens among its entries."""
        shares = weights / np.maximum(np.bincount(ids, weights)[ids], 1)
        return vocabulary.counts[ids] * shares

    source_words, target_words = vocabularies
    links = _TRUST * np.minimum(
        explained_tokens(source_words, source), explained_tokens(target_words, target)
    )
    alone = WordPairs(source_words.words.take(source), target_words.words.take(target), links)
    return WeighedEntries(alone._replace(weights=np.minimum(links, _MOST_LINKS * weights)), alone)


def _usable_terms(dictionary: list[tuple[str, str]], passes: Passes) -> list[pa.StringArray]:
    """Give the sources and targets of the entries that occur, whichever way round more of them do."""
    columns = [pa.array(terms, pa.string()) for terms in zip(*dictionary, strict=True)]
    tokenized = [Side.of(tokenize(terms, raw=True)) for terms in columns]
    by_shard = passes.work.engine.map(_occurring, tokenized, passes.split.shards, no_progress)
    occurs = np.logical_or.reduce(by_shard)
    straight = occurs[0, 0] & occurs[1, 1]
    turned = occurs[0, 1] & occurs[1, 0]
    if straight.sum() >= turned.sum():
        return [terms.filter(straight) for terms in columns]
    return [terms.filter(turned) for terms in reversed(columns)]


def _occurring(columns: list[Side], shard: DocumentShard) -> Array:
    """Tell whether the text has all of a term's words, as bool[dictionary's column, side, entries]."""
    entries = len(columns[0].lengths)
    occurs = np.zeros((2, 2, entries), np.bool_)
    for side in (0, 1):
        words = shard.whole_words(side)
        for column, terms in enumerate(columns):
            is_missing = ~to_numpy(pc.is_in(terms.words, words))[terms.sentences.ids]
            missing = np.bincount(row_of_items(terms.sentences.offsets), is_missing, entries)
            occurs[column, side] = missing == 0
    return occurs


def _content_words(terms: pa.StringArray, vocabulary: Vocabulary) -> list[tuple[int, ...]]:
    side = sentence_tokens(terms)
    ids = vocabulary.ids(side.words)[side.sentences.ids]
    is_alone = np.repeat(side.lengths == 1, side.lengths)
    is_kept = (ids < len(vocabulary)) & (is_alone | (vocabulary.shares[ids] < _COMMON))
    return [
        tuple(ids[start:stop][is_kept[start:stop]].tolist())
        for start, stop in pairwise(side.sentences.offsets.tolist())
    ]
