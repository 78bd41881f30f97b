"""A run looks after itself: it learns again, merges its shards, and can show its plan first."""

import pyarrow as pa
import pytest
from hypothesis import given
from hypothesis import strategies as st

from alignlib.formats.files import write_table
from alignlib.runs import merging
from alignlib.runs.merging import ShardSize
from alignlib.storage.files import remove, write_bytes
from benchmarks.common import write_lines
from tests.runs import nights
from tests.runs.nights import pairs
from tests.support import folder_bytes, manifest_of, rows_of, tsv_of, units_of


def test_a_run_retrains_once_it_has_over_twice_the_rows_that_it_learned_from(home):
    def night(first, stop):
        home.put(f"in/{first:03}.tsv", range(first, stop))
        return "retraining on all rows" in home.night("-q", command="align")

    night(0, 50)
    assert [night(50, 100), night(100, 101)] == [False, True]
    assert home.cli("align", home / "in", "-o", home / "fresh").status == 0
    assert folder_bytes(home.run / "model") == folder_bytes(home / "fresh/model")
    assert rows_of(home.run) == rows_of(home / "fresh")
    assert [night(101, 202), night(202, 203)] == [False, True]


def test_a_run_that_was_given_a_model_keeps_it(home):
    home.put("in/a.tsv", range(20))
    home.cli("train", home / "in", "-o", home / "trained")
    home.night("--model", home / "trained", command="align")
    home.put("in/b.tsv", range(20, 100))
    assert "all rows" not in home.night("--model", home / "trained", command="align")
    assert folder_bytes(home.run / "model") == folder_bytes(home / "trained/model")


@pytest.fixture
def europarl(data):
    return (data / "words/epps-en-es/train.txt").read_text().splitlines()


def test_a_small_first_night_does_not_cost_later_ones_their_pairs(home, europarl):
    (home / "in").mkdir()
    for name, lines in (("a", europarl[:250]), ("b", europarl[10_000:12_000])):
        write_lines(home / f"in/{name}.txt", lines)
        home.night()
    low = [row for row in tsv_of(home.run / "rejected.tsv") if row["reason"] == "low_score"]
    assert len(low) < 0.03 * 2250


def test_retraining_gives_a_fresh_runs_model_though_the_files_came_out_of_order(home, europarl):
    """With this much text the early passes and the filter learn from samples."""
    (home / "in").mkdir()
    for name, lines in (("c", europarl[:11_000]), ("a", europarl[11_000:14_000])):
        write_lines(home / f"in/{name}.txt", lines)
        home.night()
    write_lines(home / "in/b.txt", europarl[14_000:16_000])
    home.cli("memory", home / "in", "--no-glossary", "-o", home / "fresh")
    remove(home / "in/a.txt")
    home.night("--retrain")
    assert (home.run / "filter.parquet").read_bytes() == (
        home / "fresh/filter.parquet"
    ).read_bytes()
    assert (
        min(stage.get("pairs", 10**6) for stage in manifest_of(home / "fresh")["stages"]) < 15_000
    )
    assert folder_bytes(home.run / "model") == folder_bytes(home / "fresh/model")


def test_small_nights_do_not_pile_up_as_shards(home):
    home.put("in/00.tsv", range(200))
    for night in range(25):
        home.night()
        assert len(list((home.run / "links").iterdir())) <= 4
        home.put(f"in/{night + 1:02}.tsv", range(200 + 5 * night, 205 + 5 * night))
    assert units_of(home.run / "memory.tmx") == pairs(range(320))
    assert [row["row"] for row in rows_of(home.run)] == list(range(320))
    assert [row["row"] for row in rows_of(home.run, "verdicts")] == list(range(320))


def test_merged_rows_keep_their_ids_and_columns(home):
    def put(name, numbers, **columns):
        en, de = zip(*pairs(numbers), strict=True)
        remove(home / "in")
        write_table(home / "in" / name, pa.table({"en": en, "de": de, **columns}))
        home.night(command="align")

    put("a.parquet", range(20), id=[2**60 + k for k in range(20)], year=[2020] * 20)
    put("b.parquet", [20], id=["x"], client=["ACME"])
    put("c.parquet", [21], id=["y"])
    rows = rows_of(home.run)
    assert len(list((home.run / "links").iterdir())) == 2
    assert [(row["id"], row["year"], row["client"]) for row in rows[19:21]] == [
        (str(2**60 + 19), 2020, None),
        ("x", None, "ACME"),
    ]


@pytest.mark.parametrize(
    ("rows", "groups"),
    [
        ([100, 5], [2]),
        ([20_000, 15_000, 5, 5], [1, 1, 2]),
        ([20_000, 3000, 3000], [1, 1, 1]),
        ([3000] * 18, [6, 6, 6]),
        ([0] * 50 + [20_000], [51]),
        ([20_000, 0, 20_000, 20_000], [1, 1, 1, 1]),
    ],
)
def test_which_shards_are_merged(rows, groups):
    merged = merging.merged_where_it_pays([ShardSize(count, 100 * count) for count in rows])
    assert list(map(len, merged)) == groups


@given(st.lists(st.tuples(st.integers(0, 20_000), st.integers(0, 1000))))
def test_merging_keeps_every_shard_in_order_and_overfills_none(shards):
    sizes = [ShardSize(rows, rows * width) for rows, width in shards]
    for groups in (merging.packed(sizes), merging.merged_where_it_pays(sizes)):
        assert [number for group in groups for number in group] == list(range(len(sizes)))
        for group in groups:
            filled = [sizes[number] for number in group if sizes[number].rows]
            assert sum(size.rows for size in filled) <= 20_000
            assert len(filled) < 2 or sum(size.bytes for size in filled) <= 2**24


def test_a_dry_run_prints_the_plan_and_writes_nothing(any_home):
    home = any_home
    for k, name in enumerate(["same", "moved", "gone", "grown", "edited"]):
        home.put(f"in/{name}.tsv", range(10 * k, 10 * k + 10))
    assert "training on all rows" in home.attempt("--incremental", "--dry-run").out
    assert not home.run.exists()
    home.night()
    for name in ("moved", "gone"):
        remove(home / f"in/{name}.tsv")
    home.put("in/done/moved.tsv", range(10, 20))
    home.put("in/grown.tsv", [*range(30, 40), 100])
    home.put("in/edited.tsv", range(41, 50))
    home.put("in/new.tsv", range(200, 203))
    write_bytes(home / "in/torn.tsv", nights.table(range(300, 303)) + b"\xff")
    before = folder_bytes(home.run)
    plan = home.attempt("--incremental", "--dry-run").out.replace(f"{home / 'in'}/", "")
    assert [" ".join(line.split()) for line in plan.splitlines() if "torn" not in line][:8] == [
        "changed edited.tsv: about 9 rows; replaces edited.tsv (10 rows)",
        "grown grown.tsv: about 11 rows; replaces grown.tsv (10 rows)",
        "new new.tsv: about 3 rows",
        "gone gone.tsv: keeps its 10 rows",
        "moved moved.tsv to done/moved.tsv: keeps its 10 rows",
        "unchanged 1 input with 10 rows",
        "model keeping the stored model",
        "filters judging the new rows",
    ]
    assert "torn.tsv: cannot be read (torn.tsv, line 5" in plan
    assert home.attempt("--dry-run").refused("--incremental")
    assert folder_bytes(home.run) == before


def test_a_dry_run_sends_s3_nothing_but_reads(cli, aws, bucket):
    write_bytes(bucket / "in/a.tsv", nights.table(range(6)))
    night = "align", bucket / "in", "--incremental", "-o", bucket / "run"
    cli(*night)
    write_bytes(bucket / "in/a.tsv", nights.table(range(9)))
    methods = set()
    aws.fault = lambda request, _: methods.add(request.method)
    assert cli(*night, "--dry-run").lines[0].startswith("grown")
    assert methods <= {"GET", "HEAD"}


def test_a_dry_run_says_when_nothing_is_new(home):
    home.put("in/a.tsv", range(10))
    home.night()
    plan = home.attempt("--incremental", "--dry-run").lines
    assert plan[-1].split(maxsplit=1) == ["results", "nothing is new, so they stay as they are"]


def test_the_counts_of_a_run_that_has_lost_rows_are_those_of_the_rest(home):
    home.put("in/a.tsv", range(30))
    home.put("in/b.tsv", range(30, 60))
    home.night()
    home.put("in/a.tsv", range(25))
    home.night()
    rows = rows_of(home.run)
    counts = manifest_of(home.run)["counts"]
    assert (counts["rows"], counts["pairs"], len(rows)) == (55, 55, 55)
    assert counts["links"] == sum(len(row["links"]) for row in rows)
