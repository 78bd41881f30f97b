"""The word-linked rows that a glossary is made from, and what is known of their languages."""

import logging
from collections.abc import Sequence
from dataclasses import dataclass, replace

import pyarrow as pa
import pyarrow.compute as pc

from alignlib.arrays import to_numpy
from alignlib.engine.base import no_progress
from alignlib.filters.candidates import Candidates
from alignlib.filters.languages import are_no_translations
from alignlib.formats.files import read_table, write_table
from alignlib.formats.stored.profile import read_profile, shipped_profile
from alignlib.formats.stored.results import OK
from alignlib.formats.stored.verdicts import VERDICT
from alignlib.linker.profile import OPEN
from alignlib.options import flag
from alignlib.pipelines.stages.aligner import Aligner
from alignlib.pipelines.stages.identifying import Sample
from alignlib.pipelines.stages.judged_rows import LinkedShard, judged_tables
from alignlib.pipelines.stages.linking import link_aside, trained
from alignlib.pipelines.stages.prepare import Prepared
from alignlib.pipelines.stages.word_job import WordJob
from alignlib.runs.finished import FinishedRun
from alignlib.runs.layout import shard_name
from alignlib.runs.work import Work
from alignlib.storage.paths import AnyPath
from alignlib.terms.language import Language
from alignlib.text.languages import Languages
from alignlib.text.normalize import fold
from alignlib.text.stop_words import function_words, language_of, stop_lists
from alignlib.words.vocabulary import Vocabulary

log = logging.getLogger(__name__)

_FREQUENT_WORDS = 2000  # by which a language is told, and its function words are found


@dataclass(frozen=True)
class LinkedCorpus:
    """Rows with word links, and the aligner that linked them."""

    shards: Sequence[LinkedShard]
    aligner: Aligner
    languages: Languages
    rows: int  # of the shards, those that count
    # The languages to check the rows against; None if a memory's filters have seen to that.
    checked: Languages | None = None

    @staticmethod
    def of_job(job: WordJob, work: Work) -> "LinkedCorpus":
        """Read and link the job's corpus. A run that has links and a model is taken as it is."""
        run = FinishedRun.open(job.corpus.paths[0]) if job.corpus.is_run else None
        if run and {"links", "model"} <= {*run.manifest.outputs}:
            return LinkedCorpus._of_run(run, job, work)
        prepared = job.corpus_for(None).read(job.corpus.open(work), work)
        return LinkedCorpus.of_prepared(prepared, job, work)

    @staticmethod
    def _of_run(run: FinishedRun, job: WordJob, work: Work) -> "LinkedCorpus":
        """Take the run's aligned rows, or a memory's units."""
        if name := job.corpus.first_flag_for_reading or job.first_flag_for_linking:
            log.warning("%s is already aligned, so %s is not used", run.folder, flag(name))
        manifest = run.manifest
        asked = job.corpus.reading.languages
        languages = asked[0] or manifest.languages[0], asked[1] or manifest.languages[1]
        aligner = Aligner.load(run.folder)
        if manifest.command == "memory":
            shards = list(map(LinkedShard, run.links(), _verdict_files(run, work)))
            return LinkedCorpus(shards, aligner, languages, manifest.counts["units"])
        shards = list(map(LinkedShard, run.links()))
        return LinkedCorpus(
            shards, aligner, languages, manifest.counts["pairs"], checked=(None, None)
        )

    @staticmethod
    def of_prepared(prepared: Prepared, job: WordJob, work: Work) -> "LinkedCorpus":
        """Link the rows into scratch files, with the job's model or else one trained on them."""
        aligner = job.given_aligner or trained(job, prepared, work)
        shards = list(map(LinkedShard, link_aside(aligner, prepared, work)))
        sample = Sample.drawn_from(prepared, work.engine)
        languages = sample.completed(prepared.languages)
        return LinkedCorpus(
            shards, aligner, languages, prepared.counts["pairs"], sample.understood(languages)
        )

    def only_translations(self, work: Work) -> "LinkedCorpus":
        """Leave out copies and rows in other languages, which would teach wrong terms."""
        if self.checked is None:
            return self
        files = [work.scratch / "translations" / shard_name(k) for k in range(len(self.shards))]
        tasks = zip(self.shards, files, strict=True)
        sizes = work.engine.map(_mark_translations, self.checked, tasks, no_progress)
        if not sum(sizes):
            return self
        marked = zip(self.shards, files, sizes, strict=True)
        shards = [LinkedShard(shard.links, file) for shard, file, size in marked if size]
        return replace(self, shards=shards, rows=sum(sizes), checked=None)

    def word_classes(self) -> tuple[Language, Language]:
        """Give what terms have to know of each side's language."""
        source, target = map(_language, self.languages, self.aligner.model.vocabularies)
        return source, target


def _verdict_files(run: FinishedRun, work: Work) -> list[AnyPath]:
    """Give a memory's files of verdicts. For one of version 1, which has none, they are made."""
    if "verdicts" in run.manifest.outputs:
        return list(run.shards("verdicts"))
    files = []
    for number, table in enumerate(judged_tables(run)):
        files.append(work.scratch / "verdicts" / shard_name(number))
        write_table(files[-1], table.select([VERDICT]))
    return files


def _mark_translations(languages: Languages, task: tuple[LinkedShard, AnyPath]) -> int:
    """Write verdicts that keep those of the shard's rows which are translations, and count them."""
    shard, file = task
    rows = Candidates(read_table(shard.links, ["source", "target"]), languages=languages)
    is_kept = to_numpy(shard.counts()) & ~are_no_translations(rows)
    write_table(file, pa.table({VERDICT: pc.if_else(is_kept, OK, "language")}))
    return int(is_kept.sum())


def _language(named: str | None, vocabulary: Vocabulary) -> Language:
    """Describe a side's language. If it is not named, its most frequent words tell which it is."""
    frequent = vocabulary.first(_FREQUENT_WORDS)
    words = frequent.words.to_pylist()
    counts = frequent.counts.tolist()
    code = language_of(named, words, counts)
    closed = function_words(code, words, counts)
    articles: set[str] = set()
    if file := shipped_profile(code):
        profile = read_profile(file)
        classes = {name: set(map(fold, members)) for name, members in profile.closed.items()}
        closed.update(profile.irrelevant, profile.regular)
        closed.update(*(members for name, members in classes.items() if name != OPEN))
        articles = classes.get("article", set()) | classes.get("determiner", set())
    common_words = stop_lists().get(code or "", frozenset())
    return Language(code, frozenset(closed), frozenset(articles), common_words)
