"""Training on and aligning Spark DataFrames, through `mapInArrow`."""

import json
from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import NamedTuple

import pyarrow as pa
from pyspark import TaskContext
from pyspark.sql import DataFrame
from pyspark.sql.pandas.types import from_arrow_type
from pyspark.sql.types import DataType, StringType, StructField, StructType

from alignlib.engine.connect import is_connect, share
from alignlib.engine.spark import SparkEngine
from alignlib.errors import InputError
from alignlib.formats.pairs.columns import Columns
from alignlib.formats.stored.shards import StoredShard
from alignlib.options import Reading, Tokenizing
from alignlib.pipelines.stages.aligner import Aligner
from alignlib.pipelines.stages.em import TrainingText
from alignlib.pipelines.stages.tokenizing import Tally, tokenize_pairs
from alignlib.pipelines.words.in_memory import align_rows
from alignlib.storage.files import temporary_folder
from alignlib.storage.paths import AnyPath

_ROW = "__alignlib_row"


def _outline(schema: StructType) -> pa.Schema:
    """Give an Arrow schema that is right about names, text and structs, which is all `Columns` asks."""

    def kind(spark: DataType) -> pa.DataType:
        if isinstance(spark, StructType):
            return pa.struct(list(_outline(spark)))
        return pa.string() if isinstance(spark, StringType) else pa.int64()

    return pa.schema([(field.name, kind(field.dataType)) for field in schema])


class _FrameColumns(NamedTuple):
    """How to find the pairs in the batches of a numbered DataFrame."""

    names: list[str]  # of the caller's columns
    columns: Columns

    def pairs(self, table: pa.Table) -> pa.Table:
        given = table.drop_columns(_ROW).rename_columns(self.names)
        return self.columns.pairs(given).append_column("row", table[_ROW])


def _numbered(frame: DataFrame, reading: Reading) -> tuple[DataFrame, _FrameColumns]:
    """Add row numbers, which rise and are unique, but jump between partitions.

    The columns go by their places, since `mapInArrow` takes a dot in a name for a struct's field.
    """
    columns = Columns.find(_outline(frame.schema), reading, "the DataFrame")
    renamed = frame.toDF(*(f"column_{place}" for place in range(len(frame.columns))))
    numbered = renamed.selectExpr("*", f"monotonically_increasing_id() AS {_ROW}")
    return numbered, _FrameColumns(frame.columns, columns)


@contextmanager
def training_text(
    frame: DataFrame,
    reading: Reading,
    tokenizing: Tokenizing,
    engine: SparkEngine,
    scratch: AnyPath | None,
) -> Iterator[TrainingText]:
    """Have executors write shards under `scratch`, which last until the block ends."""
    if is_connect(frame):
        raise InputError(
            "Spark Connect can align but not train; train on frame.toArrow() or on files"
        )
    if scratch is None and not engine.is_one_machine:
        raise InputError("on a cluster, give scratch=, a folder that every machine can reach")
    numbered, layout = _numbered(frame, reading)
    with temporary_folder(scratch) as folder:

        def write(batches: Iterable[pa.RecordBatch]) -> Iterator[pa.RecordBatch]:
            task = TaskContext.get()
            assert task is not None
            for number, batch in enumerate(batches):
                tokenized = tokenize_pairs(layout.pairs(pa.table(batch)), tokenizing)
                shard = StoredShard(folder, f"{task.taskAttemptId()}-{number}")
                shard.write_tokens(tokenized)
                tally = Tally.of(tokenized)
                written = json.dumps([shard.name, tally.rows, tally.cells, tally.skipped])
                yield pa.record_batch({"written": [written]})

        shards = []
        tallies = []
        for row in numbered.mapInArrow(write, "written string").collect():
            name, rows, cells, skipped = json.loads(row.written)
            shards.append(StoredShard(folder, name))
            tallies.append(Tally(rows, cells, skipped=Counter(skipped)))
        tally = Tally.sum(tallies)
        tally.require_pairs("the DataFrame")
        yield TrainingText(shards, tally.pairs, tally.cells)


def align_dataframe(aligner: Aligner, frame: DataFrame, reading: Reading) -> DataFrame:
    numbered, layout = _numbered(frame, reading)
    outline = _outline(frame.schema)
    no_rows = align_rows(aligner, layout.pairs(_outline(numbered.schema).empty_table()))
    kinds = {field.name: from_arrow_type(field.type) for field in no_rows.schema}
    kinds |= {
        new: frame.schema[old].dataType for new, old in layout.columns.carried(outline).items()
    }
    schema = StructType([StructField(name, kind) for name, kind in kinds.items()])
    shared = share(aligner, frame)

    def align(batches: Iterable[pa.RecordBatch]) -> Iterator[pa.RecordBatch]:
        for batch in batches:
            yield from align_rows(shared.value, layout.pairs(pa.table(batch))).to_batches()

    return numbered.mapInArrow(align, schema)
