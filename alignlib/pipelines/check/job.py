"""The `check` job: where a corpus departs from a glossary, or from itself."""

from collections.abc import Iterable

import pyarrow as pa

from alignlib.formats.exports.tsv import format_rows
from alignlib.formats.files import read_table
from alignlib.formats.lines import write_lines
from alignlib.formats.pairs.dictionary import read_dictionary
from alignlib.formats.pairs.terms import term_verdicts
from alignlib.options import Reading
from alignlib.pipelines.check.departures import COLUMNS, Checker
from alignlib.pipelines.glossary.corpus import LinkedCorpus
from alignlib.pipelines.glossary.job import make_glossary
from alignlib.pipelines.glossary.table import shown_rivals
from alignlib.pipelines.stages.word_job import WordJob
from alignlib.runs.work import Work
from alignlib.storage.files import output_stream
from alignlib.storage.paths import AnyPath
from alignlib.terms.entries import Rival

_INCONSISTENCIES = ["term", "frequency", "usual", "others"]
# What it takes for a rival to show that a term is translated inconsistently
_LEAST_SHARE = 0.1
_LEAST_COUNT = 2


def check(job: WordJob, glossary: AnyPath | None, output: AnyPath | None, work: Work) -> int:
    """Write a table of findings, and return how many there are."""
    terms = _binding_terms(glossary, job.corpus.reading) if glossary else None
    corpus = LinkedCorpus.of_job(job, work)
    if terms is None:
        return _write(_INCONSISTENCIES, [_inconsistencies(corpus, work)], output)
    checker = Checker.of(terms, corpus.word_classes(), corpus.aligner.tokenizing, work.scratch)
    with work.stages.run("check", len(corpus.shards)) as stage:
        files = work.engine.map(Checker.write, checker, list(enumerate(corpus.shards)), stage.tick)
    return _write(COLUMNS, map(read_table, files), output)


def _binding_terms(glossary: AnyPath, reading: Reading) -> pa.Table:
    """Read the accepted entries, or if none is accepted, all that are not rejected."""
    verdicts = term_verdicts(glossary, reading.encoding, are_required=False)
    accepted = [pair for pair, is_accepted in verdicts.items() if is_accepted]
    if accepted:
        return pa.table(list(zip(*accepted, strict=True)), ["source", "target"])
    return pa.concat_tables(read_dictionary(glossary, reading))


def _inconsistencies(corpus: LinkedCorpus, work: Work) -> pa.Table:
    """List the terms of the corpus's own glossary that have a common second translation."""
    with work.stages.within("glossary"):
        entries = make_glossary(corpus, {}, work).entries
    rows = []
    for entry in entries:
        if rivals := list(filter(_is_common, entry.rivals)):
            cells = entry.source, entry.frequency, entry.target, shown_rivals(rivals)
            rows.append(dict(zip(_INCONSISTENCIES, cells, strict=True)))
    return pa.Table.from_pylist(rows)


def _is_common(rival: Rival) -> bool:
    return rival.share >= _LEAST_SHARE and rival.occurrences >= _LEAST_COUNT


def _write(columns: list[str], tables: Iterable[pa.Table], output: AnyPath | None) -> int:
    findings = 0
    with output_stream(output) as out:
        out.write(("\t".join(columns) + "\n").encode())
        for table in filter(len, tables):
            write_lines(format_rows(table), out)
            findings += len(table)
    return findings
