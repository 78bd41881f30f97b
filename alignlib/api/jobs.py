"""Whole jobs. Options have the meanings and defaults of the flags of the same names."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

from alignlib.api.cells import is_a, is_missing, listed
from alignlib.api.corpora import as_files, like
from alignlib.api.keywords import (
    File,
    check_names,
    check_switch,
    naming_keywords,
    path_of,
    with_paths,
)
from alignlib.api.words import taking_models
from alignlib.engine.base import Engine
from alignlib.engine.local import LocalEngine
from alignlib.errors import InputError
from alignlib.formats.stored.corrections import Corrections
from alignlib.options import (
    Decoding,
    Deduplicating,
    Growing,
    MemoryFiles,
    Reading,
    Running,
    Splitting,
    Tokenizing,
    Training,
)
from alignlib.pipelines.glossary.corpus import LinkedCorpus
from alignlib.pipelines.glossary.job import make_glossary
from alignlib.pipelines.glossary.table import glossary_table
from alignlib.pipelines.memory.job import run_memory_job
from alignlib.pipelines.memory.request import MemoryJob
from alignlib.pipelines.memory.user_filters import UserFilter
from alignlib.pipelines.sentences.collection import Collection
from alignlib.pipelines.sentences.job import SentenceJob, SentenceMethod
from alignlib.pipelines.sentences.results import bead_table
from alignlib.pipelines.sentences.splitter import Splitter
from alignlib.pipelines.stages.word_job import WordJob
from alignlib.registries import FILTERS, SENTENCE_METHODS
from alignlib.runs.finished import FinishedRun
from alignlib.runs.folder import Output
from alignlib.runs.progress import Stages
from alignlib.runs.work import temporary_work

if TYPE_CHECKING:
    from pyspark.sql import SparkSession

_SPLITTING_FILES = "classifier", "abbreviations", "srx"
_FOR_SENTENCES = (
    "source_lang",
    "target_lang",
    "method",
    "dictionary",
    "model",
    "presplit",
    "sections",
)
_FOR_WORDS = "encoding", "limit", "model", "dictionary", "gold", "corrections"


@dataclass(frozen=True)
class Bead:
    """Sentences that translate each other. One that has no counterpart is a bead with an empty side."""

    source: str
    target: str
    confidence: float
    source_sentences: list[int]  # from 0
    target_sentences: list[int]


@naming_keywords
@taking_models
def align_sentences(
    source: str | Iterable[str], target: str | Iterable[str], **options: Any
) -> list[Bead]:
    """Align two texts, or two lists of sentences. The beads are in the source's order.

    Options: `source_lang`, `target_lang`, `method`, `dictionary`, `model`, `presplit`, `sections`,
    `abbreviations`, `srx`, `classifier` and `workers`.
    """
    check_names(options, Running, also=(*_FOR_SENTENCES, *_SPLITTING_FILES))
    _check_sentence_method("method", options.get("method"))
    asked = with_paths(options)
    sides = [_document(source, "source"), _document(target, "target")]
    job = SentenceJob(
        [],
        Reading.pick(asked),
        SentenceMethod.of(asked.get("method"), asked),
        asked.get("dictionary", []),
        asked.get("model"),
    )
    if not all("".join(side).strip() for side in sides):
        return _unaligned(sides, replace(job.method.splitter, languages=job.reading.languages))
    with temporary_work(None, LocalEngine(Running.pick(asked).workers), Stages()) as work:
        collection = Collection.of_texts(sides, job.reading)
        split, last = job.method.aligned(collection, *job.knowledge(), work)
        table = bead_table(split.shards[0], last).select(list(Bead.__annotations__))
    return [Bead(**row | {"confidence": row["confidence"] or 0.0}) for row in table.to_pylist()]


def _unaligned(sides: list[str | tuple[str, ...]], splitter: Splitter) -> list[Bead]:
    """Give a bead for each sentence of documents of which one has no text."""
    sources, targets = (splitter.sentences(text, side) for side, text in enumerate(sides))
    beads = [Bead(sentence.text, "", 1.0, [sentence.number], []) for sentence in sources]
    return beads + [Bead("", sentence.text, 1.0, [], [sentence.number]) for sentence in targets]


def _document(side: Any, name: str) -> str | tuple[str, ...]:
    """Give a text, or its sentences. One that is missing is empty, and keeps its number."""
    is_text = isinstance(side, str) or is_missing(side)
    texts = ["" if text is None else text for text in listed([side] if is_text else side, name)]
    try:
        "".join(texts).encode()
    except (TypeError, UnicodeError) as error:
        raise InputError(
            f"source and target must each be a text, or a list of sentences ({error})"
        ) from None
    return texts[0] if is_text else tuple(texts)


def _check_sentence_method(keyword: str, name: Any) -> None:
    if name is not None and not (isinstance(name, str) and name in SENTENCE_METHODS.names):
        raise InputError(
            f"{keyword} must be one of {', '.join(SENTENCE_METHODS.names)}, not {name!r}"
        )


@naming_keywords
@taking_models
def extract_glossary(corpus: Any, **options: Any) -> Any:
    """Give the table of glossary.tsv for a corpus as `train` takes one; for a frame, as such a frame.

    Options: those for reading, tokenising and training, and `model`, `corrections` and `workers`.
    """
    check_names(options, Reading, Tokenizing, Training, Decoding, Running, also=_FOR_WORDS)
    asked = with_paths(options)
    with (
        as_files(corpus, asked) as paths,
        temporary_work(None, _engine(corpus, None, asked), Stages()) as work,
    ):
        verdicts = Corrections.read(asked.get("corrections", [])).terms
        linked = LinkedCorpus.of_job(WordJob.of(paths, asked), work)
        return like(corpus, glossary_table(make_glossary(linked, verdicts, work).entries))


@naming_keywords
@taking_models
def build_memory(
    corpus: Any,
    output: File,
    *,
    spark: "SparkSession | None" = None,
    filters: Sequence[UserFilter] = (),
    overwrite: bool = False,
    **options: Any,
) -> dict[str, Any]:
    """Do what `alignlib memory` does, and return the counts of run.json.

    `corpus` is as for `train`, or a list of two documents or two folders. Each of `filters` is given
    a source and a target: true or None keeps the pair, and false or a reason rejects it.
    """
    kinds = (
        Reading,
        Tokenizing,
        Training,
        Decoding,
        Splitting,
        *FILTERS.values(),
        Deduplicating,
        MemoryFiles,
        Growing,
        Running,
    )
    check_names(
        options,
        *kinds,
        also=(*_FOR_WORDS, *_SPLITTING_FILES, "pairs", "documents", "sentence_method", "exclude"),
    )
    check_switch("overwrite", overwrite)
    check_switch("documents", options.get("documents"))
    _check_sentence_method("sentence_method", options.get("sentence_method"))
    asked = with_paths(options) | {"filters": filters}
    folder = path_of(output, "output")
    with as_files(corpus, asked, folder) as paths:
        run_memory_job(
            MemoryJob.of(paths, asked),
            Output(folder, overwrite),
            _engine(corpus, spark, asked),
            Stages(),
        )
    return dict(FinishedRun.open(folder).manifest.counts)


def _engine(corpus: Any, spark: Any, asked: dict[str, Any]) -> Engine:
    workers = Running.pick(asked).workers
    if spark is not None and not hasattr(type(spark), "createDataFrame"):
        raise InputError(f"spark must be a SparkSession, not {type(spark).__name__}")
    if spark is None and is_a(corpus, "pyspark.sql", "DataFrame"):
        spark = corpus.sparkSession
    if spark is None:
        return LocalEngine(workers)
    from alignlib.engine.spark import SparkEngine

    if "connect" in type(spark).__module__:
        raise InputError("this needs a SparkSession of its own JVM, not Spark Connect")
    return SparkEngine(lambda: spark.sparkContext, workers)
