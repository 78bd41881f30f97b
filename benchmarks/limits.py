"""The E-step beside one core's arithmetic and memory limits: python -m benchmarks.limits"""

import timeit
from collections.abc import Callable

import numba
import numpy as np

from alignlib.arrays import Array
from alignlib.native.simd import LANES, fma, load, splat, store
from alignlib.words.joint import hmm
from alignlib.words.model import Step
from benchmarks.accuracy import Task
from benchmarks.common import HANSARDS, require_data, row

_ROUNDS = 20_000_000


@numba.njit
def _multiply_add(values: Array, rounds: int) -> None:
    """Ten independent chains, which keep the processor's multiply-add units full."""
    a, b, c = load(values, 0), load(values, 1), load(values, 2)
    d, e, f = load(values, 3), load(values, 4), load(values, 5)
    g, h, i, j = load(values, 6), load(values, 7), load(values, 8), load(values, 9)
    x = splat(values[10])
    for _ in range(rounds):
        a, b, c, d, e = fma(x, x, a), fma(x, x, b), fma(x, x, c), fma(x, x, d), fma(x, x, e)
        f, g, h, i, j = fma(x, x, f), fma(x, x, g), fma(x, x, h), fma(x, x, i), fma(x, x, j)
    store(values, 0, a + b + c + d + e + f + g + h + i + j)


@numba.njit
def _read_at_random(table: Array, places: Array) -> int:
    found = 0
    for place in places:
        found += table[place]
    return found


def _seconds(work: Callable[[], object]) -> float:
    return min(timeit.repeat(work, number=1, repeat=4))


def main() -> None:
    require_data()
    task = Task(HANSARDS, "test")
    model = task.train()
    batch = task.text.shards[5].load()
    cells = int(batch.source.lengths @ batch.target.lengths)
    measured = _seconds(lambda: model.count([batch], Step("hmm"))) / cells

    # Forward, backward and jump counts, in two directions, take one multiply-add per kind of jump.
    per_lane = _seconds(lambda: _multiply_add(np.zeros(32, np.float32), _ROUNDS)) / (
        10 * LANES * _ROUNDS
    )
    lifts = model.table.lifts
    table = np.concatenate([lifts.by_source.columns, lifts.by_target.columns])
    places = np.random.default_rng(0).integers(0, len(table), _ROUNDS)
    per_read = _seconds(lambda: _read_at_random(table, places)) / _ROUNDS
    frequent = []
    for side, vocabulary, count in zip(
        batch.sides, model.vocabularies, lifts.frequent.shape, strict=True
    ):
        is_frequent = (vocabulary.ids(side.words) < count)[side.sentences.ids]
        frequent.append(np.diff(np.r_[0, is_frequent.cumsum()][side.sentences.offsets]))
    look_ups = (1 - frequent[0] @ frequent[1] / cells) * (len(model.settings.stems) + 1)

    row("per word pair", "ns")
    row("the E-step", measured * 1e9)
    row(
        f"{6 * (hmm.WIDTH + 1)} multiply-adds at the peak rate",
        6 * (hmm.WIDTH + 1) * per_lane * 1e9,
    )
    row(
        f"{look_ups:.2f} random reads of a {table.nbytes / 1e6:.0f} MB table",
        look_ups * per_read * 1e9,
    )


if __name__ == "__main__":
    main()
