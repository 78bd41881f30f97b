"""What a filter is.

The command line imports every filter for its flags. So that `--help` stays quick, a filter's file
imports numpy and Arrow only inside `rejects`.
"""

from dataclasses import dataclass
from typing import TYPE_CHECKING, ClassVar

from alignlib.options import Options

if TYPE_CHECKING:
    from alignlib.arrays import Array
    from alignlib.filters.candidates import Candidates


@dataclass(frozen=True)
class Filter(Options):
    """One reason to keep a pair out of a memory. Its fields are its flags and Python keywords."""

    meaning: ClassVar[str]  # the reason, as the report and the summary explain it

    def rejects(self, rows: "Candidates", undecided: "Array") -> "Array | bool":
        """Give bool[rows], or False for none. Only the `undecided` rows have to be judged."""
        raise NotImplementedError

    def details(self, rows: "Candidates") -> list[str]:
        """Say what is wrong with each of these rejected rows, where `meaning` does not say enough."""
        return [""] * len(rows.table)


def only_on_each_side(in_source: list[str], in_target: list[str]) -> str:
    """Word a detail such as "only the source has 0.5; only the target has 5"."""
    sides = ("source", in_source), ("target", in_target)
    return "; ".join(f"only the {side} has {' and '.join(items)}" for side, items in sides if items)
