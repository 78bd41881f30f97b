"""Which rows give way to others like them: duplicates, near-duplicates and a source's other targets.

Rows travel through the shuffle as a matrix of whole numbers. All that could displace each other meet
in one bucket, since they have the same digest, or else the same letters in their source.
"""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from alignlib.arrays import Array, to_numpy
from alignlib.formats.stored.results import OK
from alignlib.formats.stored.verdicts import REPEATS
from alignlib.options import Deduplicating
from alignlib.pipelines.memory.duplicates import likeness_keys
from alignlib.pipelines.memory.filters import LOW_SCORE

OUTCOMES = (OK, *REPEATS)
_STAYS, _DUPLICATE, _NEAR_DUPLICATE, _OTHER_TARGET = range(len(OUTCOMES))
OUTCOME_BITS = 2
ROW_BITS = 32  # a place is a shard's number, and below it a position in that shard
# The matrix's columns. It has those from `_NEAR_1` on only if rows are chosen by their scores.
_DIGEST_1, _DIGEST_2, _AGE, _PLACE, _OUTCOME, _NEAR_1, _NEAR_2, _SOURCE, _RANK = range(9)
_BY_SCORE = ["near_1", "near_2", "source_key", "rank"]
_AFTER_ALL_DATES = 1  # an age is minus a date, so none is above 0
_RANKS = 2**24  # the steps of a score; a float32 has no more
_ACCEPTED = 2.0  # the score that a reviewer's word counts as


def width_for(options: Deduplicating) -> int:
    return _RANK + 1 if options.goes_by_score else _NEAR_1


def columns_by_score(
    results: pa.Table, is_compared: Array, is_accepted: Array, codes: tuple[str, str]
) -> dict[str, Array]:
    """Give the columns of verdicts that choosing by score needs. The best rank is the lowest."""
    keys = np.zeros((len(results), len(_BY_SCORE) - 1), np.int64)
    keys[is_compared] = likeness_keys(results.filter(is_compared), codes)
    scores = np.where(is_accepted, _ACCEPTED, to_numpy(results["score"].fill_null(0)))
    ranks = -np.round(scores * _RANKS).astype(np.int64)
    return dict(zip(_BY_SCORE, [*keys.T, ranks], strict=True))


def matrix_of(judged: pa.Table, shard: int, options: Deduplicating) -> tuple[Array, Array]:
    """Give the rows that have a digest, and the key by which each is dealt.

    Low scores sort last, so they displace no unit. They are here for the report's count.
    """
    rows = np.flatnonzero(to_numpy(judged["digest_1"]) | to_numpy(judged["digest_2"]))
    judged = judged.take(rows)
    has_low_score = to_numpy(pc.equal(judged["verdict"], LOW_SCORE))
    outcomes = to_numpy(pc.index_in(judged["verdict"], pa.array(OUTCOMES)).fill_null(_STAYS))
    matrix = np.empty((len(rows), width_for(options)), np.int64)
    matrix[:, _DIGEST_1] = to_numpy(judged["digest_1"])
    matrix[:, _DIGEST_2] = to_numpy(judged["digest_2"])
    matrix[:, _AGE] = np.where(has_low_score, _AFTER_ALL_DATES, -to_numpy(judged["changed"]))
    matrix[:, _PLACE] = shard << ROW_BITS | rows
    matrix[:, _OUTCOME] = np.where(has_low_score, ~to_numpy(judged["counted"]), outcomes)
    if not options.goes_by_score:
        return matrix, matrix[:, _DIGEST_1]
    for column, name in enumerate(_BY_SCORE, _NEAR_1):
        matrix[:, column] = to_numpy(judged[name])
    matrix[has_low_score, _RANK] += 4 * _RANKS
    return matrix, matrix[:, _NEAR_1]


def changed_outcomes(matrix: Array, options: Deduplicating) -> Array:
    """Give the rows whose outcome is not what it was, sorted: each a place, and below it the outcome."""
    outcomes = np.full(len(matrix), _STAYS)
    if not options.keep_duplicates:
        first = _first_of_groups(matrix, [_DIGEST_1, _DIGEST_2], by=[_AGE, _PLACE])
        outcomes[first != np.arange(len(matrix))] = _DUPLICATE
    if options.near_duplicates:
        _keep_the_best(matrix, [_NEAR_1, _NEAR_2], outcomes, _NEAR_DUPLICATE)
    if options.best_target:
        # Where a source's best pair may have given way to a like source's, the two count as one.
        source = [_NEAR_1] if options.near_duplicates else [_NEAR_1, _SOURCE]
        _keep_the_best(matrix, source, outcomes, _OTHER_TARGET)
    # Of a row with a low score, only whether it would stay is on record.
    has_low_score = matrix[:, _AGE] == _AFTER_ALL_DATES
    outcomes[has_low_score] = outcomes[has_low_score] != _STAYS
    has_changed = outcomes != matrix[:, _OUTCOME]
    return np.sort(matrix[has_changed, _PLACE] << OUTCOME_BITS | outcomes[has_changed])


def _keep_the_best(matrix: Array, group: list[int], outcomes: Array, outcome: int) -> None:
    """Of the rows that have stayed so far, give that outcome to all but each group's best pair.

    Equal scores are settled by the digest, so that the order of the rows does not matter.
    """
    rows = np.flatnonzero(outcomes == _STAYS)
    staying = matrix[rows]
    digests = staying[:, [_DIGEST_1, _DIGEST_2]]
    best = _first_of_groups(staying, group, by=[_RANK, _AGE, _DIGEST_1, _PLACE])
    outcomes[rows[(digests != digests[best]).any(1)]] = outcome


def _first_of_groups(matrix: Array, group: list[int], by: list[int]) -> Array:
    """Give for each row the first of those that agree with it in the `group` columns, sorted `by` others."""
    order = np.lexsort(matrix[:, group + by].T[::-1])
    keys = matrix[order][:, group]
    starts_group = np.ones(len(order), np.bool_)
    starts_group[1:] = (keys[1:] != keys[:-1]).any(1)
    firsts = np.empty(len(order), np.int64)
    firsts[order] = order[starts_group][starts_group.cumsum() - 1]
    return firsts
