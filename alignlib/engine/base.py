"""The interface that pipelines are written against."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Protocol, TypeVar

Shared = TypeVar("Shared")
Item = TypeVar("Item")
Piece = TypeVar("Piece")
Result = TypeVar("Result")

Tick = Callable[[], None]


class Engine(Protocol):
    """Runs module-level functions. `shared` is read-only, and `tick` is called once per item."""

    @property
    def name(self) -> str: ...

    @property
    def is_one_machine(self) -> bool:
        """Whether tasks can see the driver's temporary folder."""

    @property
    def shares_memory(self) -> bool:
        """Whether items are handed to tasks as they are, one by one, however large."""

    def map(
        self,
        function: Callable[[Shared, Item], Result],
        shared: Shared,
        items: Iterable[Item],
        tick: Tick,
    ) -> list[Result]:
        """The function's result for each item, in order."""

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
