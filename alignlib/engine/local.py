"""The in-process engine: a pool of threads over kernels that release the GIL."""

import os
import threading
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from functools import partial
from operator import itemgetter
from typing import Any

from alignlib.engine.base import Gather, Item, Keyed, Piece, Result, Shared, Tick, no_progress
from alignlib.engine.spill import Spill

_PARTS_PER_WORKER = 8  # small parts keep the tables of `reduce` small


def usable_cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


class LocalEngine:
    is_one_machine = True

    def __init__(self, workers: int | None = None) -> None:
        self.workers = self.threads = workers or usable_cores()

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
        for of_a_thread in _share_out(work, enumerate(items), self.workers, tick):
            results.update(of_a_thread)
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
        return self.map(reduce, shared, map(list, zip(*combined, strict=True)), no_progress)

    def shuffle(
        self,
        emit: Callable[[Shared, Iterator[Item]], Keyed],
        steps: Sequence[Gather],
        shared: Shared,
        items: Sequence[Item],
        tick: Tick,
    ) -> list[Any]:
        def gather(number: int, _: None, key: int) -> Any:
            result = steps[number].function(shared, key, spills[number].pieces(key))
            is_last = number + 1 == len(steps)
            return result if is_last else spills[number + 1].add(result)

        with ExitStack() as stack:
            spills = [stack.enter_context(Spill()) for _ in steps]
            _share_out(lambda mine: spills[0].add(emit(shared, mine)), items, self.workers, tick)
            for number, step in enumerate(steps):
                results = self.map(partial(gather, number), None, range(step.keys), no_progress)
                spills[number].close()
            return results


def _share_out(
    work: Callable[[Iterator[Any]], Result], items: Iterable[Any], workers: int, tick: Tick
) -> list[Result]:
    """Run `work` on each thread, all drawing on one stream. An error or Ctrl-C stops the stream.

    Of several errors that of the first item is raised, so that a message never depends on timing.
    """
    stream = enumerate(items)
    lock = threading.Lock()
    stopped = threading.Event()
    errors: list[tuple[int, BaseException]] = []

    def run() -> Any:
        number = 0

        def draw() -> Iterator[Any]:
            nonlocal number
            while not stopped.is_set():
                with lock:
                    drawn = next(stream, None)
                if drawn is None:
                    return
                number, item = drawn
                yield item
                tick()

        try:
            return work(draw())
        except BaseException as error:
            stopped.set()
            errors.append((number, error))

    with ThreadPoolExecutor(workers or 1) as pool:
        try:
            results = [future.result() for future in [pool.submit(run) for _ in range(workers)]]
        finally:
            stopped.set()
    if errors:
        _, first_error = min(errors, key=itemgetter(0))
        raise first_error
    return results
