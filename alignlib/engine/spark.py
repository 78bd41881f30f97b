"""The Spark engine: broadcasts for shared state, and shuffles for reducing by key."""

import logging
import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from dataclasses import dataclass
from functools import partial
from itertools import pairwise
from operator import itemgetter
from typing import Any

from py4j.protocol import Py4JError
from pyspark import RDD, Accumulator, Broadcast, SparkContext, StorageLevel
from pyspark.errors import PySparkException

from alignlib.engine.base import Gather, Item, Keyed, Piece, Result, Shared, Tick
from alignlib.engine.sharing import Packed, pack
from alignlib.engine.spark_tasks import Warnings, failure, reporting

log = logging.getLogger(__name__)

_MOST_ITEMS = 16  # of a task: its result should be worth its start, and its loss bearable
_MOST_TASKS = 4096
_MOST_PARTS = 1024  # of a reduction; a shuffle has a block for each task and part
_PARTS_AT_ONCE = 32  # in one collection, which spark.driver.maxResultSize limits
_POLL_SECONDS = 0.25


def task_count(items: int, least: int, merging: bool = False) -> int:
    """Choose the number of tasks by the data, since executors may come only when tasks are waiting.

    Tasks that are `merging` what their items give are twice as large, and so shuffle less.
    """
    size = min(max(math.isqrt(items) // (2 if merging else 4), 1), _MOST_ITEMS)
    wanted = min(-(-items // size), _MOST_TASKS)
    return max(min(items, max(least, wanted)), 1)


@dataclass(frozen=True)
class Broadcasted:
    """A value on its way to tasks."""

    packed: Broadcast[Packed]
    chunks: list[Broadcast[bytes]]

    @staticmethod
    def of(value: Any, context: SparkContext) -> "Broadcasted":
        packed, chunks = pack(value)
        return Broadcasted(context.broadcast(packed), list(map(context.broadcast, chunks)))

    @property
    def value(self) -> Any:
        return self.packed.value.value(lambda: map(_without_keeping, self.chunks))

    def destroy(self) -> None:
        self.packed.destroy()
        for chunk in self.chunks:
            chunk.destroy()


def _without_keeping(chunk: Broadcast[bytes]) -> bytes:
    """Read a chunk, and make the broadcast forget it: it can load it again from the executor's file."""
    data = chunk.value
    del chunk._value
    return data


_Task = Callable[[Callable[..., Iterable[Any]]], Any]  # makes a function fit for a partition


class SparkEngine:
    def __init__(self, context: Callable[[], SparkContext], workers: int | None = None) -> None:
        """Make the engine. `context` may block until Spark is up. A stage has `workers` tasks or more."""
        self._context = context
        self._workers = workers

    @property
    def name(self) -> str:
        return f"Spark {self._context().version} on {self._context().master}"

    @property
    def is_one_machine(self) -> bool:
        return str(self._context().master).startswith("local")

    @property
    def threads(self) -> int:
        return self._context().defaultParallelism if self.is_one_machine else 1

    def _tasks(self, items: int, merging: bool = False) -> int:
        return task_count(items, self._workers or self._context().defaultParallelism, merging)

    def map(
        self,
        function: Callable[[Shared, Item], Result],
        shared: Shared,
        items: Iterable[Item],
        tick: Tick,
    ) -> list[Result]:
        def each(state: Shared, _: int, mine: Iterator[Item]) -> Iterator[Result]:
            return (function(state, item) for item in mine)

        def plan(rdd: RDD[Item], task: _Task) -> list[Result]:
            return rdd.mapPartitionsWithIndex(task(each)).collect()

        listed = list(items)
        return self._run(plan, shared, listed, self._tasks(len(listed)), tick) if listed else []

    def aggregate(
        self,
        combine: Callable[[Shared, Iterator[Item], int], Sequence[Piece]],
        reduce: Callable[[Shared, list[Piece]], Result],
        shared: Shared,
        items: Sequence[Item],
        tick: Tick,
    ) -> list[Result]:
        tasks = self._tasks(len(items), merging=True)
        parts = min(tasks, _MOST_PARTS)

        def combined(state: Shared, _: int, mine: Iterator[Item]) -> Keyed:
            return enumerate(combine(state, mine, parts))

        def reduced(state: Shared, _: int, keyed: Keyed) -> list[Result]:
            return [reduce(state, [piece for _, piece in keyed])]

        def plan(rdd: RDD[Item], task: _Task) -> list[Result]:
            by_part = rdd.mapPartitionsWithIndex(task(combined)).partitionBy(parts, int)
            return _collect_in_rounds(by_part.mapPartitionsWithIndex(task(reduced)))

        return self._run(plan, shared, items, tasks, tick) if items else []

    def shuffle(
        self,
        emit: Callable[[Shared, Iterator[Item]], Keyed],
        steps: Sequence[Gather],
        shared: Shared,
        items: Sequence[Item],
        tick: Tick,
    ) -> list[Any]:
        widths = [self._tasks(step.keys) for step in steps]

        def plan(rdd: RDD[Any], task: _Task) -> list[Any]:
            rdd = rdd.mapPartitionsWithIndex(task(lambda state, _, mine: emit(state, mine)))
            for number, (step, width) in enumerate(zip(steps, widths, strict=True), 1):
                gather = partial(_gather, step, width, number == len(steps))
                rdd = rdd.partitionBy(width, int).mapPartitionsWithIndex(task(gather))
            return [result for _, result in sorted(_collect_in_rounds(rdd), key=itemgetter(0))]

        return self._run(plan, shared, items, self._tasks(len(items), merging=True), tick)

    def _run(
        self,
        plan: Callable[[RDD[Item], _Task], list[Result]],
        shared: Shared,
        items: Sequence[Item],
        tasks: int,
        tick: Tick,
    ) -> list[Result]:
        context = self._context()
        state = Broadcasted.of(shared, context)
        done = context.accumulator(0)
        warnings = context.accumulator(set[str](), Warnings())

        def task(function: Callable[..., Iterable[Any]]) -> Any:
            def run(number: int, mine: Iterable[Any]) -> Iterator[Any]:
                with reporting(warnings):
                    yield from function(state.value, number, iter(mine))

            return run

        bounds = (len(items) * number // tasks for number in range(tasks + 1))
        groups = [items[first:stop] for first, stop in pairwise(bounds)]
        rdd = context.parallelize(groups, tasks).flatMap(lambda group: _counted(group, done))
        try:
            return _watched(context, partial(plan, rdd, task), done, tick)
        except (Py4JError, PySparkException) as error:  # the latter once there is a SparkSession
            raise failure(error) from error
        finally:
            state.destroy()
            for message in sorted(warnings.value):
                log.warning("%s", message)


def _gather(
    step: Gather, width: int, is_last: bool, state: Any, number: int, keyed: Keyed
) -> Keyed:
    pieces: dict[int, list[Any]] = {key: [] for key in range(number, step.keys, width)}
    for key, piece in keyed:
        pieces[key].append(piece)
    for key in list(pieces):
        found = step.function(state, key, pieces.pop(key))
        yield from [(key, found)] if is_last else found


def _collect_in_rounds(rdd: RDD[Any]) -> list[Any]:
    """Compute all parts side by side, but fetch them a few at a time if there are many."""
    if (parts := rdd.getNumPartitions()) <= _PARTS_AT_ONCE:
        return rdd.collect()
    rdd.persist(StorageLevel.DISK_ONLY).count()
    try:
        results = []
        for first in range(0, parts, _PARTS_AT_ONCE):
            of_this_round = list(range(first, min(first + _PARTS_AT_ONCE, parts)))
            results += rdd.context.runJob(rdd, list, of_this_round)
        return results
    finally:
        rdd.unpersist()


def _counted(items: Sequence[Item], done: Accumulator[int]) -> Iterator[Item]:
    for item in items:
        yield item
        done.add(1)


def _watched(
    context: SparkContext, run: Callable[[], list[Any]], done: Accumulator[int], tick: Tick
) -> list[Any]:
    with ThreadPoolExecutor(1) as pool:
        job = pool.submit(run)
        ticks = 0
        try:
            while wait([job], _POLL_SECONDS).not_done:
                while ticks < done.value:
                    ticks += 1
                    tick()
        except KeyboardInterrupt:
            context.cancelAllJobs()
            raise
        return job.result()
