"""The Python API. Options have the meanings and defaults of the flags of the same names."""

import sys
from collections.abc import Iterable, Sequence
from contextlib import ExitStack
from dataclasses import dataclass, replace
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

import pyarrow as pa

from alignlib.engine.base import Engine
from alignlib.engine.local import LocalEngine
from alignlib.errors import InputError
from alignlib.formats.model_folder import MANIFEST
from alignlib.formats.results import OK
from alignlib.formats.table_pairs import Columns
from alignlib.options import Decoding, Reading, Running, Tokenizing, Training
from alignlib.pipelines import in_memory
from alignlib.pipelines import train as training
from alignlib.pipelines.aligner import Aligner
from alignlib.pipelines.prepare import resolve_tokenizing, tokenize_pairs
from alignlib.pipelines.progress import Stages
from alignlib.text.tokenize import Tokens
from alignlib.words.classic.model import ClassicModel

if TYPE_CHECKING:
    from pyspark.sql import DataFrame

Sentence = str | Sequence[str] | None  # text, or its tokens


class Link(NamedTuple):
    """Token positions count from 0."""

    source: int
    target: int
    probability: float
    sure: bool


@dataclass(frozen=True)
class Alignment:
    """The result for one pair. Offsets are (start, end) in the text, if alignlib tokenised it."""

    source_tokens: list[str]
    target_tokens: list[str]
    source_offsets: list[tuple[int, int]] | None
    target_offsets: list[tuple[int, int]] | None
    links: list[Link]
    score: float | None
    status: str
    # From the compositional methods: source start and end, then target start and end.
    segments: list[tuple[int, int, int, int]] | None = None

    def words(self) -> list[tuple[str, str]]:
        """The links as pairs of tokens."""
        return [(self.source_tokens[k.source], self.target_tokens[k.target]) for k in self.links]


class Model:
    """A trained word aligner, from `train` or `load`. Threads may share one.

    Text is tokenised as the training text was, unless `tokenize` says otherwise.
    """

    def __init__(self, aligner: Aligner) -> None:
        self._aligner = aligner

    def save(self, folder: str | PathLike[str], *, overwrite: bool = False) -> None:
        if (Path(folder) / MANIFEST).exists() and not overwrite:
            raise InputError(f"{folder} holds a model; pass overwrite=True to replace it")
        self._aligner.save(Path(folder))

    def align(self, source: Sentence, target: Sentence, **options: Any) -> Alignment:
        """Align one pair. Options: `tokenize`, `max_length`, `threshold`, `symmetrize`."""
        _check_names(options, Tokenizing, Decoding)
        pairs, are_tokens = _table_of([source], [target])
        aligner = self._with({**options, "tokenize": False} if are_tokens else options)
        tokenized = tokenize_pairs(pairs.append_column("row", pa.array([0])), aligner.tokenizing)
        aligned = aligner.model.align(tokenized.bitext(), aligner.decoding)
        found, status, (e, f) = aligned.links, tokenized.status[0].as_py(), tokenized.tokens
        columns = (found.source, found.target, found.probability, found.sure)
        links = list(map(Link, *(column.tolist() for column in columns)))
        score = float(aligned.scores[0]) if status == OK else None
        segments = None
        if aligned.segments is not None:
            segments = [tuple(bounds.values()) for bounds in aligned.segments[0].as_py()]
        return Alignment(_words(e), _words(f), _spans(e), _spans(f), links, score, status, segments)

    def align_table(self, table: pa.Table, **options: Any) -> pa.Table:
        """Align every row. Options: those of `align`, the column options, and `workers`."""
        _check_names(options, Tokenizing, Decoding, Reading, Running)
        pairs = Columns.find(table.schema, Reading.pick(options), "the table").pairs(table)
        engine = LocalEngine(Running.pick(options).workers)
        return in_memory.align_table(self._with(options), pairs, engine)

    def align_dataframe(self, frame: "DataFrame", **options: Any) -> "DataFrame":
        """Align every row, lazily. Options: those of `align`, and the column options."""
        from alignlib.pipelines.dataframes import align_dataframe

        _check_names(options, Tokenizing, Decoding, Reading)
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
    return Model(Aligner.load(Path(folder)))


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
    _check_names(options, Training, Tokenizing, Decoding, Reading, Running)
    dictionaries = [Path(dictionary)] if dictionary else []
    recipe = training.Recipe.read(Training.pick(options), Decoding.pick(options), dictionaries)
    reading, workers = Reading.pick(options), Running.pick(options).workers
    tokenizing = resolve_tokenizing(Tokenizing.pick(options), is_raw=True)
    sql = sys.modules.get("pyspark.sql")
    engine: Engine
    with ExitStack() as stack:
        if target is None and sql and isinstance(source, sql.DataFrame):
            from alignlib.engine.spark import SparkEngine
            from alignlib.pipelines.dataframes import training_text

            frame: Any = source
            engine = spark = SparkEngine(lambda: frame.sparkSession.sparkContext, workers)
            folder = Path(scratch) if scratch else None
            text = stack.enter_context(training_text(frame, reading, tokenizing, spark, folder))
        else:
            pairs, are_tokens = _pairs_of(source, target, reading)
            tokenizing = replace(tokenizing, tokenize=False) if are_tokens else tokenizing
            engine = threads = LocalEngine(workers)
            text = in_memory.training_text(pairs, tokenizing, threads)
        return Model(training.train(text, tokenizing, recipe, engine, Stages()))


def _check_names(options: dict[str, Any], *kinds: type) -> None:
    known = {name for kind in kinds for name in kind.__annotations__} - {
        "encoding",
        "limit",
        "master",
    }
    for name in options.keys() - known:
        raise TypeError(f"unknown option {name!r}; the options are {', '.join(sorted(known))}")


def _pairs_of(source: Any, target: Any, reading: Reading) -> tuple[pa.Table, bool]:
    if isinstance(source, pa.Table) and target is None:
        return Columns.find(source.schema, reading, "the table").pairs(source), False
    if target is None or isinstance(source, str) or isinstance(target, str):
        raise InputError("give two lists of sentences, one Arrow table or one Spark DataFrame")
    return _table_of(list(source), list(target))


def _table_of(source: list[Sentence], target: list[Sentence]) -> tuple[pa.Table, bool]:
    """The sentences as text, and whether they came as lists of tokens."""
    if len(source) != len(target):
        raise InputError(
            f"there are {len(source):,} source sentences but {len(target):,} target ones"
        )
    kinds = {isinstance(sentence, str) for sentence in source + target if sentence is not None}
    if len(kinds) > 1:
        raise InputError("give every sentence as text, or every sentence as a list of tokens")
    try:
        sides = [pa.array(list(map(_as_text, side)), pa.string()) for side in (source, target)]
    except (TypeError, UnicodeError) as error:
        raise InputError(
            f"a sentence must be valid text, a list of tokens or None ({error})"
        ) from None
    return pa.table(sides, ["source", "target"]), kinds == {False}


def _as_text(sentence: Sentence) -> str | None:
    if sentence is None or isinstance(sentence, str):
        return sentence
    text = " ".join(sentence)
    if text.split() != list(sentence):
        raise InputError(f"a token is empty or holds whitespace in {sentence!r}")
    return text


def _words(tokens: Tokens) -> list[str]:
    types = tokens.types.to_pylist()
    return [types[k] for k in tokens.ids.tolist()]


def _spans(tokens: Tokens) -> list[tuple[int, int]] | None:
    if tokens.starts is None or (ends := tokens.ends) is None:
        return None
    return list(zip(tokens.starts.tolist(), ends.tolist(), strict=True))
