"""Trained word aligners. Options have the meanings and defaults of the flags of the same names."""

import sys
from collections.abc import Iterable
from contextlib import ExitStack
from dataclasses import replace
from os import PathLike
from typing import TYPE_CHECKING, Any

import pyarrow as pa

from alignlib.api.pairs import (
    Alignment,
    Sentence,
    alignment_of,
    check_names,
    table_of,
    tokenize_one,
)
from alignlib.engine.base import Engine
from alignlib.engine.local import LocalEngine
from alignlib.errors import InputError
from alignlib.formats.pairs.columns import Columns
from alignlib.formats.stored.model import MODEL_FILE
from alignlib.options import Decoding, Reading, Running, Tokenizing, Training
from alignlib.pipelines import train as training
from alignlib.pipelines.aligner import Aligner
from alignlib.pipelines.tokenizing import resolve_tokenizing
from alignlib.pipelines.words import in_memory
from alignlib.runs.progress import Stages
from alignlib.storage.paths import as_path
from alignlib.words.classic.model import ClassicModel

if TYPE_CHECKING:
    from pyspark.sql import DataFrame


class Model:
    """A trained word aligner, from `train` or `load`. Threads may share one.

    Text is tokenised as the training text was, unless `tokenize` says otherwise.
    """

    def __init__(self, aligner: Aligner) -> None:
        self._aligner = aligner

    def save(self, folder: str | PathLike[str], *, overwrite: bool = False) -> None:
        if (as_path(folder) / MODEL_FILE).exists() and not overwrite:
            raise InputError(f"{folder} holds a model; pass overwrite=True to replace it")
        self._aligner.save(as_path(folder))

    def align(self, source: Sentence, target: Sentence, **options: Any) -> Alignment:
        """Align one pair. Options: `tokenize`, `max_length`, `threshold`, `symmetrize`."""
        check_names(options, Tokenizing, Decoding)
        aligner = self._with(options)
        tokenized = tokenize_one(source, target, aligner.tokenizing)
        return alignment_of(tokenized, aligner.model.align(tokenized.bitext(), aligner.decoding))

    def align_table(self, table: pa.Table, **options: Any) -> pa.Table:
        """Align every row. Options: those of `align`, the column options, and `workers`."""
        check_names(options, Tokenizing, Decoding, Reading, Running)
        pairs = Columns.find(table.schema, Reading.pick(options), "the table").pairs(table)
        engine = LocalEngine(Running.pick(options).workers)
        return in_memory.align_table(self._with(options), pairs, engine)

    def align_dataframe(self, frame: "DataFrame", **options: Any) -> "DataFrame":
        """Align every row, lazily. Options: those of `align`, and the column options."""
        from alignlib.pipelines.words.dataframes import align_dataframe

        check_names(options, Tokenizing, Decoding, Reading)
        return align_dataframe(self._with(options), frame, Reading.pick(options))

    def hmm_distributions(self, size: int = 20) -> dict[str, dict[str, list[float]]]:
        """What `method="hmm"` learned: `["forward" or "reverse"]["jump" or "first_position"]`.

        Each is a distribution over the first `size` absolute jump widths, or positions, from 0.
        """
        model = self._aligner.model
        if not isinstance(model, ClassicModel) or self._aligner.method != "hmm":
            raise InputError(f"this model's method is {self._aligner.method}, not hmm")
        return model.hmm_distributions(size)

    def _with(self, options: dict[str, Any]) -> Aligner:
        if not options:
            return self._aligner
        tokenizing = Tokenizing.pick(options).over(self._aligner.tokenizing)
        return replace(self._aligner.decoded_as(Decoding.pick(options)), tokenizing=tokenizing)


def load(folder: str | PathLike[str]) -> Model:
    """Open a model folder, or a run folder that holds one."""
    return Model(Aligner.load(as_path(folder)))


def train(
    source: "Iterable[Sentence] | pa.Table | DataFrame",
    target: Iterable[Sentence] | None = None,
    *,
    dictionary: str | PathLike[str] | None = None,
    scratch: str | PathLike[str] | None = None,
    **options: Any,
) -> Model:
    """Train on two lists of sentences, on an Arrow table, or on a Spark DataFrame.

    A sentence is text, which is tokenised unless `tokenize=False`, or a list of tokens. A
    DataFrame is trained on by its own Spark; on a cluster, `scratch` must name a folder that
    every machine can reach. Options: `method`, `ibm1_iterations`, `iterations`,
    `association`, `unknown_singletons`, `tokenize`,
    `max_length`, `threshold`, `symmetrize`, `workers`, and the column options `source_column`,
    `target_column`, `id_column`, `source_lang` and `target_lang`.
    """
    check_names(options, Training, Tokenizing, Decoding, Reading, Running)
    dictionaries = [as_path(dictionary)] if dictionary else []
    reading, workers = Reading.pick(options), Running.pick(options).workers
    recipe = training.Recipe.read(
        Training.pick(options), Decoding.pick(options), dictionaries, reading
    )
    tokenizing = resolve_tokenizing(Tokenizing.pick(options), is_raw=True)
    sql = sys.modules.get("pyspark.sql")
    engine: Engine
    with ExitStack() as stack:
        if target is None and sql and isinstance(source, sql.DataFrame):
            from alignlib.engine.spark import SparkEngine
            from alignlib.pipelines.words.dataframes import training_text

            frame: Any = source
            engine = spark = SparkEngine(lambda: frame.sparkSession.sparkContext, workers)
            folder = as_path(scratch) if scratch else None
            text = stack.enter_context(training_text(frame, reading, tokenizing, spark, folder))
        else:
            pairs, are_tokens = _pairs_of(source, target, reading)
            tokenizing = replace(tokenizing, tokenize=False) if are_tokens else tokenizing
            engine = threads = LocalEngine(workers)
            text = in_memory.training_text(pairs, tokenizing, threads)
        return Model(training.train(text, tokenizing, recipe, engine, Stages()))


def _pairs_of(source: Any, target: Any, reading: Reading) -> tuple[pa.Table, bool]:
    if isinstance(source, pa.Table) and target is None:
        return Columns.find(source.schema, reading, "the table").pairs(source), False
    if target is None or isinstance(source, str) or isinstance(target, str):
        raise InputError("give two lists of sentences, one Arrow table or one Spark DataFrame")
    return table_of(list(source), list(target))
