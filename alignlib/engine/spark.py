"""The Spark engine: broadcasts for shared state, and a shuffle for reducing by key."""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from typing import Any

from py4j.protocol import Py4JError
from pyspark import RDD, Accumulator, Broadcast, SparkContext

from alignlib.engine.base import Item, Piece, Result, Shared, Tick
from alignlib.errors import EngineError

_ITEMS_PER_TASK = 64  # a task's result should be worth its start, and its loss bearable
_POLL_SECONDS = 0.2


class SparkEngine:
    shares_memory = False

    def __init__(self, context: Callable[[], SparkContext], workers: int | None = None) -> None:
        """`context` may block until Spark is up. `workers` is the least number of tasks a stage."""
        self._context, self._workers = context, workers

    @property
    def name(self) -> str:
        return f"Spark {self._context().version} on {self._context().master}"

    @property
    def is_one_machine(self) -> bool:
        return str(self._context().master).startswith("local")

    def map(
        self,
        function: Callable[[Shared, Item], Result],
        shared: Shared,
        items: Iterable[Item],
        tick: Tick,
    ) -> list[Result]:
        def plan(tasks: RDD[Item], state: Broadcast[Shared]) -> RDD[Result]:
            return tasks.map(lambda item: function(state.value, item))

        return self._run(plan, shared, list(items), tick)

    def aggregate(
        self,
        combine: Callable[[Shared, Iterator[Item], int], Sequence[Piece]],
        reduce: Callable[[Shared, list[Piece]], Result],
        shared: Shared,
        items: Sequence[Item],
        tick: Tick,
    ) -> list[Result]:
        def plan(tasks: RDD[Item], state: Broadcast[Shared]) -> RDD[Result]:
            parts = tasks.getNumPartitions()
            return (
                tasks.mapPartitions(lambda mine: enumerate(combine(state.value, iter(mine), parts)))
                .partitionBy(parts, int)
                .mapPartitions(lambda keyed: [reduce(state.value, [part for _, part in keyed])])
            )

        return self._run(plan, shared, items, tick)

    def _run(
        self,
        plan: Callable[[RDD[Item], Broadcast[Shared]], RDD[Result]],
        shared: Shared,
        items: Sequence[Item],
        tick: Tick,
    ) -> list[Result]:
        context = self._context()
        cores = self._workers or context.defaultParallelism
        waves = -(-len(items) // (cores * _ITEMS_PER_TASK))
        state, done = context.broadcast(shared), context.accumulator(0)
        groups = _even_groups(items, min(len(items), cores * waves))
        tasks = context.parallelize(groups, len(groups) or 1).flatMap(lambda g: _counted(g, done))
        try:
            return _collect(context, plan(tasks, state), done, tick)
        except Py4JError as error:
            raise EngineError(f"a Spark stage failed: {_cause(error)}") from error
        finally:
            state.destroy()


def _even_groups(items: Sequence[Item], count: int) -> list[Sequence[Item]]:
    return [items[len(items) * k // count : len(items) * (k + 1) // count] for k in range(count)]


def _counted(items: Sequence[Item], done: Accumulator[int]) -> Iterator[Item]:
    for item in items:
        yield item
        done.add(1)


def _collect(context: SparkContext, rdd: RDD[Any], done: Accumulator[int], tick: Tick) -> list[Any]:
    with ThreadPoolExecutor(1) as pool:
        job, ticks = pool.submit(rdd.collect), 0
        try:
            while wait([job], _POLL_SECONDS).not_done:
                while ticks < done.value:
                    ticks += 1
                    tick()
        except KeyboardInterrupt:
            context.cancelAllJobs()
            raise
        return job.result()


def _cause(error: Exception) -> str:
    """The last line of the task's Python traceback, or else the start of Spark's own message."""
    text = str(error)
    raised = re.findall(r"^[\w.]+(?:Error|Exception): .*$", text, re.MULTILINE)
    return raised[0] if raised else " ".join(text.splitlines()[1:2]) or text
