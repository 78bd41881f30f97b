"""Corpora as callers have them: frames, tables, lists and paths."""

import re
import sys
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from os import PathLike
from typing import Any

import pyarrow as pa

from alignlib.api.pairs import table_of
from alignlib.errors import InputError
from alignlib.formats.files import write_table
from alignlib.formats.pairs.columns import Columns
from alignlib.formats.pairs.corpus import Corpus
from alignlib.options import Reading
from alignlib.pipelines.corpus_job import FRAME
from alignlib.storage.files import temporary_folder
from alignlib.storage.paths import AnyPath, as_path


def is_a(thing: Any, module: str, *names: str) -> bool:
    """Without importing the module."""
    found = sys.modules.get(module)
    return bool(found) and isinstance(thing, tuple(getattr(found, name) for name in names))


def paths_in(corpus: Any) -> list[AnyPath] | None:
    """None if it is no path, nor a list of them."""
    own = corpus if isinstance(corpus, list | tuple) and corpus else [corpus]
    return (
        list(map(as_path, own)) if all(isinstance(path, str | PathLike) for path in own) else None
    )


def pairs_in(corpus: Any, reading: Reading) -> tuple[pa.Table, bool]:
    """With `source` and `target`; and whether those are already tokenised."""
    if paths := paths_in(corpus):
        opened = Corpus.open(paths, reading)
        tables = [batch.pairs for _, batch in opened.batches()] or [table_of([], [])[0]]
        return pa.concat_tables(tables, promote_options="permissive"), not opened.is_raw
    table, are_tokens = _as_table(corpus)
    return Columns.find(table.schema, reading, "the table").pairs(table), are_tokens


def _as_table(corpus: Any) -> tuple[pa.Table, bool]:
    if is_a(corpus, "pandas", "DataFrame"):
        return _of_columns({str(name): corpus[name] for name in corpus.columns}), False
    corpus = corpus.collect() if is_a(corpus, "polars", "LazyFrame") else corpus
    if hasattr(corpus, "__arrow_c_stream__"):
        table = corpus.to_arrow() if is_a(corpus, "polars", "DataFrame") else pa.table(corpus)
        return table.cast(
            pa.schema(
                [
                    own.with_type(pa.string()) if pa.types.is_string_view(own.type) else own
                    for own in table.schema
                ]
            )
        ), False
    if isinstance(corpus, Mapping):
        return _of_columns(corpus), False
    rows: list[Any] = (
        list(corpus) if isinstance(corpus, Iterable) and not isinstance(corpus, bytes) else [None]
    )
    if rows and all(isinstance(row, Mapping) for row in rows):
        return _of_columns(
            {
                name: [row.get(name) for row in rows]
                for name in dict.fromkeys(key for row in rows for key in row)
            }
        ), False
    if not all(isinstance(row, list | tuple) and len(row) == 2 for row in rows):
        raise InputError(
            "a corpus is a data frame, a table, a path, or a list of pairs "
            "or of dicts; or give two lists of sentences"
        )
    return table_of([row[0] for row in rows], [row[1] for row in rows])


def _of_columns(columns: Mapping[str, Any]) -> pa.Table:
    """NaN is an empty cell. A column with nothing in it, or with values of several kinds, is text."""
    found = {}
    for name, values in columns.items():
        try:
            own = pa.array(values, from_pandas=True)
        except (pa.ArrowException, OverflowError):
            own = pa.array(
                [None if value is None or value != value else str(value) for value in values],
                pa.string(),
            )
        found[name] = pa.nulls(len(own), pa.string()) if own.null_count == len(own) else own
    try:
        return pa.table(found)
    except pa.ArrowInvalid as error:
        raise InputError(f"the columns differ in length ({error})") from None


def like(corpus: Any, table: pa.Table, keeps_rows: bool = False) -> Any:
    """A pandas or polars frame for one of those; else the Arrow table."""
    if is_a(corpus, "pandas", "DataFrame"):
        frame = table.to_pandas()
        return frame.set_axis(corpus.index) if keeps_rows else frame
    return (
        sys.modules["polars"].from_arrow(table)
        if is_a(corpus, "polars", "DataFrame", "LazyFrame")
        else table
    )


@contextmanager
def as_files(
    corpus: Any, options: dict[str, Any], near: AnyPath | None = None
) -> Iterator[list[AnyPath]]:
    """Its own paths, or a passing Parquet copy. A Spark DataFrame's executors write that beside `near`."""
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
