"""A run replaces and removes only the files that it wrote."""

import pytest

from alignlib.storage.files import names_in, remove, write_bytes
from tests.runs.nights import pairs
from tests.support import folder_bytes, units_of

MINE = (
    *("memory-20261220.tmx", "memory-0001.tmx", "glossary.tsv", "conflicts.tsv", "shards/a"),
    *("links/notes.txt", "links/000007.parquet", "model/README", "verdicts/old/000000.parquet"),
)


@pytest.mark.parametrize("flag", ["--incremental", "--retrain", "--overwrite"])
def test_the_users_files_stay_whatever_their_names(any_home, flag):
    any_home.put("in/a.tsv", range(6))
    any_home.night()
    for name in MINE:
        write_bytes(any_home.run / name, b"mine")
    any_home.put("in/b.tsv", range(6, 9))
    assert any_home.attempt(flag).status == 0
    assert units_of(any_home.run / "memory.tmx") == pairs(range(9))
    assert any_home.attempt("--overwrite", command="train").status == 0
    left = {name: data for name, data in folder_bytes(any_home.run).items() if name != "run.json"}
    assert {name for name, data in left.items() if data == b"mine"} == set(MINE)
    assert all(name.startswith("model/") for name in left.keys() - set(MINE))


@pytest.mark.parametrize(
    ("name", "flags"),
    [
        ("glossary.tsv", ["--glossary"]),
        ("conflicts.tsv", ["--conflicts"]),
        ("memory-0002.tmx", ["--split-mb", 0.002]),
        ("links/000001.parquet", []),
    ],
)
def test_a_file_in_the_way_is_named_and_moving_it_is_enough(home, name, flags):
    home.put("in/a.tsv", range(6))
    home.night()
    write_bytes(home.run / name, b"mine")
    before = folder_bytes(home.run)
    home.put("in/b.tsv", range(6, 9))
    assert home.attempt("--incremental", *flags).refused(name, "move that")
    assert {name: (home.run / name).read_bytes() for name in before} == before
    remove(home.run / name)
    home.night(*flags)
    assert home.held == list(range(9))


def test_a_report_is_ours_only_if_we_wrote_it(home):
    home.put("in/a.tsv", range(6))
    home.night(command="align")
    assert home.cli("report", home.run).status == 0
    home.put("in/b.tsv", range(6, 9))
    home.night(command="align")
    assert names_in(home.run) == {"links", "model", "run.json"}  # it would be out of date
    (home.run / "report.html").write_text("mine")
    assert home.cli("report", home.run).refused("report.html")
    assert home.attempt("--overwrite").refused("report.html")
    assert home.attempt("--overwrite", command="align").status == 0
    assert (home.run / "report.html").read_text() == "mine"


def test_an_output_that_someone_has_edited_is_kept_aside(home):
    for night, copy in enumerate([None, "rejected.tsv", "rejected-2.tsv"]):
        home.put(f"in/{night}.tsv", range(5 * night, 5 * night + 5))
        said = home.night("-q")
        if copy:
            assert f"edited/{copy}" in said
            assert (home.run / "edited" / copy).read_text() == f"notes {night - 1}"
        (home.run / "rejected.tsv").write_text(f"notes {night}")


def test_a_first_run_that_fails_leaves_the_folder_as_it_was(home):
    write_bytes(home.run / "memory-2025.tmx", b"mine")
    write_bytes(home / "in/a.tsv", b"en\tde\na\tb\n\xff\t\xfe\n")
    assert home.attempt().refused("line 3")
    assert folder_bytes(home.run) == {"memory-2025.tmx": b"mine"}


def test_a_run_is_not_fed_its_own_results(home):
    home.put("in/a.tmx", range(6))
    home.night(inputs=["**/*.tmx"])
    done = home.attempt("--incremental", inputs=["**/*.tmx"])
    assert done.refused("run/memory.tmx is a result of this very run")
