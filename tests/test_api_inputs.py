"""What callers from pandas, polars and numpy hand to the API."""

import datetime
import decimal
import json

import numpy as np
import pandas as pd
import polars as pl
import polars.testing
import pyarrow as pa
import pytest

import alignlib
from benchmarks.common import write_lines
from tests.support import folder_bytes, manifest_of, rows_of

TEXTS = {"en": ["A door.", "A wall.", "A roof."], "es": ["Una puerta.", "Un muro.", "Un techo."]}
FRAME = pd.DataFrame(TEXTS)
BIG_IDS = [2**60 + 1, 2**60 + 2, None]
PANDAS_COLUMNS = {
    "nullable": pd.array(BIG_IDS, dtype="Int64"),
    "boolean": pd.array([True, None, False], dtype="boolean"),
    "string": pd.array(["a", None, "c"], dtype="string"),
    "arrow": pd.array(BIG_IDS, dtype="int64[pyarrow]"),
    "categorical": pd.Categorical(["b", None, "a"], ["c", "b", "a"], ordered=True),
    "time zone": pd.date_range("2020-03-29", periods=3, tz="Europe/Paris", unit="s"),
    "period": pd.period_range("2020-01", periods=3, freq="M"),
    "interval": pd.interval_range(0, 3),
    "sparse": pd.arrays.SparseArray([0, 0, 1]),
    "empty": np.full(3, np.nan, np.float32),
    "complex": np.array([1j, 2, 3]),
    "mixed": pd.Series([1, "2", pd.NA], dtype=object),
    "huge": pd.Series([2**70, decimal.Decimal("1.5"), None], dtype=object),
    "dates as objects": pd.Series([datetime.datetime(2020, 1, 1)] * 3, dtype=object),
    "dicts": pd.Series([{}, {}, None]),
    "matrices": pd.Series([np.zeros((2, 2))] * 3),
}


@pytest.fixture(scope="module")
def model():
    return alignlib.train(FRAME)


@pytest.mark.parametrize("kind", PANDAS_COLUMNS)
def test_pandas_columns_come_out_as_they_went_in(model, kind):
    values = PANDAS_COLUMNS[kind]
    frame = FRAME.assign(id=values, score=values, file="a", other="b")
    frame.index = pd.Index([7, 7, 3], name="line")
    results = model.align_table(frame)
    pd.testing.assert_series_equal(results["id"], frame["id"], check_exact=True)
    pd.testing.assert_series_equal(results["input_score"], frame["score"], check_names=False)
    assert results["score"].notna().all()


def test_polars_and_arrow_columns_come_out_as_they_went_in(model):
    others = [
        pl.Series("id", ["a", None, "c"]),
        pl.Series("file", ["b", "a", "b"], pl.Enum(["c", "b", "a"])),
        pl.Series("other", [2**100, 1, None], pl.Int128),
        pl.Series("matrix", np.zeros((3, 2, 2))),
        pl.Series("^none.*$", [None] * 3),
    ]
    frame = pl.DataFrame(TEXTS).hstack([*others, pl.Series("thing", [1, "2", ...], pl.Object)])
    results = model.align_table(frame.lazy())
    for column in others:
        polars.testing.assert_series_equal(results.get_column(column.name), column)
    assert results["thing"].to_list() == [1, "2", ...]
    columns = {
        "id": pa.array(["a", None, "c"], pa.string_view()),
        "file": BIG_IDS,
        "other": BIG_IDS,
    }
    table = pa.table(TEXTS | columns)
    assert model.align_table(table.to_reader()).select(list(columns)) == pa.table(columns)


def test_any_column_reaches_a_memory(tmp_path):
    frame = FRAME.assign(**PANDAS_COLUMNS)
    assert alignlib.build_memory(frame, tmp_path, glossary=False)["units"] == 3
    first = rows_of(tmp_path)[0]
    assert (first["nullable"], first["matrices"]) == (BIG_IDS[0], [[0, 0], [0, 0]])
    union = pa.UnionArray.from_sparse(pa.array([0] * 3, pa.int8()), [pa.array([1, 2, 3])])
    table = pa.table(TEXTS | {"union": union, "view": pa.array([b"a"] * 3, pa.binary_view())})
    assert alignlib.build_memory(table, tmp_path, glossary=False, overwrite=True)["units"] == 3


@pytest.mark.parametrize("missing", [pd.NA, pd.NaT, np.float32("nan"), np.datetime64("NaT")])
def test_a_missing_value_is_an_empty_side(model, missing):
    sources = ["A door.", missing, "A roof."]
    assert alignlib.train(pd.Series(sources), FRAME.es).align(missing, "x").status == "empty"
    mixed = ["A door.", missing, 5]
    for corpus in (
        FRAME.assign(en=mixed),
        TEXTS | {"en": mixed},
        list(zip(sources, TEXTS["es"], strict=True)),
    ):
        assert pa.array(model.align_table(corpus)["status"]).to_pylist() == ["ok", "empty", "ok"]
    assert [bead.source for bead in alignlib.align_sentences(missing, "Una puerta.")] == [""]
    beads = alignlib.align_sentences(sources, TEXTS["es"][::2])
    assert [bead.source_sentences for bead in beads] == [[0], [2]]


def test_arrays_serve_as_lists(model):
    expected = model.align("A door.", "Una puerta.")
    for sides in (
        [FRAME.to_numpy()],
        map(pa.array, TEXTS.values()),
        map(pl.Series, TEXTS.values()),
    ):
        assert alignlib.train(*sides).align("A door.", "Una puerta.") == expected


def test_numpy_options_reach_the_manifest_as_plain_values(tmp_path):
    plain = {"max_length": 50, "min_score": 0.1, "glossary": False, "documents": False}
    given = {
        "max_length": np.int64(50),
        "min_score": np.float32(0.1),
        "glossary": np.False_,
        "documents": np.False_,
    }
    missing = dict.fromkeys(("threshold", "model", "dictionary", "spark", "filters"), pd.NA)
    alignlib.build_memory(FRAME, tmp_path / "plain", **plain)
    alignlib.build_memory(FRAME, tmp_path / "given", **given, **missing)
    jobs = [json.dumps(manifest_of(tmp_path / name)["job"]) for name in ("plain", "given")]
    assert jobs[0] == jobs[1]


def test_a_model_serves_as_its_folder_does(model, tmp_path):
    folder = tmp_path / "model"
    model.save(folder)
    for job, sides in (
        (alignlib.align_sentences, TEXTS.values()),
        (alignlib.extract_glossary, [TEXTS]),
    ):
        assert job(*sides, model=model) == job(*sides, model=folder)
    run = tmp_path / "run"
    alignlib.build_memory(FRAME, run, model=model, glossary=False)
    before = folder_bytes(run)
    for same in (model, folder, alignlib.load(folder)):
        alignlib.build_memory(FRAME, run, model=same, glossary=False)
        assert folder_bytes(run) == before
    with pytest.raises(alignlib.InputError, match="different model"):
        alignlib.build_memory(FRAME, run, model=alignlib.train(FRAME[:2]), glossary=False)


def test_a_tilde_is_the_home_folder(model, tmp_path, monkeypatch):
    home = tmp_path / "home"
    home.mkdir()
    monkeypatch.setenv("HOME", str(home))
    monkeypatch.chdir(tmp_path)
    FRAME.to_csv(home / "in.csv", index=False)
    write_lines(home / "terms.tsv", ["door\tpuerta\taccept"])
    model.save("~/model")
    assert len(alignlib.load("~/model").align_table("~/in.csv")) == 3
    alignlib.train(["~/in.csv"], dictionary="~/terms.tsv")
    alignlib.build_memory("~/in.csv", "~/run", model="~/model", corrections=["~/terms.tsv"])
    assert (
        alignlib.SbiAligner(dictionary="~/terms.tsv", cache="~/cache").align("door", "puerta").links
    )
    with pytest.raises(alignlib.InputError, match=str(home)):
        alignlib.SbiAligner(spelling=True, weights="~/absent.json")
    assert list(tmp_path.iterdir()) == [home]


@pytest.mark.parametrize("kind", [pd.DataFrame, pl.DataFrame, pa.table])
def test_column_names_may_have_dots(model, kind, tmp_path):
    frame = kind(
        {"text.en": TEXTS["en"], "text.es": TEXTS["es"], "a.id": [4, 5, 6], "a.b": [1] * 3}
    )
    names = {"source_column": "text.en", "target_column": "text.es", "id_column": "a.id"}
    alignlib.build_memory(frame, tmp_path, glossary=False, **names)
    for rows in (pa.table(model.align_table(frame, **names)).to_pylist(), rows_of(tmp_path)):
        assert (rows[0]["id"], rows[0]["target"], rows[0]["a.b"]) == (4, "Una puerta.", 1)


REFUSED = [
    (
        "two columns named 'en'",
        lambda model: model.align_table(pd.concat([FRAME, FRAME.en], axis=1)),
    ),
    ("two columns named '1'", lambda model: model.align_table(TEXTS | {1: BIG_IDS, "1": BIG_IDS})),
    ("'en' must be a list", lambda model: model.align_table({"en": "abc", "es": "def"})),
    ("'en' holds invalid text", lambda model: model.align_table(FRAME.assign(en="\ud800"))),
    ("a corpus is", lambda model: model.align_table(pl.Series(TEXTS["en"]))),
    ("a corpus is", lambda model: model.align_table(FRAME.en)),
    ("Spark DataFrame", lambda model: model.align_dataframe(FRAME)),
    ("unknown option", lambda model: model.align("a", "b", treshold=0.2)),
    ("a whole number", lambda model: model.align("a", "b", max_length=np.True_)),
    ("one of", lambda model: model.align("a", "b", symmetrize=np.array(["union"] * 2))),
    ("valid text", lambda model: model.align({"a", "b"}, ["c"])),
    ("must be text", lambda model: model.align("a", "b").project(None)),
    ("list of spans", lambda model: model.align("a", "b").project_spans([{"end": 1}])),
    ("whole number", lambda model: model.hmm_distributions("3")),
    ("is a file", lambda model: model.save(__file__)),
    ("true or false", lambda model: model.save("model", overwrite="no")),
    ("must be a path", lambda model: alignlib.load(model)),
    ("must be a path", lambda _: alignlib.train("in\0.txt")),
    ("dictionary must be a path", lambda _: alignlib.train(FRAME, dictionary=5)),
    ("source must be a list", lambda _: alignlib.train(FRAME[["en"]], FRAME[["es"]])),
    ("target must be a list", lambda _: alignlib.train(["a"], 5)),
    ("source must be a list", lambda _: alignlib.align_sentences(FRAME, "a")),
    ("each be a text", lambda _: alignlib.align_sentences("a\ud800", "b")),
    ("method must be", lambda _: alignlib.align_sentences("a", "b", method=["svm"])),
    ("no usable path", lambda _: alignlib.build_memory(FRAME, f"{__file__}/run")),
    ("no usable path", lambda _: alignlib.train("a sentence " * 30)),
    ("a corpus is", lambda _: alignlib.train(np.array(3))),
    ("output must be a path", lambda _: alignlib.build_memory(FRAME, None)),
    ("a number", lambda _: alignlib.build_memory(FRAME, "run", max_ratio=np.nan)),
    ("SparkSession", lambda _: alignlib.build_memory(FRAME, "run", spark="local")),
    ("must be a function", lambda _: alignlib.build_memory(FRAME, "run", filters=5)),
    ("must be a function", lambda _: alignlib.build_memory(FRAME, "run", filters=[len])),
    ("must return", lambda _: alignlib.build_memory(FRAME, "run", filters=lambda *_: pd.NA)),
    ("true or false", lambda _: alignlib.build_memory(FRAME, "run", documents="no")),
]


@pytest.mark.parametrize(("message", "call"), REFUSED)
def test_all_else_is_an_input_error(model, message, call, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with pytest.raises(alignlib.InputError, match=message):
        call(model)


def test_periods_and_intervals_are_stored_as_their_text(tmp_path):
    months = pd.period_range("2026-01", periods=3, freq="M")
    frame = FRAME.assign(month=months, band=pd.cut([1, 2, 9], [0, 5, 10]))
    alignlib.build_memory(frame, tmp_path / "run", glossary=False)
    stored = [(row["month"], row["band"]) for row in rows_of(tmp_path / "run")]
    assert stored == [("2026-01", "(0, 5]"), ("2026-02", "(0, 5]"), ("2026-03", "(5, 10]")]


def test_a_column_may_be_given_by_its_number(tmp_path):
    frame = pd.DataFrame({"left": TEXTS["en"], "right": TEXTS["es"]})
    columns = {"source_column": 2, "target_column": np.int64(1)}
    alignlib.build_memory(frame, tmp_path / "run", glossary=False, **columns)
    assert [row["source"] for row in rows_of(tmp_path / "run")] == TEXTS["es"]
