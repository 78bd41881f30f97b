"""The `check` job: where a corpus departs from a glossary, or from itself."""

from collections import Counter
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from itertools import chain

from alignlib.formats.exports.tsv import format_rows
from alignlib.formats.lines import write_lines
from alignlib.pipelines.check.conflicts import write_conflicts
from alignlib.pipelines.check.departures import Checker
from alignlib.pipelines.check.findings import (
    WITH_A_GLOSSARY,
    WITHOUT_A_GLOSSARY,
    Finding,
    Kind,
    findings_of_kind,
    write_findings,
)
from alignlib.pipelines.check.mismatches import mismatches
from alignlib.pipelines.check.rules import binding_rules
from alignlib.pipelines.glossary.corpus import LinkedCorpus
from alignlib.pipelines.glossary.job import make_glossary
from alignlib.pipelines.glossary.table import shown_rivals
from alignlib.pipelines.stages.judged_rows import LinkedShard
from alignlib.pipelines.stages.word_job import WordJob
from alignlib.runs.work import Work
from alignlib.storage.files import output_stream
from alignlib.storage.paths import AnyPath
from alignlib.terms.entries import Rival
from alignlib.text.languages import Languages

# What it takes for a rival to show that a term is translated inconsistently
_LEAST_SHARE = 0.1
_LEAST_COUNT = 2


@dataclass(frozen=True)
class _RowCheck:
    """The task that finds what is wrong with each row of a shard, taken alone."""

    checker: Checker | None
    languages: Languages
    folder: AnyPath

    def write(self, task: tuple[int, LinkedShard]) -> AnyPath:
        """Write the findings of a numbered shard to a scratch file, and return that."""
        number, shard = task
        table = shard.read(None)
        departures = self.checker.departures(table) if self.checker and len(table) else ()
        findings = chain(departures, mismatches(table, self.languages))
        return write_findings(self.folder / f"findings-{number}.parquet", findings)


def check(
    job: WordJob,
    glossary: AnyPath | None,
    output: AnyPath | None,
    work: Work,
    ignored: Collection[str] = (),
) -> Counter[Kind]:
    """Write a table of the findings whose kinds are not `ignored`, and count them by kind."""
    kinds = [kind for kind in Kind if kind not in ignored]
    encoding = job.corpus.reading.encoding
    if glossary and not glossary.exists():  # say so before any training
        binding_rules(glossary, job.corpus.reading.languages, encoding)
    corpus = LinkedCorpus.of_job(job, work)
    checker = None
    files = []
    if glossary:
        rules = binding_rules(glossary, corpus.languages, encoding)
        checker = Checker.of(rules, corpus.word_classes(), corpus.aligner.tokenizing)
    elif Kind.INCONSISTENT in kinds:
        file = work.scratch / "inconsistencies.parquet"
        files.append(write_findings(file, _inconsistencies(corpus, work)))
    with work.stages.run("check", len(corpus.shards)) as stage:
        task = _RowCheck(checker, corpus.languages, work.scratch)
        files += work.engine.map(_RowCheck.write, task, list(enumerate(corpus.shards)), stage.tick)
        if Kind.CONFLICT in kinds and corpus.shards:
            files += write_conflicts(corpus.shards, work)
    return _write(WITH_A_GLOSSARY if glossary else WITHOUT_A_GLOSSARY, kinds, files, output)


def _inconsistencies(corpus: LinkedCorpus, work: Work) -> Iterator[Finding]:
    """List the terms of the corpus's own glossary that have a common second translation."""
    with work.stages.within("glossary"):
        entries = make_glossary(corpus, {}, work).entries
    for entry in entries:
        if rivals := list(filter(_is_common, entry.rivals)):
            yield {
                "term": entry.source,
                "frequency": str(entry.frequency),
                "usual": entry.target,
                "others": shown_rivals(rivals),
                "kind": Kind.INCONSISTENT,
            }


def _is_common(rival: Rival) -> bool:
    return rival.share >= _LEAST_SHARE and rival.occurrences >= _LEAST_COUNT


def _write(
    columns: list[str], kinds: list[Kind], files: list[AnyPath], output: AnyPath | None
) -> Counter[Kind]:
    counts = Counter[Kind]()
    with output_stream(output) as out:
        out.write(("\t".join(columns) + "\n").encode())
        for kind in kinds:
            for table in filter(len, findings_of_kind(kind, files)):
                write_lines(format_rows(table.select(columns)), out)
                counts[kind] += len(table)
    return counts
