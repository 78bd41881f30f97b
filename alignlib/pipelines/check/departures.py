"""Finding the rows in which a glossary's term lacks its translation, or has a forbidden one."""

import logging
import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import chain, compress, groupby

import numpy as np
import pyarrow as pa

from alignlib.formats.pairs.termbase import TermRule
from alignlib.formats.stored.results import id_texts
from alignlib.links import Links
from alignlib.options import Tokenizing
from alignlib.pipelines.check.findings import Finding, Kind
from alignlib.pipelines.words.in_memory import token_table
from alignlib.terms.candidates import Spans
from alignlib.terms.inflections import has_word, words_in
from alignlib.terms.language import Language, TaggedTokens, tagged_sides
from alignlib.terms.replacements import (
    LinkedText,
    is_code,
    is_in_a_copied_phrase,
    linked_text,
    may_be_in_other_use,
    surely_replaced,
)
from alignlib.terms.search import LONGEST_TERM, Occurrence, TermSearch, outermost
from alignlib.text.normalize import fold
from alignlib.text.placeholders import without_placeholders

log = logging.getLogger(__name__)


@dataclass
class _Term:
    """What a glossary says about one source term."""

    text: str
    allowed: dict[str, list[str]] = field(default_factory=dict)  # each with the words it needs
    forbidden: dict[int, str] = field(default_factory=dict)  # by their keys
    spellings: set[str] = field(default_factory=set)  # folded, of the entries that are this term

    def is_meant_by(self, written: str) -> bool:
        """A term such as "matching" or "filed" is a word of its own, which "matches" is no form of."""
        return any(
            not spelling.endswith(("ing", "ed"))
            or " " in spelling
            or fold(written).startswith(spelling)
            for spelling in self.spellings
        )


@dataclass(frozen=True)
class Checker:
    """Checks rows against a glossary."""

    terms: dict[int, _Term]  # by their keys
    source_search: TermSearch
    target_search: TermSearch | None  # None if no translation is forbidden
    languages: tuple[Language, Language]

    @staticmethod
    def of(
        rules: list[TermRule], languages: tuple[Language, Language], tokenizing: Tokenizing
    ) -> "Checker":
        glossary = pa.Table.from_pylist([rule._asdict() for rule in rules])
        sources, targets = tagged_sides(token_table(glossary, tokenizing), languages)
        _warn_of_long_terms(glossary, sources)
        source_search = TermSearch.of(sources, languages[0].code)
        target_search = TermSearch.of(targets, languages[1].code)
        terms: dict[int, _Term] = {}
        for number, rule in enumerate(rules):
            term = terms.setdefault(source_search.keys[number], _Term(rule.source))
            term.spellings.add(fold(rule.source))
            if rule.is_forbidden:
                term.forbidden[target_search.keys[number]] = rule.target
            else:
                term.allowed[rule.target] = _needed_words(rule.target, languages[1])
        forbids_any = any(rule.is_forbidden for rule in rules)
        return Checker(terms, source_search, target_search if forbids_any else None, languages)

    def departures(self, table: pa.Table) -> Iterator[Finding]:
        """Give one finding for each term that a row of results gets wrong, in the rows' order."""
        source, target = tagged_sides(table, self.languages)
        linked = LinkedText(source, target, Links.from_arrow(table["links"]))
        meant = [
            each
            for each in self.source_search.occurrences(source)
            if self.terms[each.key].is_meant_by(source.text(each.start, each.size))
        ]
        occurrences = list(outermost(meant))
        kinds = _kinds_of_departure(occurrences, linked, self.languages[0])
        in_target = self._glossary_targets(target)
        cells = pa.table(
            {"id": id_texts(table), "source": table["source"], "target": table["target"]}
        )
        rows = cells.to_pylist()
        for number, in_row in groupby(occurrences, lambda term: int(source.row[term.start])):
            row = rows[number]
            for departure in self._in_row(list(in_row), row, in_target[number], kinds, linked):
                yield row | departure

    def _in_row(
        self,
        occurrences: list[Occurrence],
        row: dict[str, str],
        target_keys: set[int],
        kinds: dict[Occurrence, Kind],
        linked: LinkedText,
    ) -> Iterator[Finding]:
        terms = {occurrence.key: self.terms[occurrence.key] for occurrence in occurrences}
        present = {key: self._present(term, row["target"]) for key, term in terms.items()}
        rightly_used = list(chain.from_iterable(present.values()))
        for key, term in terms.items():
            cells: Finding = {"term": term.text, "expected": "; ".join(term.allowed)}
            if forbidden := _forbidden_in(term, target_keys, rightly_used):
                yield cells | {"found": forbidden, "kind": Kind.FORBIDDEN}
            elif term.allowed and not present[key]:
                of_term = [occurrence for occurrence in occurrences if occurrence.key == key]
                if instead := _instead(term, of_term, row, kinds, linked):
                    yield cells | instead

    def _present(self, term: _Term, target: str) -> list[str]:
        """List the term's allowed translations that a target has."""
        language = self.languages[1].code
        words = words_in(target)
        present = []
        for translation, needed in term.allowed.items():
            has_words = needed and all(has_word(words, word, language) for word in needed)
            if has_words or (not needed and translation in target):
                present.append(translation)
        return present

    def _glossary_targets(self, target: TaggedTokens) -> defaultdict[int, set[int]]:
        """Give for each row the keys of the glossary's translations that it has as whole words."""
        keys = defaultdict(set)
        if self.target_search:
            for occurrence in outermost(self.target_search.occurrences(target)):
                keys[int(target.row[occurrence.start])].add(occurrence.key)
        return keys


def _instead(
    term: _Term,
    occurrences: list[Occurrence],
    row: dict[str, str],
    kinds: dict[Occurrence, Kind],
    linked: LinkedText,
) -> Finding | None:
    """Say what a row has in place of a term's translation, unless it rightly copies a name in code."""
    written = linked.source.text(occurrences[0].start, occurrences[0].size)
    copy = rf"(?<![a-z\xe0-\u024f]){re.escape(written)}(?![a-z\xe0-\u024f])"
    if copied := re.search(copy, without_placeholders(row["target"]), re.IGNORECASE):
        is_a_keyword = written.isupper() and not term.text.isupper()
        is_a_name = is_code(written, row["source"]) or is_code(written, row["target"])
        if (
            is_a_keyword
            or is_a_name
            or is_in_a_copied_phrase(written, row["source"], row["target"])
        ):
            return None
        return {"found": copied[0], "kind": Kind.UNTRANSLATED}
    surest = min(occurrences, key=lambda occurrence: list(Kind).index(kinds[occurrence]))
    return {"found": linked_text(surest, linked), "kind": kinds[surest]}


def _kinds_of_departure(
    occurrences: list[Occurrence], linked: LinkedText, language: Language
) -> dict[Occurrence, Kind]:
    """Say for each term what kind of finding it is, should the target lack its translation."""
    if not occurrences:
        return {}
    terms = Spans(*map(np.array, zip(*occurrences, strict=True)))
    kinds = dict.fromkeys(occurrences, Kind.MISSING)
    kinds |= dict.fromkeys(compress(occurrences, surely_replaced(terms, linked)), Kind.REPLACED)
    are_doubtful = may_be_in_other_use(terms, linked.source, language)
    return kinds | dict.fromkeys(compress(occurrences, are_doubtful), Kind.DOUBTFUL)


def _forbidden_in(term: _Term, keys: set[int], rightly_used: list[str]) -> str | None:
    """Find a forbidden translation that is not the right one of another term, or sense, in the row."""
    excused = set(map(fold, rightly_used))
    used = (text for key, text in term.forbidden.items() if key in keys)
    return next((text for text in used if fold(text) not in excused), None)


def _needed_words(translation: str, language: Language) -> list[str]:
    """List the words that a target needs to have a translation. Its function words may change."""
    words = words_in(translation)
    needed = [word for word in words if fold(word) not in language.function_words]
    return needed or words


def _warn_of_long_terms(glossary: pa.Table, sources: TaggedTokens) -> None:
    if terms := glossary["source"].filter(np.diff(sources.offsets) > LONGEST_TERM).to_pylist():
        log.warning(
            "terms of over %d tokens are not looked for: %s, such as %r",
            *(LONGEST_TERM, f"{len(terms):,}", terms[0][:60]),
        )
