"""Pairs with a side in the wrong language."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

from alignlib.filters.base import Filter
from alignlib.filters.copies import KeepingCopies, are_copies
from alignlib.options import Options, option

if TYPE_CHECKING:
    from alignlib.arrays import Array
    from alignlib.filters.candidates import Candidates


@dataclass(frozen=True)
class KeepingLanguages(Options):
    """The option of the language filter, which the score filter has to heed too."""

    keep_other_languages: bool | None = option(
        None, bool, "keep pairs with a side in another language, or left mostly untranslated"
    )


@dataclass(frozen=True)
class OtherLanguage(Filter, KeepingLanguages, KeepingCopies):
    meaning = "a side is in another language, or mostly left untranslated"

    def rejects(self, rows: "Candidates", undecided: "Array") -> "Array | bool":
        if self.keep_other_languages:
            return False
        is_wrong = undecided & in_other_languages(rows)
        return is_wrong & ~are_copies(rows, is_wrong) if self.keep_copies else is_wrong

    def details(self, rows: "Candidates") -> list[str]:
        import numpy as np

        from alignlib.text.languages import name_of

        details = [""] * len(rows.table)
        for side, (name, other) in enumerate((("source", "target"), ("target", "source"))):
            is_foreign, is_untranslated = _faults(rows, side)
            languages = rows.language_evidence[side].unshared.likeliest()
            for row in np.flatnonzero(is_untranslated):
                details[row] = f"the {name} is mostly the {other} again"
            for row in np.flatnonzero(is_foreign):
                details[row] = f"the {name} seems to be in {name_of(languages[row])}"
        for row in np.flatnonzero(_are_swapped(rows)):
            details[row] = "the sides seem to be swapped"
        return details


def in_other_languages(rows: "Candidates") -> "Array":
    """Mark the rows with a side in the wrong language. In doubt a row is not marked."""
    import numpy as np

    if not any(rows.languages):
        return np.zeros(len(rows.table), np.bool_)
    return np.logical_or.reduce([*_faults(rows, 0), *_faults(rows, 1), _are_swapped(rows)])


def _are_swapped(rows: "Candidates") -> "Array":
    from alignlib.text.identifier.pairs import are_swapped

    source, target = rows.language_evidence
    return are_swapped(source.unshared, target.unshared, rows.languages)


def _faults(rows: "Candidates", side: int) -> tuple["Array", "Array"]:
    """Mark the rows where that side is in a third language, and those where it is untranslated."""
    evidence = rows.language_evidence[side]
    language = rows.languages[side]
    return (
        evidence.unshared.is_other_than(language),
        evidence.is_left_untranslated(language, rows.languages[1 - side]),
    )


def are_no_translations(rows: "Candidates") -> "Array":
    """Mark the rows that must not be learned from: copies, and those in the wrong language."""
    is_wrong = in_other_languages(rows)
    return is_wrong | are_copies(rows, ~is_wrong)
