"""Corrections over several runs of one memory."""

import json
import re

import pytest

from alignlib.formats.stored.corrections import Corrections
from benchmarks.common import write_lines
from tests.support import CASES, ROOT, folder_bytes, rows_of, tsv_of, units_of

DOOR = "Open the door.", "Abra la puerta, José."
WAIT = "Wait here.", "Espere aquí."
IN_FORCE = "corrections-in-force.json"


def entry(pair, **said):
    return {"source": pair[0], "target": pair[1], **said}


@pytest.fixture
def written(tmp_path):
    """Writes a new file of corrections."""

    def write(*pairs, version=2, **lists):
        file = tmp_path / f"corrections-{len(list(tmp_path.glob('*.json')))}.json"
        values = {"format": "alignlib corrections", "version": version, "pairs": pairs, **lists}
        file.write_text(json.dumps(values))
        return file

    return write


@pytest.fixture
def night(cli, tmp_path):
    """Extends a memory that has the pair DOOR in three spellings."""
    spellings = [DOOR[1], DOOR[1].replace(" ", " \xa0"), DOOR[1].replace("é", "e\u0301")]
    lines = ["en\tes", *(f"{DOOR[0]}\t{target}" for target in spellings), "\t".join(WAIT)]
    (tmp_path / "in").mkdir()
    write_lines(tmp_path / "in" / "a.tsv", lines)

    def run(*files):
        flags = [word for file in files for word in ("--corrections", file)]
        flags += ["--incremental", "--no-glossary", "--min-score", 0]
        done = cli("memory", tmp_path / "in", "-o", tmp_path / "run", *flags)
        assert done.status == 0, done.err
        done.units = units_of(tmp_path / "run" / "memory.tmx")
        return done

    return run


def test_verdicts_on_terms_leave_those_on_pairs_in_force(cli, tmp_path):
    case = CASES / "runs" / "glossary-verdicts-wipe-review"
    for name in ("c.json", "terms.tsv"):
        assert (
            cli("memory", case / "in.tsv", "-o", tmp_path, "--corrections", case / name).status == 0
        )
    assert "Boot" not in (tmp_path / "memory.tmx").read_text()
    verdicts = {row["source"]: row["verdict"] for row in tsv_of(tmp_path / "glossary.tsv")}
    assert verdicts["boat"] == "accept"


def test_a_rejected_pair_does_not_return_in_another_spelling(night, written):
    assert night().units == [DOOR, WAIT]
    assert night(written(entry(DOOR, verdict="reject"))).units == [WAIT]


@pytest.mark.parametrize("verdict", ["accept", None])
def test_a_later_file_takes_a_verdict_back_in_any_spelling(night, written, verdict):
    assert night(written(entry(DOOR, verdict="reject"), entry(WAIT, verdict="reject"))).units == []
    spaced = DOOR[0].replace(" ", "  "), DOOR[1]
    assert night(written(entry(spaced, verdict=verdict))).units == [DOOR]
    assert night().units == [DOOR]


def test_the_same_file_every_night_changes_nothing(night, written, tmp_path):
    joined = f"{DOOR[0]} {WAIT[0]}", f"{DOOR[1].replace('é', 'e' + chr(0x301))} {WAIT[1]}"
    file = written(entry(DOOR, verdict="reject"), beads=[[entry(joined)]])
    assert night(file).units == [joined]
    before = folder_bytes(tmp_path / "run")
    night(file)
    assert folder_bytes(tmp_path / "run") == before


def test_without_the_file_in_force_none_are(night, written, tmp_path):
    night(written(entry(DOOR, verdict="reject")))
    (tmp_path / "run" / IN_FORCE).unlink()
    done = night()
    assert done.units == [DOOR, WAIT]
    assert "no earlier corrections are in force" in done.err
    assert "in force" not in night().err


@pytest.mark.parametrize(
    ("version", "said", "verdicts", "links"),
    [
        (2, {"verdict": None}, {}, {DOOR: "0-0"}),
        (2, {"links": None}, {DOOR: False}, {}),
        (2, {}, {DOOR: False}, {DOOR: "0-0"}),
        (1, {"verdict": None, "links": "1-1"}, {DOOR: False}, {DOOR: "1-1"}),
        (1, {"verdict": "accept", "links": None}, {DOOR: True}, {DOOR: "0-0"}),
    ],
)
def test_only_a_null_of_version_2_takes_back(written, version, said, verdicts, links):
    first = written(entry(DOOR, verdict="reject", links="0-0"))
    found = Corrections.read([first, written(entry(DOOR, **said), version=version)])
    assert (found.verdicts, found.links) == (verdicts, links)


def test_a_null_that_does_nothing_is_pointed_out(night, written):
    assert '"version": 2' in night(written(entry(DOOR, verdict=None), version=1)).err


def test_an_empty_file_is_pointed_out(night, tmp_path):
    (file := tmp_path / "corrections.json").touch()
    assert "corrects nothing" in night(file).err


def test_an_unmarked_term_says_nothing_and_a_null_takes_back(written, tmp_path):
    header = "source\ttarget\tverdict"
    judged = write_lines(tmp_path / "1.tsv", [header, "boat\tBoot\taccept", "tent\tZelt\taccept"])
    fresh = write_lines(tmp_path / "2.tsv", [header, "boat\tBoot\t", "Tent\tZelt\treject"])
    assert Corrections.read([judged, fresh]).terms == {
        ("boat", "Boot"): True,
        ("Tent", "Zelt"): False,
    }
    taken_back = written(terms=[entry(("Boat", "Boot"), verdict=None)])
    assert Corrections.read([judged, taken_back]).terms == {("tent", "Zelt"): True}


def test_what_an_earlier_release_had_in_force_keeps_its_digest():
    file = ROOT / "tests" / "stored" / "2" / "trees" / IN_FORCE
    assert json.dumps(Corrections.read([file]).to_json(), indent=2) == file.read_text().strip()


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be"])
def test_a_file_that_an_editor_has_recoded_is_read(written, encoding):
    file = written(entry(DOOR, verdict="reject"))
    file.write_text(file.read_text(), encoding)
    assert Corrections.read([file]).verdicts == {DOOR: False}


@pytest.mark.parametrize("verdict", ["maybe", False, []])
def test_an_unknown_verdict_is_named(written, verdict):
    with pytest.raises(ValueError, match=r'Open the door.* must be "accept", "reject" or null'):
        Corrections.read([written(entry(DOOR, verdict=verdict))])


def unit_ids(cli, run):
    xliff = cli("export", run, "--format", "xliff").out
    tmx = (run / "memory.tmx").read_text()
    return re.findall('<tu tuid="(.*?)"', tmx), re.findall('<trans-unit id="(.*?)"', xliff)


def test_the_parts_of_a_split_row_have_ids_that_last(cli, written, tmp_path):
    case = CASES / "runs" / "split-repeats-ids"
    run = tmp_path / "run"
    command = "memory", case / "in.tsv", "-o", run, "--no-glossary", "--corrections"
    for file in (case / "c.json", written(entry(DOOR, verdict="reject"))):
        assert cli(*command, file).status == 0
        assert unit_ids(cli, run) == (["0", "0+1", "1", "2", "3"],) * 2
    halves = [entry(("The teacher", "Der Lehrer")), entry(("buys the boat.", "kauft das Boot."))]
    for file in (written(beads=[halves]), written(entry(DOOR, verdict=None))):
        done = cli(*command, file)
        assert "the run lacks" not in done.err
        tmx_ids, xliff_ids = unit_ids(cli, run)
        assert tmx_ids == ["0", "0+2", "0+1", "1", "2", "3"]
        assert len(set(xliff_ids)) == 6
    assert [row["row"] for row in rows_of(run)] == [0, 0, 0, 1, 2, 3]
