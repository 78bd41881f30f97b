"""From a corpus, or a run, to what the glossary needs of it."""

from collections.abc import Mapping

from alignlib.pipelines.glossary.extraction import LinkedShard, extract, languages_for
from alignlib.pipelines.stages.aligner import Aligner
from alignlib.pipelines.stages.linking import link_aside, trained
from alignlib.pipelines.stages.word_job import WordJob
from alignlib.runs.finished import FinishedRun
from alignlib.runs.work import Work
from alignlib.terms.entries import Entry, Pair
from alignlib.terms.language import Language


def linked_corpus(
    job: WordJob, work: Work
) -> tuple[list[LinkedShard], Aligner, tuple[Language, Language], int]:
    """A run that has links and a model is taken as it is."""
    run = FinishedRun.open(job.corpus.paths[0]) if job.corpus.is_run else None
    if run and {"links", "model"} <= {*run.manifest.outputs}:
        aligner, files, codes, counts = (
            Aligner.load(run.folder),
            run.links(),
            run.manifest.languages,
            run.manifest.counts,
        )
    else:
        prepared = job.corpus_for(None).read(job.corpus.open(work), work)
        aligner = job.given_aligner or trained(job, prepared, work)
        files, codes, counts = (
            link_aside(aligner, prepared, work),
            prepared.languages,
            prepared.counts,
        )
    return (
        list(map(LinkedShard, files)),
        aligner,
        languages_for(codes, aligner.model.vocabularies),
        counts["pairs"],
    )


def glossary_of(
    job: WordJob, verdicts: Mapping[Pair, bool], work: Work
) -> list[tuple[Entry, Pair | None]]:
    shards, _, languages, rows = linked_corpus(job, work)
    return extract(shards, languages, rows, None, verdicts, work)
