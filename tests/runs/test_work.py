"""An unfinished run's checkpoints, stages and claim, and whose the files in its folder are."""

import logging
from dataclasses import replace

import pytest

from alignlib.errors import ChangedError, InputError
from alignlib.formats.files import read_json, write_json
from alignlib.runs import claim, legacy, ownership
from alignlib.runs.checkpoints import Checkpoints, FolderFormat
from alignlib.runs.commit import Commit, remove_outputs
from alignlib.runs.finished import FinishedRun, current
from alignlib.runs.layout import STAGED, WORK
from alignlib.runs.ledger import Entry, Ledger, Paired, Place, Skipped, State
from alignlib.runs.progress import Stages
from alignlib.runs.work import temporary_work
from alignlib.storage.files import files_under, write_bytes
from alignlib.storage.paths import relative_name
from tests.pipelines.handmade import finished_run, manifest, result_row, results, work_in
from tests.runs.ledgers import job_of


def put(folder, *names, data=b"x"):
    for name in names:
        write_bytes(folder / name, data)


def names_under(folder):
    return sorted(relative_name(file, folder) for file in files_under(folder))


def test_a_stage_is_done_once_unless_its_checkpoint_is_damaged(tmp_path, caplog):
    checkpoints = Checkpoints(tmp_path)
    assert [checkpoints.value("stage", lambda: 1), checkpoints.value("stage", lambda: 2)] == [1, 1]
    assert checkpoints.under("inner").value("stage", lambda: 3) == 3
    (tmp_path / "stage.json").write_text("{")
    assert [checkpoints.value("stage", lambda: 4), checkpoints.value("stage", lambda: 5)] == [4, 4]
    assert caplog.text.count("that stage is done again") == 1


STEPS = FolderFormat(
    read=lambda folder: read_json(folder / "steps.json"),
    write=lambda folder, steps: write_json(folder / "steps.json", steps),
    last_file="steps.json",
)


def up_to_eleven(steps, done):
    for number in range(done + 1, 12):
        steps = [*steps, number]
        yield steps


def test_a_loop_goes_on_from_its_highest_complete_iteration_and_keeps_only_the_last(tmp_path):
    STEPS.write(tmp_path / "9", ["nine"])
    STEPS.write(tmp_path / "10", ["ten"])
    put(tmp_path, "11/unfinished")
    assert Checkpoints(tmp_path).iterated(list, up_to_eleven, STEPS) == ["ten", 11]
    assert STEPS.read(tmp_path / "11") == ["ten", 11]
    assert not (tmp_path / "10").exists()


def test_a_loop_starts_again_after_a_damaged_iteration(tmp_path):
    put(tmp_path, "5/steps.json")
    assert Checkpoints(tmp_path).iterated(list, up_to_eleven, STEPS) == list(range(1, 12))


def test_stages_inside_another_have_its_name_and_are_reported_as_one(caplog):
    caplog.set_level(logging.INFO, "alignlib")
    stages = Stages()
    with stages.within("outer"), stages.within("inner"), stages.run("count"):
        pass
    with stages.run("align") as stage:
        stage.facts["word_links"] = 1234
    assert [record["stage"] for record in stages.finished] == ["outer: inner: count", "align"]
    assert [message.split()[0] for message in caplog.messages] == ["outer", "align"]
    assert caplog.messages[1].endswith(": word links 1,234")


@pytest.mark.parametrize(
    ("journal", "names"), [('[{"stage": "read"}]', ["read", "align"]), ("[", ["align"])]
)
def test_a_journal_carries_on_unless_it_is_damaged(tmp_path, journal, names):
    (tmp_path / "stages.json").write_text(journal)
    stages = Stages()
    stages.keep_in(tmp_path / "stages.json")
    with stages.run("align"):
        pass
    assert [record["stage"] for record in read_json(tmp_path / "stages.json")] == names


class BlindEngine:
    """Its tasks cannot see the user's files."""

    def __init__(self, is_one_machine):
        self.is_one_machine = is_one_machine

    def map(self, *_):
        raise ChangedError("in.txt changed")


def test_the_driver_reads_the_input_only_for_a_cluster_that_cannot(tmp_path, caplog):
    work = work_in(tmp_path)
    assert replace(work, engine=BlindEngine(False)).each_input(str.upper, ["a"]) == ["A"]
    assert "the driver reads it" in caplog.text
    with pytest.raises(ChangedError):
        replace(work, engine=BlindEngine(True)).each_input(str.upper, ["a"])


@pytest.mark.parametrize("is_one_machine", [False, True])
def test_scratch_lies_beside_the_output_only_on_a_cluster(tmp_path, is_one_machine):
    with temporary_work(tmp_path / "out.txt", BlindEngine(is_one_machine), Stages()) as work:
        assert work.scratch.is_relative_to(tmp_path) != is_one_machine


def test_a_cluster_needs_an_output_to_put_its_scratch_beside():
    with (
        pytest.raises(InputError, match="give -o"),
        temporary_work(None, BlindEngine(False), Stages()),
    ):
        pass


@pytest.mark.parametrize(
    ("first", "second", "stays"),
    [
        ((job_of(), "plan"), (job_of(), "plan"), True),
        ((job_of(), "plan"), (job_of(), "other plan"), False),
        ((job_of(), "plan"), (job_of(input="other"), "plan"), False),
        ((job_of(input=None), "plan"), (job_of(input=None), "plan"), False),
    ],
)
def test_work_stays_only_for_the_same_job_and_plan_on_files(tmp_path, first, second, stays):
    claim.take(tmp_path, *first)
    assert claim.job_in_progress(tmp_path) is None
    put(tmp_path / WORK, "checkpoints/stage.json")
    claim.take(tmp_path, *second)
    assert claim.job_in_progress(tmp_path) == (job_of() if stays else None)


def test_only_a_disowned_folder_has_leftovers(tmp_path):
    assert not claim.has_leftovers(tmp_path)
    claim.take(tmp_path, job_of(), "plan")
    assert not claim.has_leftovers(tmp_path)
    claim.disown(tmp_path)
    assert claim.has_leftovers(tmp_path)


def test_leftovers_are_only_files_with_names_that_a_run_gives(tmp_path):
    of_a_run = ["links/000000.parquet", "memory-0001.tmx", "memory-0002.tmx"]
    put(tmp_path, *of_a_run, "links/notes.txt", "memory-0004.tmx", "rejected.tsv/notes.txt")
    assert legacy.leftovers(["links", "memory-0001.tmx", "rejected.tsv"], tmp_path) == of_a_run


@pytest.mark.parametrize(
    ("made", "written"),
    [
        (manifest("lexicon", ["lexicon"], version=2), ["lexicon.tsv", "source_profile.toml"]),
        (manifest("memory", ["glossary"], version=2), ["glossary.tsv"]),
        (manifest("memory", [], {"documents": 1}, version=2), ["documents.tsv", "skipped.tsv"]),
        (manifest("sentences", [], {"documents": 1}, version=1), ["skipped.tsv", "unaligned.tsv"]),
        (manifest("memory", ["glossary"]), []),
    ],
)
def test_the_files_of_an_earlier_version_follow_from_its_outputs(tmp_path, made, written):
    tables = (
        f"{name}.tsv" for name in ("lexicon", "glossary", "documents", "skipped", "unaligned")
    )
    put(tmp_path, *tables, "source_profile.toml")
    assert list(legacy.with_written(made, tmp_path).written) == written


def test_an_empty_shard_of_an_earlier_version_starts_where_the_next_does(tmp_path):
    rows = results(result_row(), first_row=7)
    shards = [results(result_row(), first_row=2), rows[:0], rows, rows[:0]]
    ready = legacy.ready_to_grow(finished_run(tmp_path, counts={"rows": 9}, links=shards))
    assert (ready.shard_starts, ready.learned_from) == ([2, 7, 7, 9], 9)


def test_a_commit_that_has_begun_is_the_run_and_whoever_comes_next_finishes_it(tmp_path):
    put(tmp_path, "links/000000.parquet", "links/000001.parquet", "old/file", data=b"old")
    put(tmp_path / STAGED, "links/000001.parquet", data=b"new")
    Commit(manifest(counts={"shards": 2}), ["links/000001.parquet"], ["old/file"]).begin(tmp_path)
    assert [file.read_bytes() for file in FinishedRun.open(tmp_path).links()] == [b"old", b"new"]
    Commit.pending(tmp_path).finish(tmp_path)
    assert [file.read_bytes() for file in FinishedRun.open(tmp_path).links()] == [b"old", b"new"]
    assert sorted(path.name for path in tmp_path.iterdir()) == ["links", "run.json"]


def test_a_staged_model_is_read_where_it_waits(tmp_path):
    put(tmp_path / STAGED, "model/model.json")
    for path in (tmp_path, tmp_path / "model"):
        with pytest.raises(InputError, match="not finished"):
            current(path)
    assert current(tmp_path / "notes.txt") == tmp_path / "notes.txt"
    Commit(manifest(), ["model/model.json"], []).begin(tmp_path)
    assert current(tmp_path / "model") == tmp_path / STAGED / "model"
    assert current(tmp_path / "pairs") == tmp_path / "pairs"


def test_removing_outputs_leaves_only_folders_that_hold_something(tmp_path):
    put(tmp_path, "beads/deep/a.txt", "links/a", "links/mine")
    remove_outputs(tmp_path, ["beads/deep/a.txt", "links/a"])
    assert [path.name for path in tmp_path.iterdir()] == ["links"]


def test_a_users_file_is_in_the_way_only_of_its_namesake(tmp_path):
    put(tmp_path, "links/ours", "links/theirs")
    ownership.require_replaceable(tmp_path, ["links/ours", "links/new"], ["links/ours"], "run")
    with pytest.raises(InputError, match="run has its own 'links/theirs'"):
        ownership.require_replaceable(tmp_path, ["links/theirs"], ["links/ours"], "run")
    with pytest.raises(InputError, match="run is not a run, but has its own 'links'"):
        ownership.require_free(tmp_path, ["links"], [], "run")


def test_an_edited_file_that_is_to_go_is_kept_under_a_free_name(tmp_path):
    sizes = {"changed.tsv": 9, "same.tsv": 1, "staying.tsv": 9, "report.html": 9}
    put(tmp_path, *sizes, "edited/changed.tsv")
    ownership.set_aside_edited(tmp_path, sizes.keys() - {"staying.tsv"}, sizes)
    assert names_under(tmp_path / "edited") == ["changed-2.tsv", "changed.tsv"]


def test_a_ledger_is_the_same_after_json(tmp_path):
    place = Place(("/a", "/b"), "stamp", "00", "inodes")
    pair = Paired("a", "b", "name", 3, 4, 1.0, 0.75)
    skipped = (Skipped("c", "unreadable", "damaged"),)
    full = Entry(5, 3, "digest", State.GONE, 0, skipped, place, pair, "reading", "tsv", "sketch")
    ledger = Ledger({"full": full, "bare": Entry()}, 20, "/run", {"/readme": "stamp"})
    write_json(tmp_path / "ledger.json", ledger.to_json())
    assert Ledger.from_json(read_json(tmp_path / "ledger.json")) == ledger


@pytest.mark.parametrize(
    ("documents", "reason", "state"),
    [(0, "unreadable", State.FAILED), (1, "unreadable", State.NEW), (0, "empty", State.NEW)],
)
def test_an_input_that_version_1_could_not_read_is_tried_again(documents, reason, state):
    fields = {"first_row": 2, "rows": 3, "digest": "d", "documents": documents}
    ledger = Ledger.from_json({"files": {"a": fields | {"skipped": [["a", reason, ""]]}}})
    entry = ledger.entries["a"]
    assert (entry.state, entry.digest is None) == (state, state == State.FAILED)
    assert ledger.next_row == 5


def test_a_place_is_parted_into_its_files_on_s3_and_on_disk():
    place = Place(("s3://bucket/a", "/b"), "etag 1:2:3", b"etag".hex() + "f" * 64)
    assert place.files() == [("s3://bucket/a", "etag", b"etag".hex()), ("/b", "1:2:3", "f" * 64)]
