"""Edits of a memory's text, over several runs."""

import json
import shutil

import pytest

from alignlib.formats.stored.corrections import Corrections
from benchmarks.common import write_lines
from tests.pipelines.memory.test_corrections import DOOR, IN_FORCE, WAIT, entry
from tests.support import ROOT, folder_bytes, rows_of, segments_of, units_of

GATE = DOOR[0], "Abra el <portón> & entre."
TO_GATE = entry(DOOR, edited={"target": GATE[1]})
TMX = """<tmx version="1.4"><header srclang="en"/><body><tu tuid="door"><note>Checked</note>
<tuv xml:lang="en"><seg>Open the <ph x="1">&lt;b/&gt;</ph>door.</seg></tuv>
<tuv xml:lang="es"><seg>Abra la <ph x="1">&lt;b/&gt;</ph>puerta, José.</seg></tuv>
</tu></body></tmx>"""


@pytest.fixture
def run(tmp_path):
    return tmp_path / "run"


@pytest.fixture
def inputs(tmp_path):
    (tmp_path / "in").mkdir()
    write_lines(tmp_path / "in" / "a.tsv", ["en\tes", "\t".join(DOOR), "\t".join(WAIT)])
    return tmp_path / "in"


@pytest.fixture
def night(cli, inputs, run, tmp_path):
    """Extends the memory, with a file of corrections that has these lists."""

    def extend(*flags, version=3, **lists):
        if lists:
            file = tmp_path / "corrections.json"
            file.write_text(
                json.dumps({"format": "alignlib corrections", "version": version, **lists})
            )
            flags += "--corrections", file
        if not {"--retrain", "--overwrite"} & {*flags}:
            flags += ("--incremental",)
        done = cli("memory", inputs, "-o", run, "--no-glossary", "--min-score", 0, *flags)
        done.units = units_of(run / "memory.tmx") if done.status == 0 else None
        return done

    return extend


def test_an_edit_reaches_every_output_and_lasts(cli, night, inputs, run):
    night()
    assert night(edits=[TO_GATE]).units == [GATE, WAIT]
    assert "portón" in rows_of(run)[0]["target_tokens"]
    for name in ("tmx", "xliff", "tsv", "jsonl"):
        assert "portón" in cli("export", run, "--kept", "--format", name).out
    before = folder_bytes(run)
    night(edits=[TO_GATE])
    assert folder_bytes(run) == before
    write_lines(inputs / "b.tsv", ["en\tes", "\t".join(DOOR).replace(" ", "  ")])
    for flags in ((), ("--retrain",), ("--overwrite",)):
        assert night(*flags).units == [GATE, WAIT]


def test_taking_back_the_only_edit_leaves_the_rows_as_they_were(night, run):
    night()
    before = rows_of(run)
    night(edits=[TO_GATE])
    assert night(edits=[entry(DOOR, edited=None)]).units == [DOOR, WAIT]
    assert rows_of(run) == before


def test_without_the_file_in_force_the_text_is_as_it_was_read(night, run):
    night(edits=[TO_GATE])
    (run / IN_FORCE).unlink()
    assert night().units == [DOOR, WAIT]


def test_an_edit_is_not_applied_to_the_result_of_another(night):
    edits = [
        entry(DOOR, edited={"source": WAIT[0], "target": WAIT[1]}),
        entry(WAIT, edited={"source": DOOR[0], "target": DOOR[1]}),
    ]
    assert night(edits=edits).units == [WAIT, DOOR]
    assert night("--retrain").units == [WAIT, DOOR]


def test_verdicts_and_links_name_the_edited_text(night, run):
    pairs = [entry(DOOR, verdict="reject"), entry(GATE, links="1-0")]
    assert night(edits=[TO_GATE], pairs=pairs).units == [GATE, WAIT]
    assert [(link["source"], link["target"]) for link in rows_of(run)[0]["links"]] == [(1, 0)]


def test_an_edited_unit_keeps_its_notes_and_gets_its_codes_back(night, inputs, run):
    (inputs / "a.tsv").unlink()
    (inputs / "a.tmx").write_text(TMX)
    night()
    with_codes = segments_of(run / "memory.tmx")
    assert night(edits=[TO_GATE]).units == [GATE]
    assert "<note>Checked</note>" in (run / "memory.tmx").read_text()
    night(edits=[entry(DOOR, edited=None)])
    assert segments_of(run / "memory.tmx") == with_codes


def test_a_file_that_has_grown_is_known_by_its_rows_although_they_are_edited(night, inputs, run):
    night(edits=[TO_GATE, entry(WAIT, edited={"source": "Stay here."})])
    (inputs / "a.tsv").unlink()
    pairs = [DOOR, WAIT, ("Come in.", "Pase usted.")]
    write_lines(inputs / "renamed.tsv", ["en\tes", *map("\t".join, pairs)])
    night()
    assert len(rows_of(run)) == 3


def test_edits_follow_languages_that_are_turned_round(night):
    night(edits=[TO_GATE])
    turned = night("--overwrite", "--source-lang", "es", "--target-lang", "en")
    assert turned.units == [GATE[::-1], WAIT[::-1]]
    assert "the run lacks" not in turned.err


def test_an_edit_that_finds_no_row_is_named(night):
    assert "the run lacks" not in night(edits=[TO_GATE]).err
    done = night(edits=[entry(("Shut it.", "Cierre."), edited={"target": "Ciérrela."})])
    assert "1 edits are for text that the run lacks, such as 'Shut it.'" in done.err


def test_a_users_column_is_never_taken_for_the_text_before_an_edit(cli, run, tmp_path):
    corpus = write_lines(tmp_path / "a.jsonl", [json.dumps(entry(DOOR, before_review="mine"))])
    file = tmp_path / "corrections.json"
    file.write_text(
        json.dumps({"format": "alignlib corrections", "version": 3, "edits": [TO_GATE]})
    )
    done = cli("memory", corpus, "-o", run, "--corrections", file)
    assert done.status
    assert "'before_review'" in done.err


def test_an_edited_memory_that_is_read_as_a_corpus_keeps_its_edits(cli, night, run, tmp_path):
    night(edits=[TO_GATE])
    export = tmp_path / "export.parquet"
    assert cli("export", run, "--format", "parquet", "-o", export).status == 0
    file = tmp_path / "other.json"
    edits = [entry(WAIT, edited={"target": "Espere."})]
    file.write_text(json.dumps({"format": "alignlib corrections", "version": 3, "edits": edits}))
    flags = "--no-glossary", "--min-score", 0, "--source-lang", "en", "--target-lang", "es"
    cli("memory", export, "-o", tmp_path / "again", "--corrections", file, *flags)
    assert units_of(tmp_path / "again/memory.tmx")[0] == GATE


def test_a_stored_memory_with_edits_keeps_its_meaning(cli, tmp_path):
    stored = shutil.copytree(ROOT / "tests" / "stored" / "3-edits", tmp_path / "stored")
    run = stored / "run"
    in_force = Corrections.read([stored / "corrections.json"]).to_json()
    assert json.dumps(in_force, indent=2) == (run / IN_FORCE).read_text().strip()
    as_read = "Close the valve 12,", "Ventil 12 schliessen,"
    expected = units_of(run / "memory.tmx")
    assert expected[1] == (as_read[0], "Ventil 12 schließen,")
    expected[1] = as_read
    file = tmp_path / "taken-back.json"
    file.write_text(json.dumps(in_force | {"edits": [entry(as_read, edited=None)]}))
    flags = "--presplit", "--no-glossary", "--source-lang", "en", "--target-lang", "de"
    done = cli("memory", stored / "en", stored / "de", "-o", run, *flags, "--corrections", file)
    assert done.status == 0, done.err
    assert units_of(run / "memory.tmx") == expected
