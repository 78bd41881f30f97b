"""The linker's instances, which may span several words, as links between single words."""

import numpy as np
import pyarrow as pa

from alignlib.arrays import Array, offsets_of, row_of_items
from alignlib.linker.bitext import Instances
from alignlib.links import Links, link_keys
from alignlib.words.bitext import Bitext
from alignlib.words.model import Aligned, segment_lists


def as_aligned(instances: Instances, probability: Array, batch: Bitext) -> Aligned:
    """Link all word pairs of each instance. A pair's score is the share of its tokens that are linked."""
    links = _word_links(instances, probability, len(batch))
    linked_tokens = np.bincount(instances.pair, instances.length.sum(axis=0), len(batch))
    share = linked_tokens / np.maximum(batch.source.lengths + batch.target.lengths, 1)
    return Aligned(links, np.minimum(share, 1).astype(np.float32), _segments(instances, len(batch)))


def _word_links(instances: Instances, probability: Array, pairs: int) -> Links:
    source_start, target_start = instances.position
    source_length, target_length = instances.length
    offsets = offsets_of(source_length * target_length)
    instance = row_of_items(offsets)  # of each link
    cell = np.arange(offsets[-1]) - offsets[instance]
    source = (source_start[instance] + cell // target_length[instance]).astype(np.int32)
    target = (target_start[instance] + cell % target_length[instance]).astype(np.int32)
    pair = instances.pair[instance]
    order = np.argsort(link_keys(pair, source, target))
    return Links(
        offsets=offsets_of(np.bincount(pair, minlength=pairs)),
        source=source[order],
        target=target[order],
        probability=probability[instance][order],
        sure=np.ones(len(order), np.bool_),
    )


def _segments(instances: Instances, pairs: int) -> pa.Array:
    source_start, target_start = instances.position
    source_end, target_end = instances.position + instances.length
    bounds = np.column_stack([source_start, source_end, target_start, target_end])
    order = np.argsort(link_keys(instances.pair, source_start, target_start))
    return segment_lists(offsets_of(np.bincount(instances.pair, minlength=pairs)), bounds[order])
