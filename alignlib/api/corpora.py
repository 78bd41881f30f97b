"""Corpora as callers have them: frames, tables, lists and paths."""

import re
import sys
from collections.abc import Iterator, Mapping, Set
from contextlib import contextmanager
from os import PathLike
from typing import Any, NamedTuple

import pyarrow as pa

from alignlib.api.cells import is_a, is_sequence, table_of_columns, with_usual_types
from alignlib.api.keywords import paths_of
from alignlib.api.pairs import table_of
from alignlib.errors import InputError
from alignlib.formats.files import write_table
from alignlib.formats.pairs.columns import Columns
from alignlib.formats.pairs.corpus import Corpus
from alignlib.options import Reading
from alignlib.pipelines.stages.corpus_input import FRAME
from alignlib.storage.files import temporary_folder
from alignlib.storage.paths import AnyPath

_NO_CORPUS = (
    "a corpus is a data frame, a table, a path, or a list of pairs "
    "or of dicts; or give two lists of sentences"
)


class Pairs(NamedTuple):
    """A corpus in memory."""

    table: pa.Table  # with `source` and `target`
    are_tokens: bool
    carried: dict[str, str]  # a table's other columns: each one's name here, and in the corpus


def paths_in(corpus: Any) -> list[AnyPath] | None:
    """Give the paths of a corpus that is a path or a list of them, and else None."""
    files = corpus if isinstance(corpus, list | tuple) and corpus else [corpus]
    are_paths = all(isinstance(file, str | PathLike) for file in files)
    return paths_of(files, "the corpus") if are_paths else None


def pairs_in(corpus: Any, reading: Reading) -> Pairs:
    if paths := paths_in(corpus):
        opened = Corpus.open(paths, reading)
        tables = [batch.pairs for _, batch in opened.batches()] or [table_of([], [])[0]]
        return Pairs(pa.concat_tables(tables, promote_options="permissive"), not opened.is_raw, {})
    table, are_tokens = _as_table(corpus)
    columns = Columns.find(table.schema, reading, "the table")
    return Pairs(columns.pairs(table), are_tokens, columns.carried(table.schema))


def collected(corpus: Any) -> Any:
    """Turn a lazy frame into a frame, and an Arrow stream into a table, so that it can be read twice."""
    if is_a(corpus, "polars", "LazyFrame"):
        return corpus.collect()
    is_frame = is_a(corpus, "pandas", "DataFrame", "Series") or is_a(corpus, "polars", "DataFrame")
    if is_frame or not hasattr(corpus, "__arrow_c_stream__"):
        return corpus
    try:
        return corpus if isinstance(corpus, pa.Table) else pa.table(corpus)
    except pa.ArrowInvalid as error:
        raise InputError(f"{_NO_CORPUS} ({error})") from None


def _as_table(corpus: Any) -> tuple[pa.Table, bool]:
    corpus = collected(corpus)
    if is_a(corpus, "pandas", "DataFrame") or isinstance(corpus, Mapping):
        return table_of_columns(corpus.items()), False
    if is_a(corpus, "polars", "DataFrame"):
        return table_of_columns(corpus.to_dict().items()), False
    if isinstance(corpus, pa.Table):
        return with_usual_types(corpus), False
    if not (is_sequence(corpus) or isinstance(corpus, Set)):
        raise InputError(_NO_CORPUS)
    rows = list(corpus)
    if rows and all(isinstance(row, Mapping) for row in rows):
        names = dict.fromkeys(name for row in rows for name in row)
        return table_of_columns((name, [row.get(name) for row in rows]) for name in names), False
    if not all(map(_is_pair, rows)):
        raise InputError(_NO_CORPUS)
    return table_of([source for source, _ in rows], [target for _, target in rows])


def _is_pair(row: Any) -> bool:
    if isinstance(row, list | tuple):
        return len(row) == 2
    return is_sequence(row) and getattr(row, "shape", None) == (2,)


def like(corpus: Any, table: pa.Table) -> Any:
    """Give the table as a pandas or polars frame if the corpus is one, and else as it is."""
    if is_a(corpus, "pandas", "DataFrame"):
        return table.to_pandas()
    if is_a(corpus, "polars", "DataFrame", "LazyFrame"):
        return sys.modules["polars"].from_arrow(table)
    return table


def results_like(corpus: Any, results: pa.Table, carried: dict[str, str]) -> Any:
    """Give the results as `like` does, but with the `collected` corpus's very columns and index.

    A round trip through Arrow would change some, such as whole numbers of which one is missing.
    """
    made = results.drop_columns(list(carried))
    if is_a(corpus, "pandas", "DataFrame"):
        frame = like(corpus, made)
        columns = {str(label): column for label, column in corpus.items()}
        for name, original in carried.items():
            frame[name] = columns[original].reset_index(drop=True)
        return frame[results.column_names].set_axis(corpus.index)
    if is_a(corpus, "polars", "DataFrame"):
        columns = like(corpus, made).to_dict()
        columns |= {name: corpus.get_column(original) for name, original in carried.items()}
        return sys.modules["polars"].DataFrame(
            {name: columns[name] for name in results.column_names}
        )
    if isinstance(corpus, pa.Table):
        for name, original in carried.items():
            field = corpus.field(original).with_name(name)
            results = results.set_column(results.column_names.index(name), field, corpus[original])
    return results


@contextmanager
def as_files(
    corpus: Any, options: dict[str, Any], near: AnyPath | None = None
) -> Iterator[list[AnyPath]]:
    """Give a corpus's paths, or those of a temporary Parquet copy.

    The copy of a Spark DataFrame is written by its executors, beside `near`.
    """
    if paths := paths_in(corpus):
        yield paths
        return
    options["is_frame"] = True
    is_spark = is_a(corpus, "pyspark.sql", "DataFrame")
    with temporary_folder(near.resolve().parent if near and is_spark else None) as folder:
        copy = folder / "corpus" if is_spark else folder / "corpus.parquet"
        if is_spark:
            corpus.write.parquet(str(copy))
        else:
            table, are_tokens = _as_table(corpus)
            if are_tokens:
                options["tokenize"] = False
            write_table(copy, table)
        try:
            yield [copy]
        except InputError as error:
            scratch_name = re.escape(str(copy)) + r"(/part-[\w.-]+\.parquet)?"
            raise type(error)(re.sub(scratch_name, FRAME, str(error))) from None
