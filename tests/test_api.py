import datetime
import subprocess
import sys

import pyarrow as pa
import pyarrow.parquet as pq
import pytest

import alignlib
from alignlib.engine.session import start_spark
from tests.support import folder_bytes


@pytest.fixture(scope="module")
def model(corpus):
    return alignlib.train(corpus.source, corpus.target)


@pytest.fixture(scope="module")
def spark(tmp_path_factory):
    from pyspark.sql import SparkSession

    session = SparkSession(start_spark("local[2]", tmp_path_factory.mktemp("spark")))
    yield session
    session.stop()


def test_lists_tables_and_files_train_the_same_model(model, corpus, cli, tmp_path):
    model.save(tmp_path / "lists")
    table = pa.table({"fr": corpus.target, "en": corpus.source})
    alignlib.train(table, source_column="en").save(tmp_path / "table")
    pq.write_table(table, tmp_path / "pairs")
    cli("train", tmp_path / "pairs", "--source-column", "en", "-o", tmp_path / "run")
    assert folder_bytes(tmp_path / "lists") == folder_bytes(tmp_path / "table")
    assert folder_bytes(tmp_path / "lists") == folder_bytes(tmp_path / "run" / "model")
    with pytest.raises(alignlib.InputError, match="overwrite=True"):
        model.save(tmp_path / "lists")


def test_one_pair_equals_its_row_of_a_table(model, corpus, tmp_path):
    model.save(tmp_path)
    rows = model.align_table(pa.table({"source": corpus.source, "target": corpus.target}))
    loaded = alignlib.load(tmp_path)
    for row in rows.to_pylist()[:30]:
        one = loaded.align(row["source"], row["target"])
        assert [link._asdict() for link in one.links] == row["links"]
        assert (one.score, one.source_tokens) == (row["score"], row["source_tokens"])
    assert model.align_table(rows.select(["source", "target"])[:0]).schema == rows.schema


def test_text_has_offsets_and_tokens_are_taken_as_they_are(model):
    assert model.align("Hi, you", "x").source_offsets == [(0, 2), (2, 3), (4, 7)]
    assert model.align(["Hi,", "you"], ["x"]).source_tokens == ["Hi,", "you"]
    skipped = model.align(None, "x")
    assert (skipped.status, skipped.links, skipped.score) == ("empty", [], None)


@pytest.mark.parametrize(
    ("source", "target", "message"),
    [
        (["a"], ["b", "c"], "1 source sentences but 2"),
        ("a", "b", "two lists"),
        ([["a b"]], [["c"]], "holds whitespace"),
        ([["a"]], ["c"], "every sentence"),
        ([1], [2], "must be valid text"),
        ([""], ["b"], "no usable"),
    ],
)
def test_bad_arguments_are_explained(source, target, message):
    with pytest.raises(alignlib.InputError, match=message):
        alignlib.train(source, target)


def test_a_misspelt_option_is_not_ignored(model):
    with pytest.raises(TypeError, match="treshold"):
        model.align("a", "b", treshold=0.2)


def test_neither_the_api_nor_help_loads_more_than_it_needs():
    script = (
        "import sys, alignlib.cli.main; alignlib.cli.parser.build_parser();"
        "assert not {'numpy', 'pyarrow'} & sys.modules.keys();"
        "alignlib.train(['a'], ['b']).align('a', 'b'); assert 'pyspark' not in sys.modules"
    )
    assert subprocess.run([sys.executable, "-c", script]).returncode == 0


def test_a_memory_on_the_callers_spark_with_a_filter_of_its_own(
    spark, model, corpus, corpus_file, tmp_path
):
    model.save(tmp_path / "model")
    options = {"model": tmp_path / "model", "glossary": False, "limit": 50}
    counts = alignlib.build_memory(
        corpus_file, tmp_path / "run", spark=spark, filters=[lambda e, _: len(e) < 50], **options
    )
    assert counts["units"] == sum(len(source) < 50 for source in corpus.source[:50])


def test_dataframes(spark, model, corpus, tmp_path):
    when = datetime.datetime(2020, 1, 2, 3, 4)
    pairs = [*zip(corpus.source, corpus.target, strict=True), (None, "x")]
    rows = [(f"k{k}", {"en": e, "xx": f}, when) for k, (e, f) in enumerate(pairs)]
    schema = "id string, translation struct<en: string, xx: string>, seen timestamp"
    frame = spark.createDataFrame(rows, schema).repartition(3)
    alignlib.train(frame).save(tmp_path / "frame")
    model.save(tmp_path / "lists")
    assert folder_bytes(tmp_path / "frame") == folder_bytes(tmp_path / "lists")

    aligned = {row.id: row for row in model.align_dataframe(frame).collect()}
    assert (len(aligned), aligned["k600"].status, aligned["k0"].seen) == (601, "empty", when)
    for k in range(20):
        assert [tuple(link) for link in aligned[f"k{k}"].links] == model.align(*pairs[k]).links


def test_a_dataframes_column_names_may_have_dots(spark, model, corpus, tmp_path):
    rows = [(e, f, 7) for e, f in zip(corpus.source[:20], corpus.target, strict=False)]
    frame = spark.createDataFrame(rows, ["text.en", "text.xx", "a.`b`"]).coalesce(1)
    names = {"source_column": "text.en", "target_column": "text.xx"}
    first = alignlib.train(frame, **names).align_dataframe(frame, **names).first()
    assert (first.source, first.target, first["a.`b`"]) == rows[0]
    options = names | {"model": model, "glossary": False, "min_score": 0}
    assert alignlib.build_memory(frame, tmp_path / "run", **options)["units"] == 20
