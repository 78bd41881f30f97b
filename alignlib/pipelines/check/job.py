"""The `check` job: where a corpus departs from a glossary, or from itself."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pyarrow as pa

from alignlib.formats.exports.tsv import format_rows
from alignlib.formats.files import read_table, write_table
from alignlib.formats.lines import write_lines
from alignlib.formats.pairs.dictionary import read_dictionary
from alignlib.formats.pairs.terms import term_verdicts
from alignlib.formats.stored.results import id_texts
from alignlib.links import Links
from alignlib.options import Reading, Tokenizing
from alignlib.pipelines.glossary.extraction import (
    LinkedShard,
    extract,
    shown_rivals,
    tagged_sides,
)
from alignlib.pipelines.glossary.job import linked_corpus
from alignlib.pipelines.stages.word_job import WordJob
from alignlib.pipelines.words.in_memory import token_table
from alignlib.runs.work import Work
from alignlib.storage.files import output_stream
from alignlib.storage.paths import AnyPath
from alignlib.terms.language import JOINER, Language, TaggedTokens
from alignlib.text.normalize import fold
from alignlib.text.scripts import UNSPACED

_DEPARTURES = ["id", "term", "expected", "found", "source", "target"]
_RIVALS = ["term", "frequency", "usual", "others"]
_LEAST_SHARE, _LEAST_COUNT = 0.1, 2  # for a rival to show that a term is translated inconsistently
_COMPOUND = 4  # letters from which a translation counts inside a longer word


def check(job: WordJob, glossary: AnyPath | None, output: AnyPath | None, work: Work) -> int:
    """Write a table of findings, and return how many there are."""
    terms = _accepted(glossary, job.corpus.reading) if glossary else None
    shards, aligner, languages, rows = linked_corpus(job, work)
    if terms is None:
        entries = extract(shards, languages, rows, None, {}, work)
        rivalled = (
            own._replace(
                rivals=[r for r in own.rivals if r[1] >= _LEAST_SHARE and r[2] >= _LEAST_COUNT]
            )
            for own, _ in entries
        )
        found = [
            (own.source, own.frequency, own.target, shown_rivals(own))
            for own in rivalled
            if own.rivals
        ]
        names, tables = (
            _RIVALS,
            iter([pa.table(list(zip(*found, strict=True)), _RIVALS)] if found else []),
        )
    else:
        checker = _Checker.of(terms, languages, aligner.tokenizing, work.scratch)
        with work.stages.run("check", len(shards)) as stage:
            files = work.engine.map(_Checker.write, checker, list(enumerate(shards)), stage.tick)
        names, tables = _DEPARTURES, map(read_table, files)
    count = 0
    with output_stream(output) as out:
        out.write(("\t".join(names) + "\n").encode())
        for table in filter(len, tables):
            write_lines(format_rows(table), out)
            count += len(table)
    return count


def _accepted(glossary: AnyPath, reading: Reading) -> pa.Table:
    """If any entry has been accepted, only those count; else all that are not rejected."""
    accepted = [
        own
        for own, is_right in term_verdicts(glossary, reading.encoding, are_required=False).items()
        if is_right
    ]
    if accepted:
        return pa.table(list(zip(*accepted, strict=True)), ["source", "target"])
    return pa.concat_tables(read_dictionary(glossary, reading))


@dataclass(frozen=True)
class _Checker:
    terms: dict[int, tuple[str, dict[int, str]]]  # by key: the term, and its translations by theirs
    longest: list[int]  # tokens, by side
    languages: tuple[Language, Language]
    folder: AnyPath

    @staticmethod
    def of(
        terms: pa.Table,
        languages: tuple[Language, Language],
        tokenizing: Tokenizing,
        folder: AnyPath,
    ) -> "_Checker":
        sides, found = (
            tagged_sides(token_table(terms, tokenizing), languages),
            dict[int, tuple[str, dict[int, str]]](),
        )
        keys = (own.keys(own.offsets[:-1], np.diff(own.offsets)).tolist() for own in sides)
        for e, f, source, target in zip(
            *keys, terms["source"].to_pylist(), terms["target"].to_pylist(), strict=True
        ):
            found.setdefault(e, (source, {}))[1][f] = target
        return _Checker(
            found,
            [min(int(np.diff(own.offsets).max()) + 2, 16) for own in sides],
            languages,
            folder,
        )

    def write(self, task: tuple[int, LinkedShard]) -> AnyPath:
        table, file = task[1].read(None), self.folder / f"departures-{task[0]}.parquet"
        rows = list(self._departures(table)) if len(table) else []
        write_table(
            file,
            pa.table(
                [pa.array([own[k] for own in rows], pa.string()) for k in range(len(_DEPARTURES))],
                _DEPARTURES,
            ),
        )
        return file

    def _departures(self, table: pa.Table) -> Iterator[tuple[str, ...]]:
        (source, target), links = (
            tagged_sides(table, self.languages),
            Links.from_arrow(table["links"]),
        )
        wanted = [key for _, own in self.terms.values() for key in own]
        present = {
            (target.row[start], key) for start, _, key in _found(target, wanted, self.longest[1])
        }
        ids, texts, reached = id_texts(table), table.select(["source", "target"]).to_pydict(), 0
        for start, size, key in _found(source, list(self.terms), self.longest[0]):
            if start + size <= reached:  # it is part of a longer term
                continue
            reached, row, (term, expected) = start + size, int(source.row[start]), self.terms[key]
            text = fold(texts["target"][row])
            if any(
                (row, k) in present or (_is_long(own) and fold(own) in text)
                for k, own in expected.items()
            ):
                continue
            own, first = links.rows(row, row + 1), start - source.offsets[row]
            linked = (
                own.target[(own.source >= first) & (own.source < first + size)]
                + target.offsets[row]
            )
            found = (
                target.texts(linked.min(keepdims=True), np.ptp(linked, keepdims=True) + 1)[
                    0
                ].as_py()
                if len(linked)
                else ""
            )
            yield (
                ids[row].as_py(),
                term,
                "; ".join(expected.values()),
                found,
                texts["source"][row],
                texts["target"][row],
            )


def _is_long(term: str) -> bool:
    return len(term) >= _COMPOUND or UNSPACED.match(term) is not None


def _found(text: TaggedTokens, keys: list[int], longest: int) -> list[tuple[int, int, int]]:
    """The start, size and key of each span with one of these keys; in order, and the longest first."""
    found: list[tuple[int, int, int]] = []
    is_word = text.kind != JOINER
    for size in range(1, min(longest, len(text.row)) + 1):
        stop = len(text.row) - size + 1
        start = np.flatnonzero(
            (text.row[:stop] == text.row[size - 1 :]) & is_word[:stop] & is_word[size - 1 :]
        )
        own = text.keys(start, np.full(len(start), size))
        is_term = np.isin(own, keys)
        found += [
            (at, size, key)
            for at, key in zip(start[is_term].tolist(), own[is_term].tolist(), strict=True)
        ]
    return sorted(found, key=lambda own: (own[0], -own[1]))
