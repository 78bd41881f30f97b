import shutil
from collections import Counter

import openpyxl
import pyarrow as pa
import pytest
from translate.storage.tbx import tbxfile

import alignlib
from alignlib.cli.common import open_scratch_work
from alignlib.cli.config import parse_arguments
from alignlib.formats.files import read_table, write_table
from alignlib.pipelines.glossary.corpus import LinkedCorpus
from alignlib.pipelines.glossary.extraction import extract
from alignlib.pipelines.stages.aligner import Aligner
from alignlib.pipelines.stages.judged_rows import LinkedShard
from alignlib.runs.finished import FinishedRun
from alignlib.terms.translations import Translation, merged_by_ending
from benchmarks.common import write_lines
from tests.support import CASES, tsv_of


def terms(file):
    return [(row["source"], row["target"]) for row in tsv_of(file)]


def test_terms_only_and_as_the_text_writes_them(case):
    run = case("documents/glossary-terms", "pairs.tsv", glossary=True).run
    found = terms(run / "glossary.tsv")
    assert {("non-return valve", "clapet anti-retour"), ("water inlet", "arrivée d'eau")} <= {
        *found[:5]
    }
    assert not [
        source
        for source, _ in found
        if source.lower() in ("the", "is", "return") or not source[0].isalpha()
    ]
    assert not [
        text
        for pair in terms(run / "lexicon.tsv")
        for text in pair
        if " - " in text or "' " in text
    ]
    assert [row[:2] for row in openpyxl.load_workbook(run / "glossary.xlsx").active.values][
        1:
    ] == found
    assert [
        (unit.source, unit.target)
        for unit in tbxfile.parsestring((run / "glossary.tbx").read_bytes()).units
    ] == found


def test_the_commonest_noun_is_no_function_word(case):
    run = case("documents/glossary-frequent-noun", "pairs.tsv", glossary=True).run
    assert ("valve", "阀门") in terms(run / "glossary.tsv")[:3]
    assert ("valve", "阀门") in terms(run / "lexicon.tsv")


@pytest.fixture
def uneven(tmp_path):
    """The pump is a `machine` in two rows, and plural in two."""
    lines = (CASES / "documents/glossary-terms/pairs.tsv").read_text().splitlines()
    lines += [
        f"{e} the pump.\t{f} la pompe."
        for e, f in (("Check", "Vérifiez"), ("Replace", "Remplacez"), ("Clean", "Nettoyez"))
    ]
    lines += ["=Dry the pump.\t=Séchez la machine.", "Stop the pump.\tArrêtez la machine."]
    lines += ["Clean the pumps.\tNettoyez les pompes.", "Close the pumps.\tFermez les pompes."]
    return write_lines(tmp_path / "in.tsv", lines)


def test_inflections_rivals_and_verdicts(cli, uneven, tmp_path):
    def pump(*flags):
        assert cli("lexicon", uneven, "-o", tmp_path / "run", "--overwrite", *flags).status == 0
        return next(
            row for row in tsv_of(tmp_path / "run" / "glossary.tsv") if row["source"] == "pump"
        )

    entry = pump()
    assert (entry["target"], entry["variants"], entry["rivals"].split()[0]) == (
        "pompe",
        "pumps = pompes",
        "machine",
    )
    assert all(
        cell.data_type != "f"
        for row in openpyxl.load_workbook(tmp_path / "run" / "glossary.xlsx").active
        for cell in row
    )
    assert cli("align", uneven, "--dictionary", tmp_path / "run" / "glossary.xlsx").status == 0
    verdicts = write_lines(
        tmp_path / "verdicts.tsv",
        ["source\ttarget\tverdict", "pump\tpompe\treject", "pump\tmachine\taccept"],
    )
    entry = pump("--corrections", verdicts)
    assert (entry["target"], entry["verdict"]) == ("machine", "accept")


def test_check_lists_what_stands_in_a_terms_place(cli, uneven, tmp_path):
    glossary = write_lines(tmp_path / "terms.tsv", ["pump\tpompe", "water inlet\tarrivée d'eau"])
    found = [line.split("\t")[1:4] for line in cli("check", uneven, "--glossary", glossary).lines]
    assert found == [["term", "expected", "found"], *[["pump", "pompe", "machine"]] * 2]
    assert [
        line.split("\t")[3][:7] for line in cli("check", uneven).lines if line.startswith("pump\t")
    ] == ["machine"]


@pytest.mark.parametrize(
    ("forms", "verdicts", "groups"),
    [
        (["tervek", "terv", "tervekhez", "tervezett"], {}, ["terv tervek tervekhez", "tervezett"]),
        (
            ["Schulden", "Schuldenstand", "Bau", "Bauer"],
            {},
            ["Schulden", "Schuldenstand", "Bau", "Bauer"],
        ),
        (["コンピュータ", "コンピュータ名"], {}, ["コンピュータ", "コンピュータ名"]),
        (["pompe", "pompes"], {"pompe": False}, ["pompe", "pompes"]),
        (["pompe", "pompes"], {"pompes": True}, ["pompe", "pompes"]),
    ],
)
def test_translations_that_differ_by_a_short_ending_are_one(forms, verdicts, groups):
    translations = [Translation(Counter([form]), verdict=verdicts.get(form)) for form in forms]
    assert [" ".join(sorted(merged.forms)) for merged in merged_by_ending(translations)] == groups


def test_python_and_the_command_line_make_the_same_glossary(cli, uneven, tmp_path):
    languages = "--source-lang", "en", "--target-lang", "fr"
    assert cli("lexicon", uneven, *languages, "-o", tmp_path / "run").status == 0
    written = tsv_of(tmp_path / "run/glossary.tsv")
    returned = alignlib.extract_glossary(uneven, source_lang="en", target_lang="fr").to_pylist()
    assert [(row["source"], row["target"], row["confidence"]) for row in returned] == [
        (row["source"], row["target"], float(row["confidence"])) for row in written
    ]
    assert all(0 < row["confidence"] <= 1 for row in returned)


NOUNS = {"pump": "pompe", "hose": "tuyau", "seal": "joint", "tank": "cuve", "cover": "couvercle"}
VERBS = {"Check": "Vérifiez", "Replace": "Remplacez", "Clean": "Nettoyez", "Dry": "Séchez"}
ENGLISH_FRENCH = "--source-lang", "en", "--target-lang", "fr"


def instructions():
    """Give each verb with each noun, so that every verb is more frequent than any noun."""
    return [
        f"{verb} the {noun}.\t{french_verb} le {french_noun}."
        for verb, french_verb in VERBS.items()
        for noun, french_noun in NOUNS.items()
    ]


def test_nouns_outrank_verbs_that_are_more_frequent(cli, tmp_path):
    corpus = write_lines(tmp_path / "in.tsv", instructions())
    assert cli("lexicon", corpus, *ENGLISH_FRENCH, "-o", tmp_path / "run").status == 0
    entries = tsv_of(tmp_path / "run" / "glossary.tsv")
    assert {(entry["source"], entry["target"]) for entry in entries[:5]} == NOUNS.items()
    assert [int(entry["frequency"]) for entry in entries] == [4] * 5 + [5] * 4


def test_the_glossary_counts_only_the_units_of_the_memory(cli, tmp_path):
    duplicates = instructions()[:1] * 3
    wrong_numbers = [f"Check the gauge {number}.\tVérifiez le manomètre 9." for number in range(5)]
    corpus = write_lines(tmp_path / "in.tsv", instructions() + duplicates + wrong_numbers)
    assert cli("memory", corpus, *ENGLISH_FRENCH, "-o", tmp_path / "run").status == 0
    assert len(tsv_of(tmp_path / "run" / "rejected.tsv")) == 8
    entries = tsv_of(tmp_path / "run" / "glossary.tsv")
    frequencies = {entry["source"]: int(entry["frequency"]) for entry in entries}
    assert frequencies == dict.fromkeys(NOUNS, 4) | dict.fromkeys(VERBS, 5)
    assert "gauge" not in dict(terms(tmp_path / "run" / "lexicon.tsv"))


def test_check_heeds_only_the_accepted_entries_if_there_are_any(cli, uneven, tmp_path):
    entries = ["source\ttarget\tverdict", "pump\tpompe\taccept", "water inlet\tprise\t"]
    findings = cli("check", uneven, "--glossary", write_lines(tmp_path / "terms.tsv", entries))
    assert [line.split("\t")[1] for line in findings.lines[1:]] == ["pump", "pump"]
    assert ": 2 findings" in findings.err


def test_the_glossary_is_the_same_after_six_nights_as_after_one_run(cli, tmp_path):
    inputs = tmp_path / "in"
    inputs.mkdir()
    for day in sorted((CASES / "strings/glossary-depends-on-nights/days").iterdir()):
        shutil.copy(day, inputs)
        assert cli("memory", inputs, "-o", tmp_path / "run", "--incremental").status == 0
    cli("memory", inputs, "-o", tmp_path / "run", "--retrain")
    cli("memory", inputs, "-o", tmp_path / "once")
    assert ("drain plug", "bouchon de vidange") in terms(tmp_path / "run/glossary.tsv")
    assert tsv_of(tmp_path / "run/glossary.tsv") == tsv_of(tmp_path / "once/glossary.tsv")


def test_a_short_noun_on_a_stop_list_is_a_translation(cli, tmp_path):
    nouns = {"day": "Tag", "month": "Monat", "plan": "Plan"}
    verbs = {"Choose": "Wähle", "Change": "Ändere", "Delete": "Lösche", "Check": "Prüfe"}
    lines = [
        f"{verb} the {noun}.\t{verbs[verb]} den {nouns[noun]}." for verb in verbs for noun in nouns
    ]
    corpus = write_lines(tmp_path / "in.tsv", ["en\tde", *lines])
    cli("lexicon", corpus, "-o", tmp_path / "run")
    assert ("day", "Tag") in terms(tmp_path / "run/glossary.tsv")


def test_the_same_rows_in_other_shards_give_the_same_entries(cli, uneven, tmp_path):
    cli("align", uneven, "-o", tmp_path / "run")
    rows = read_table(FinishedRun.open(tmp_path / "run").links()[0])
    aligner = Aligner.load(tmp_path / "run")
    no_lexicon = pa.table({"source": [""], "target": [""], "count": [0]})

    def entries(size):
        shards = []
        for first in range(0, len(rows), size):
            shards.append(LinkedShard(tmp_path / f"{size}-{first}.parquet"))
            write_table(shards[-1].links, rows.slice(first, size))
        corpus = LinkedCorpus(shards, aligner, ("en", "fr"), len(rows))
        with open_scratch_work(parse_arguments(["check", str(uneven)]), None) as work:
            found = extract(corpus, no_lexicon, {}, work)
        return [entry._replace(example_place=0) for entry in found]

    assert entries(1) == entries(7) == entries(len(rows)) != []
