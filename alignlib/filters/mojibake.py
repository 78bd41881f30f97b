"""Pairs whose text was once decoded wrongly, as in "fÃ©vrier"."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

from alignlib.filters.base import Filter
from alignlib.options import option

if TYPE_CHECKING:
    from alignlib.arrays import Array
    from alignlib.filters.candidates import Candidates


@dataclass(frozen=True)
class Mojibake(Filter):
    meaning = "the text is garbled by a wrong encoding"

    keep_mojibake: bool | None = option(None, bool, "keep pairs garbled by a wrong encoding")

    def rejects(self, rows: "Candidates", undecided: "Array") -> "Array | bool":
        import pyarrow.compute as pc

        from alignlib.arrays import to_numpy
        from alignlib.text.mojibake import suspect_in

        if self.keep_mojibake:
            return False
        patterns = map(suspect_in, rows.languages)
        are_suspect = map(pc.match_substring_regex, rows.texts, patterns)
        is_read = undecided & to_numpy(pc.or_(*are_suspect))
        is_garbled = is_read.copy()
        is_garbled[is_read] = list(map(bool, _garbled_words(rows.where(is_read))))
        return is_garbled

    def details(self, rows: "Candidates") -> list[str]:
        return [f'as in "{word}"' if word else "" for word in _garbled_words(rows)]


def _garbled_words(rows: "Candidates") -> list[str | None]:
    from alignlib.text.mojibake import garbled_word

    source_language, target_language = rows.languages
    return [
        garbled_word(source, target, source_language)
        or garbled_word(target, source, target_language)
        for source, target in rows.pairs
    ]
