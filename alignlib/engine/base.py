"""The interface that pipelines are written against."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any, NamedTuple, Protocol, TypeVar

Shared = TypeVar("Shared")
Item = TypeVar("Item")
Piece = TypeVar("Piece")
Result = TypeVar("Result")

Tick = Callable[[], None]


def no_progress() -> None:
    """Stand in as the `Tick` of work whose progress is not shown."""


Keyed = Iterable[tuple[int, Any]]  # pieces, each with the key that it goes to


class Gather(NamedTuple):
    """A step of a shuffle. Its function gets `shared`, a key, and that key's pieces in any order."""

    function: Callable[[Any, int, list[Any]], Any]
    keys: int  # it is called for each from 0 to below this, even if there is no piece


class Engine(Protocol):
    """Runs module-level functions. `shared` is read-only, and `tick` is called once per item."""

    @property
    def name(self) -> str: ...

    @property
    def is_one_machine(self) -> bool:
        """Whether tasks can see the driver's temporary folder."""

    @property
    def threads(self) -> int:
        """The number of threads that a task may use if it is the only one."""

    def map(
        self,
        function: Callable[[Shared, Item], Result],
        shared: Shared,
        items: Iterable[Item],
        tick: Tick,
    ) -> list[Result]:
        """Give the function's result for each item, in order."""

    def aggregate(
        self,
        combine: Callable[[Shared, Iterator[Item], int], Sequence[Piece]],
        reduce: Callable[[Shared, list[Piece]], Result],
        shared: Shared,
        items: Sequence[Item],
        tick: Tick,
    ) -> list[Result]:
        """Reduce by key.

        Each worker's `combine` takes some of the items and returns the asked number of parts,
        split by key. `reduce` gets the same-numbered part of every worker. How items and keys
        are dealt out varies, so callers must not let their final result depend on it.
        """

    def shuffle(
        self,
        emit: Callable[[Shared, Iterator[Item]], Keyed],
        steps: Sequence[Gather],
        shared: Shared,
        items: Sequence[Item],
        tick: Tick,
    ) -> list[Any]:
        """Regroup more than fits in memory, once or several times.

        `emit` takes some of the items. It, and each step but the last, give pieces for the next
        step's keys. Returns the last step's result for each of its keys, in order.
        """
