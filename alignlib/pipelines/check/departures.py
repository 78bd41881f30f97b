"""Finding the rows in which a glossary's term lacks its translation."""

import logging
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from alignlib.formats.files import write_table
from alignlib.formats.stored.results import id_texts
from alignlib.links import Links
from alignlib.options import Tokenizing
from alignlib.pipelines.stages.judged_rows import LinkedShard
from alignlib.pipelines.words.in_memory import token_table
from alignlib.storage.paths import AnyPath
from alignlib.terms.language import JOINER, Language, TaggedTokens, tagged_sides
from alignlib.text.normalize import fold
from alignlib.text.scripts import UNSPACED

log = logging.getLogger(__name__)

COLUMNS = ["id", "term", "expected", "found", "source", "target"]
_LEAST_IN_A_COMPOUND = 4  # letters from which a translation counts inside a longer word
_MOST_HYPHENS = 2  # that a text may have in a term beyond the glossary's
_LONGEST_TERM = 16  # tokens


class _SoughtTerm(NamedTuple):
    text: str
    translations: dict[int, str]  # by their keys


class _Occurrence(NamedTuple):
    start: int  # the first token, among all those of a side of some rows
    size: int
    key: int


@dataclass(frozen=True)
class Checker:
    """The task that checks a shard against a glossary."""

    terms: dict[int, _SoughtTerm]  # by their keys
    longest_source: int  # tokens
    longest_target: int
    languages: tuple[Language, Language]
    folder: AnyPath

    @staticmethod
    def of(
        glossary: pa.Table,
        languages: tuple[Language, Language],
        tokenizing: Tokenizing,
        folder: AnyPath,
    ) -> "Checker":
        sources, targets = tagged_sides(token_table(glossary, tokenizing), languages)
        entries = zip(
            _row_keys(sources),
            _row_keys(targets),
            glossary["source"].to_pylist(),
            glossary["target"].to_pylist(),
            strict=True,
        )
        _warn_of_long_terms(glossary, sources, targets)
        terms: dict[int, _SoughtTerm] = {}
        for source_key, target_key, source, target in entries:
            terms.setdefault(source_key, _SoughtTerm(source, {})).translations[target_key] = target
        return Checker(terms, _longest(sources), _longest(targets), languages, folder)

    def write(self, task: tuple[int, LinkedShard]) -> AnyPath:
        """Write the departures of a numbered shard to a scratch file, and return that."""
        number, shard = task
        table = shard.read(None)
        rows = list(self._departures(table)) if len(table) else []
        file = self.folder / f"departures-{number}.parquet"
        write_table(
            file, pa.Table.from_pylist(rows, pa.schema(dict.fromkeys(COLUMNS, pa.string())))
        )
        return file

    def _departures(self, table: pa.Table) -> Iterator[dict[str, str]]:
        source, target = tagged_sides(table, self.languages)
        links = Links.from_arrow(table["links"])
        ids = id_texts(table)
        source_texts = table["source"].to_pylist()
        target_texts = table["target"].to_pylist()
        translation_keys = [key for term in self.terms.values() for key in term.translations]
        translations = _occurrences(target, translation_keys, self.longest_target)
        present = {(target.row[start], key) for start, _, key in translations}
        for occurrence in _outermost(_occurrences(source, list(self.terms), self.longest_source)):
            row = int(source.row[occurrence.start])
            term = self.terms[occurrence.key]
            if any((row, key) in present for key in term.translations):
                continue
            if _has_in_a_compound(target_texts[row], term.translations.values()):
                continue
            yield {
                "id": ids[row].as_py(),
                "term": term.text,
                "expected": "; ".join(term.translations.values()),
                "found": _linked_text(occurrence, source, target, links),
                "source": source_texts[row],
                "target": target_texts[row],
            }


def _row_keys(text: TaggedTokens) -> list[int]:
    return list(text.keys(text.offsets[:-1], np.diff(text.offsets)).tolist())


def _warn_of_long_terms(glossary: pa.Table, sources: TaggedTokens, targets: TaggedTokens) -> None:
    tokens = np.maximum(np.diff(sources.offsets), np.diff(targets.offsets))
    if terms := glossary["source"].filter(tokens > _LONGEST_TERM).to_pylist():
        log.warning(
            "entries of over %d tokens are not looked for as a whole: %s, such as %r",
            *(_LONGEST_TERM, f"{len(terms):,}", terms[0][:60]),
        )


def _longest(terms: TaggedTokens) -> int:
    return min(int(np.diff(terms.offsets).max()) + _MOST_HYPHENS, _LONGEST_TERM)


def _has_in_a_compound(text: str, translations: Iterable[str]) -> bool:
    """Tell whether one of the translations stands inside a longer word, and not by chance."""
    folded = fold(text)
    return any(
        fold(translation) in folded
        for translation in translations
        if len(translation) >= _LEAST_IN_A_COMPOUND or UNSPACED.match(translation)
    )


def _linked_text(
    term: _Occurrence, source: TaggedTokens, target: TaggedTokens, links: Links
) -> str:
    """Give the target's text from the first word that the term is linked to up to the last."""
    row = int(source.row[term.start])
    first = term.start - source.offsets[row]
    row_links = links.rows(row, row + 1)
    is_of_term = (row_links.source >= first) & (row_links.source < first + term.size)
    if not is_of_term.any():
        return ""
    tokens = row_links.target[is_of_term] + target.offsets[row]
    texts = target.texts(tokens.min(keepdims=True), np.ptp(tokens, keepdims=True) + 1)
    return str(texts[0].as_py())


def _occurrences(text: TaggedTokens, keys: list[int], longest: int) -> list[_Occurrence]:
    """Find the spans that have one of these keys, in order, and the longest first."""
    occurrences: list[_Occurrence] = []
    is_word = text.kind != JOINER
    for size in range(1, min(longest, len(text.row)) + 1):
        stop = len(text.row) - size + 1
        is_in_one_row = text.row[:stop] == text.row[size - 1 :]
        starts = np.flatnonzero(is_in_one_row & is_word[:stop] & is_word[size - 1 :])
        span_keys = text.keys(starts, np.full(len(starts), size))
        is_term = np.isin(span_keys, keys)
        found = zip(starts[is_term].tolist(), span_keys[is_term].tolist(), strict=True)
        occurrences += [_Occurrence(start, size, key) for start, key in found]
    return sorted(occurrences, key=lambda occurrence: (occurrence.start, -occurrence.size))


def _outermost(occurrences: list[_Occurrence]) -> Iterator[_Occurrence]:
    """Leave out the terms that are part of a longer one."""
    reached = 0
    for occurrence in occurrences:
        end = occurrence.start + occurrence.size
        if end > reached:
            reached = end
            yield occurrence
