"""Trained word aligners. Options have the meanings and defaults of the flags of the same names."""

from collections.abc import Callable, Iterable
from contextlib import ExitStack
from dataclasses import replace
from functools import wraps
from os import PathLike
from typing import TYPE_CHECKING, Any

import pyarrow as pa

from alignlib.api.cells import is_a
from alignlib.api.corpora import collected, pairs_in, results_like
from alignlib.api.keywords import (
    P,
    R,
    check_names,
    check_switch,
    naming_keywords,
    optional_path,
    path_of,
    paths_of,
)
from alignlib.api.pairs import (
    Alignment,
    Sentence,
    alignment_of,
    table_of,
    tokenize_one,
)
from alignlib.engine.base import Engine
from alignlib.engine.local import LocalEngine
from alignlib.errors import InputError, blaming
from alignlib.formats.stored.model import MODEL_FILE
from alignlib.options import Decoding, Reading, Running, Tokenizing, Training, plain_value
from alignlib.pipelines.stages import train as training
from alignlib.pipelines.stages.aligner import Aligner
from alignlib.pipelines.stages.tokenizing import resolve_tokenizing
from alignlib.pipelines.words import in_memory
from alignlib.runs.progress import Stages
from alignlib.storage.files import temporary_folder

if TYPE_CHECKING:
    from pyspark.sql import DataFrame


class Model:
    """A trained word aligner, from `train` or `load`. Threads may share one.

    Text is tokenised as the training text was, unless `tokenize` says otherwise.
    """

    def __init__(self, aligner: Aligner) -> None:
        self._aligner = aligner

    @naming_keywords
    def save(self, folder: str | PathLike[str], *, overwrite: bool = False) -> None:
        check_switch("overwrite", overwrite)
        path = path_of(folder, "folder")
        with blaming(folder):
            if path.exists() and not path.is_dir():
                raise InputError(f"{folder} is a file, but a model is a folder")
            if (path / MODEL_FILE).exists() and not overwrite:
                raise InputError(f"{folder} holds a model; pass overwrite=True to replace it")
            self._aligner.save(path)

    @naming_keywords
    def align(self, source: Sentence, target: Sentence, **options: Any) -> Alignment:
        """Align one pair. Options: `tokenize`, `max_length`, `threshold`, `symmetrize`."""
        check_names(options, Tokenizing, Decoding)
        aligner = self._with(options)
        tokenized = tokenize_one(source, target, aligner.tokenizing)
        return alignment_of(tokenized, aligner.align(tokenized.bitext()), source, target)

    @naming_keywords
    def align_table(self, table: Any, **options: Any) -> Any:
        """Align every row of a corpus, as `train` takes one. A pandas or polars frame gives its like.

        Anything else gives an Arrow table. Options: those of `align`, the column options, and `workers`.
        """
        check_names(options, Tokenizing, Decoding, Reading, Running)
        corpus = collected(table)
        pairs = pairs_in(corpus, Reading.pick(options))
        defaults = {"tokenize": False} if pairs.are_tokens else {}
        aligner = self._with(defaults | options)
        engine = LocalEngine(Running.pick(options).workers)
        results = in_memory.align_table(aligner, pairs.table, engine)
        return results_like(corpus, results, pairs.carried)

    @naming_keywords
    def align_dataframe(self, frame: "DataFrame", **options: Any) -> "DataFrame":
        """Align every row, lazily. Options: those of `align`, and the column options."""
        check_names(options, Tokenizing, Decoding, Reading)
        if not hasattr(type(frame), "mapInArrow"):
            raise InputError(
                "align_dataframe takes a Spark DataFrame; align_table takes the others"
            )
        from alignlib.pipelines.words.dataframes import align_dataframe

        return align_dataframe(self._with(options), frame, Reading.pick(options))

    def hmm_distributions(self, size: int = 20) -> dict[str, dict[str, list[float]]]:
        """Give what `method="hmm"` learned: `["forward" or "reverse"]["jump" or "first_position"]`.

        Each is a distribution over the first `size` absolute jump widths, or positions, from 0.
        """
        size = plain_value(size)
        if type(size) is not int or size < 1:
            raise InputError(f"size must be a whole number of at least 1, not {size!r}")
        distributions = self._aligner.model.hmm_distributions(size)
        if distributions is None:
            raise InputError(f"this model's method is {self._aligner.method}, not hmm")
        return distributions

    def _with(self, options: dict[str, Any]) -> Aligner:
        if not options:
            return self._aligner
        tokenizing = Tokenizing.pick(options).over(self._aligner.tokenizing)
        return replace(self._aligner.decoded_as(Decoding.pick(options)), tokenizing=tokenizing)


def load(folder: str | PathLike[str]) -> Model:
    """Open a model folder, or a run folder that holds one."""
    with blaming(folder):
        return Model(Aligner.load(path_of(folder, "folder")))


def taking_models(job: Callable[P, R]) -> Callable[P, R]:
    """Let a job's `model` be a Model. It gets a passing folder, which a run knows by its content."""

    @wraps(job)
    def call(*args: P.args, **kwargs: P.kwargs) -> R:
        model = kwargs.get("model")
        if not isinstance(model, Model):
            return job(*args, **kwargs)
        with temporary_folder(None) as folder:
            model.save(str(folder))
            kwargs["model"] = folder
            return job(*args, **kwargs)

    return call


@naming_keywords
def train(
    source: Any,
    target: Iterable[Sentence] | None = None,
    *,
    dictionary: str | PathLike[str] | None = None,
    scratch: str | PathLike[str] | None = None,
    **options: Any,
) -> Model:
    """Train on two lists of sentences, or on one corpus.

    That is a pandas, polars or Spark frame, an Arrow table or stream, a list of pairs or of dicts, or paths.

    A sentence is text, which is tokenised unless `tokenize=False`, or a list of tokens. A
    DataFrame is trained on by its own Spark; on a cluster, `scratch` must name a folder that
    every machine can reach. Options: `method`, `ibm1_iterations`, `iterations`,
    `association`, `unknown_singletons`, `tokenize`,
    `max_length`, `threshold`, `symmetrize`, `workers`, and the column options `source_column`,
    `target_column`, `id_column`, `source_lang` and `target_lang`.
    """
    check_names(options, Training, Tokenizing, Decoding, Reading, Running)
    dictionaries = paths_of(dictionary, "dictionary")
    reading = Reading.pick(options)
    workers = Running.pick(options).workers
    recipe = training.Recipe.read(
        Training.pick(options), Decoding.pick(options), dictionaries, reading
    )
    tokenizing = resolve_tokenizing(Tokenizing.pick(options), is_raw=True)
    engine: Engine
    with ExitStack() as stack:
        if target is None and is_a(source, "pyspark.sql", "DataFrame"):
            from alignlib.engine.spark import SparkEngine
            from alignlib.pipelines.words.dataframes import training_text

            frame: Any = source
            engine = spark = SparkEngine(lambda: frame.sparkSession.sparkContext, workers)
            folder = optional_path(scratch, "scratch")
            text = stack.enter_context(training_text(frame, reading, tokenizing, spark, folder))
        else:
            pairs, are_tokens = _pairs_of(source, target, reading)
            asks_to_tokenize = target is None and options.get("tokenize")
            if are_tokens and not asks_to_tokenize:
                tokenizing = replace(tokenizing, tokenize=False)
            engine = threads = LocalEngine(workers)
            text = in_memory.training_text(pairs, tokenizing, threads)
        return Model(training.train(text, tokenizing, recipe, engine, Stages()))


def _pairs_of(source: Any, target: Any, reading: Reading) -> tuple[pa.Table, bool]:
    """Give the pairs as a table, and tell whether they came as lists of tokens."""
    are_files = isinstance(source, PathLike) and isinstance(target, PathLike)
    if target is None or are_files:
        pairs = pairs_in([source, target] if are_files else source, reading)
        return pairs.table, pairs.are_tokens
    if isinstance(source, str) or isinstance(target, str):
        raise InputError(
            "give two lists of sentences or one corpus; two files are one corpus, as a list of their names"
        )
    return table_of(source, target)
