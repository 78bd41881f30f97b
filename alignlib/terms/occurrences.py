"""Where possible terms stand in some rows, and what their words are linked to there."""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from alignlib.arrays import Array, offsets_of, row_of_items, to_numpy
from alignlib.links import Links
from alignlib.terms.language import ARTICLE, CONTENT, FUNCTION, JOINER, OTHER, TaggedTokens

LONGEST = 5  # tokens
_COHESION, _LOOSE_COHESION = (
    0.04,
    0.3,
)  # a phrase's share of its rarer end word; with a function word inside
_INSIDE = 0.8  # a phrase that is this often part of one longer phrase is a fragment
_BLOCK = 50  # rows that count as one place
_FAR = 2**40
SUMS = {"count": "sum", "weight": "sum", "heads": "sum", "places": "sum", "example": "min"}
KEYS = ["source_key", "target_key", "source", "target"]


def candidates(text: TaggedTokens) -> tuple[Array, Array, Array]:
    """Starts, sizes and keys: content words, and phrases that recur and begin and end with one."""
    at, found = np.arange(len(text.kind)), []
    is_content = text.kind == CONTENT
    opens, closes = (is_content & (text.beside(at, step) != JOINER) for step in (-1, 1))
    breaks, loose = (
        offsets_of(own)
        for own in (text.kind == OTHER, (text.kind == FUNCTION) | (text.kind == ARTICLE))
    )
    frequency = np.zeros((LONGEST + 2, len(at) + 1), np.int32)
    frequency[1, :-1] = _counts(text.lemma.view(np.int64))
    for size in range(1, LONGEST + 1):
        start = np.flatnonzero(opens[: max(len(at) - size + 1, 0)] & closes[size - 1 :])
        last = start + size - 1
        inner = loose[last] - loose[start]
        rarer = np.minimum(frequency[1, start], frequency[1, last])
        keep = (
            (text.row[start] == text.row[last])
            & (breaks[last] == breaks[start])
            & (inner < 2)
            & (rarer >= min(size, 2))
        )
        start, keys = start[keep], text.keys(start[keep], np.full(keep.sum(), size))
        if size > 1:
            count = _counts(keys)
            keep = (count >= 2) & (
                count >= np.where(inner[keep], _LOOSE_COHESION, _COHESION) * rarer[keep]
            )
            start, keys = start[keep], keys[keep]
            frequency[size, start] = count[keep]
        found.append((start, np.full(len(start), size), keys))
    start, sizes, keys = map(np.concatenate, zip(*found, strict=True))
    longest = np.maximum.accumulate(frequency[::-1])[::-1]  # of the phrases of at least each size
    longer = np.maximum(longest[sizes + 1, start], frequency[sizes + 1, start - 1])
    for before in range(2, LONGEST):
        longer = np.maximum(
            longer,
            frequency[np.minimum(sizes + before, LONGEST + 1), np.maximum(start - before, -1)],
        )
    keep = longer < np.where(
        sizes == 1, np.maximum(frequency[1, start], 5), _INSIDE * frequency[sizes, start]
    )
    return start[keep], sizes[keep], keys[keep]


def _counts(keys: Array) -> Array:
    ids = to_numpy(pa.array(keys).dictionary_encode().indices)
    return np.bincount(ids)[ids]


def translations(
    source: TaggedTokens, target: TaggedTokens, links: Links, start: Array, size: Array
) -> tuple[Array, Array, Array]:
    """For each source span the target span's start, its size, and the links' mean probability.

    The size is 0 if there is none, and -1 if the words that it is linked to translate more than it.
    """
    pair = row_of_items(links.offsets)
    i, j = source.offsets[pair] + links.source, target.offsets[pair] + links.target
    keep = (target.kind[j] == CONTENT) & (source.kind[i] == CONTENT)
    i, j, probability = i[keep], j[keep], links.probability[keep]
    first, last = _hull(*_reach(i, j, len(source.kind)), start, size)
    is_linked = last >= 0
    first, last = _whole_words(
        target, j, np.where(is_linked, first, 0), np.where(is_linked, last, 0), is_linked
    )
    length = np.where(is_linked & (last - first < LONGEST + 1), last - first + 1, 0)
    low, high = _hull(*_reach(j, i, len(target.kind)), first, length)
    breaks = offsets_of(target.kind == OTHER)
    is_apart = (low < start) | (high >= start + size) | (breaks[first + length] != breaks[first])
    sums, counts = (
        np.append(0, np.bincount(i, own, len(source.kind)).cumsum()) for own in (probability, None)
    )
    mean = (sums[start + size] - sums[start]) / np.maximum(counts[start + size] - counts[start], 1)
    # A word of a phrase may lack a link only where the target has them all in one compound.
    unlinked = offsets_of((source.kind == CONTENT) & (np.diff(counts) == 0))
    written = np.append(to_numpy(pc.binary_length(target.types))[target.ids], 0)[first]
    is_partial = (unlinked[start + size] > unlinked[start]) & (
        (length > 1) | (written < 5 * size) | (size > 3)
    )
    return first, np.where(is_linked & (is_apart | is_partial), -1, length), mean


def _reach(own: Array, other: Array, tokens: int) -> tuple[Array, Array]:
    first, last = np.full(tokens, _FAR), np.full(tokens, -1)
    np.minimum.at(first, own, other)
    np.maximum.at(last, own, other)
    return first, last


def _hull(first: Array, last: Array, start: Array, size: Array) -> tuple[Array, Array]:
    low, high = np.full(len(start), _FAR), np.full(len(start), -1)
    for step in range(size.max(initial=0)):
        some = np.flatnonzero(size > step)
        low[some], high[some] = (
            np.minimum(low[some], first[start[some] + step]),
            np.maximum(high[some], last[start[some] + step]),
        )
    return low, high


def _whole_words(
    text: TaggedTokens, linked: Array, first: Array, last: Array, among: Array
) -> tuple[Array, Array]:
    """Hyphens join words into one, and so do unlinked pieces of a word in katakana, and an unlinked
    Chinese suffix.
    """
    is_kana = to_numpy(pc.match_substring_regex(text.types, r"^[\p{Katakana}\x{30fc}]+$"))[text.ids]
    is_loose, is_joiner = is_kana.copy(), text.kind == JOINER
    is_han, is_sign = (
        to_numpy(pc.match_substring_regex(text.types, own))[text.ids]
        for own in (r"^\p{Han}+$", r"^\p{Han}$")
    )
    is_loose |= is_sign & (text.kind == CONTENT)
    is_loose[linked] = False
    joins = (
        is_joiner[:-1]
        | is_joiner[1:]
        | (is_kana[:-1] & is_kana[1:] & (is_loose[:-1] | is_loose[1:]))
    )
    joins |= is_han[:-1] & is_han[1:] & (text.kind[:-1] == CONTENT) & is_loose[1:]
    word = np.append(0, np.cumsum(~joins | (np.diff(text.row) > 0)))
    starts = np.flatnonzero(np.diff(word, prepend=-1, append=word[-1] + 1))
    return np.where(among, starts[word[first]], first), np.where(
        among, starts[word[last] + 1] - 1, last
    )


def sightings(source: TaggedTokens, target: TaggedTokens, links: Links, shard: int) -> pa.Table:
    """KEYS and SUMS. A target key of 0 is no translation, and -1 a part of a longer one.

    `heads` counts the times that it ends a noun phrase. `example` sorts the best row first.
    """
    start, size, keys = candidates(source)
    first, length, weight = translations(source, target, links, start, size)
    row, size_f = source.row[start], length.clip(0)
    opened, after = source.beside(start, -1), source.beside(start + size - 1, 1)
    is_head = (
        (opened == ARTICLE) | (opened == CONTENT) | ((opened == OTHER) & (after == OTHER))
    ) & ((after == FUNCTION) | (after == OTHER))
    is_head |= (opened == ARTICLE) & (after == ARTICLE)
    is_head |= (size > 1) & (after != CONTENT) & (after != ARTICLE) & (opened != FUNCTION)
    order = np.lexsort((row, keys))
    is_new = np.ones(len(keys), np.bool_)
    is_new[order[1:]] = (np.diff(keys[order]) != 0) | (np.diff(row[order] // _BLOCK) != 0)
    columns = {
        "e": source.keys(start, size, as_written=True),
        "f": np.where(length > 0, target.keys(first, size_f, as_written=True), length),
        "at": np.arange(len(keys)),
        "count": np.ones(len(keys), np.int64),
        "weight": (1000 * weight).astype(np.int64),
        "heads": is_head.astype(np.int64),
        "places": is_new.astype(np.int64),
        "example": np.minimum(abs(np.diff(source.offsets)[row] - 12), 1000) << 50
        | shard << 24
        | row,
    }
    grouped = (
        pa.table(columns)
        .group_by(["e", "f"], use_threads=False)
        .aggregate([("at", "min"), *SUMS.items()])
    )
    k = to_numpy(grouped["at_min"])
    target_keys = np.where(length[k] > 0, target.keys(first[k], size_f[k]), length[k])
    named = [
        keys[k],
        target_keys,
        source.texts(start[k], size[k]),
        target.texts(first[k], size_f[k]),
    ]
    return pa.table(
        [*named, *(grouped[f"{name}_{how}"] for name, how in SUMS.items())], [*KEYS, *SUMS]
    )


def added_up(tables: list[pa.Table]) -> pa.Table:
    grouped = (
        pa.concat_tables(tables).group_by(KEYS, use_threads=False).aggregate(list(SUMS.items()))
    )
    return pa.table(
        [grouped[name] for name in (*KEYS, *(f"{n}_{how}" for n, how in SUMS.items()))],
        [*KEYS, *SUMS],
    )
