"""What the SBI aligner needs from a machine translation system."""

from collections.abc import Iterator, Sequence
from typing import Protocol


class Translator(Protocol):
    """One direction of one system. It is sent to workers, so it holds no connection or key."""

    @property
    def source(self) -> str:
        """The name of its kind in `alignlib.sbi.weights.SOURCES`."""

    @property
    def name(self) -> str:
        """A folder's name that tells its translations from all others."""

    @property
    def is_billed(self) -> bool: ...

    def translate(self, texts: Sequence[str]) -> Iterator[str]:
        """Give one translation per text, in order, as soon as each is made.

        Raises `SourceError` on any failure, and never stands in an empty text for one.
        """
