"""The in-process engine: a pool of threads over kernels that release the GIL."""

import os
import threading
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import Any

from alignlib.engine.base import Item, Piece, Result, Shared, Tick

_PARTS_PER_WORKER = 8  # small parts keep the tables of `reduce` small


def usable_cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


class LocalEngine:
    is_one_machine = shares_memory = True

    def __init__(self, workers: int | None = None) -> None:
        self.workers = workers or usable_cores()

    @property
    def name(self) -> str:
        return f"in process, {self.workers} threads"

    def map(
        self,
        function: Callable[[Shared, Item], Result],
        shared: Shared,
        items: Iterable[Item],
        tick: Tick,
    ) -> list[Result]:
        def work(mine: Iterator[tuple[int, Item]]) -> dict[int, Result]:
            return {number: function(shared, item) for number, item in mine}

        results: dict[int, Result] = {}
        for some in _share_out(work, enumerate(items), self.workers, tick):
            results.update(some)
        return [results[number] for number in range(len(results))]

    def aggregate(
        self,
        combine: Callable[[Shared, Iterator[Item], int], Sequence[Piece]],
        reduce: Callable[[Shared, list[Piece]], Result],
        shared: Shared,
        items: Sequence[Item],
        tick: Tick,
    ) -> list[Result]:
        workers = min(self.workers, len(items))
        parts = workers * _PARTS_PER_WORKER
        combined = _share_out(lambda mine: combine(shared, mine, parts), items, workers, tick)
        return self.map(reduce, shared, map(list, zip(*combined, strict=True)), lambda: None)


def _share_out(
    work: Callable[[Iterator[Any]], Result], items: Iterable[Any], workers: int, tick: Tick
) -> list[Result]:
    """Run `work` on each thread, all drawing on one stream. An error or Ctrl-C stops the stream."""
    stream, lock, stopped, end = iter(items), threading.Lock(), threading.Event(), object()

    def draw() -> Iterator[Any]:
        while not stopped.is_set():
            with lock:
                item = next(stream, end)
            if item is end:
                return
            yield item
            tick()

    def run() -> Result:
        try:
            return work(draw())
        except BaseException:
            stopped.set()
            raise

    with ThreadPoolExecutor(workers) as pool:
        try:
            futures = [pool.submit(run) for _ in range(workers)]
            return [future.result() for future in futures]
        finally:
            stopped.set()
