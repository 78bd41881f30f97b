"""Which shards hold a span of rows, and which of them become one."""

import pytest

from alignlib.formats.stored.shards import SHARD_BYTES, SHARD_ROWS
from alignlib.runs.merging import ShardSize, merged_where_it_pays, packed, sizes_left
from alignlib.runs.stored_text import shards_of


def of_rows(*rows):
    return [ShardSize(count, 0) for count in rows]


def lengths(groups):
    return [len(group) for group in groups]


@pytest.mark.parametrize(
    ("span", "shards"),
    [((5, 10), [0]), ((9, 11), [0, 1]), ((10, 20), [1]), ((25, 99), [2]), ((0, 6), [0])],
)
def test_a_span_ends_before_its_stop(span, shards):
    assert list(shards_of(span, [5, 10, 20])) == shards


def test_a_shards_bytes_shrink_with_its_rows():
    sizes = sizes_left([0, 10, 20], [100, 200, 7], before=[(0, 4), (4, 15)], after=[(4, 15)])
    assert sizes == [ShardSize(6, 60), ShardSize(5, 200), ShardSize(0, 0)]


@pytest.mark.parametrize(
    ("sizes", "groups"),
    [
        (of_rows(SHARD_ROWS - 1, 1, 1, 1), [2, 2]),
        ([ShardSize(1, size) for size in (SHARD_BYTES - 1, 1, 1, 1)], [2, 2]),
        (of_rows(0, SHARD_ROWS + 1, 0, 1), [1, 2, 1]),
    ],
)
def test_shards_are_packed_until_one_is_full_and_an_empty_one_always_fits(sizes, groups):
    assert lengths(packed(sizes)) == groups


@pytest.mark.parametrize(
    ("rows", "groups"),
    [
        ([], []),
        ([125, 125], [2]),
        ([125, 126], [1, 1]),
        ([400, 300, 300], [3]),
        ([400, 300, 301], [1, 1, 1]),
        ([749, 10, 10], [3]),
        ([750, 10, 10], [1, 2]),
    ],
)
def test_saving_n_shards_is_worth_writing_250_n_squared_rows(rows, groups):
    assert lengths(merged_where_it_pays(of_rows(*rows))) == groups


def test_shards_are_not_merged_unless_that_halves_their_number():
    sizes = [ShardSize(1, SHARD_BYTES // 2)] * 2 + [ShardSize(1, SHARD_BYTES)]
    assert lengths(merged_where_it_pays(sizes)) == [1, 1, 1]
    assert lengths(merged_where_it_pays([*sizes, ShardSize(0, 0)])) == [2, 2]
