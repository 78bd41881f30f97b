"""Small files as translation tools write them, in `tests/cases/pairs`."""

import re

import pyarrow.parquet as pq
import pytest
from translate.storage.xliff import xlifffile

from tests.support import CASES, tsv_of

EN_DE = "--source-lang en --target-lang de"
WINDOW = "The baker opens the window.", "Der Bäcker öffnet das Fenster."
BOAT = "The boat is red.", "Perahu itu merah."


@pytest.mark.parametrize(
    ("name", "arguments", "units", "languages", "pair"),
    [
        (
            "memory-drops-tags",
            "in.tmx",
            4,
            "en-GB de-DE",
            ("The pilot buys tickets.", "Der Pilot kauft Fahrkarten."),
        ),
        ("break-joins-words", "in.tmx", 3, "en-GB de-DE", ("Ticket Price", "Fahrkarte Preis")),
        ("break-joins-words", "in.xlf", 2, "en-GB de-DE", ("The red boat", "Das rote Boot")),
        ("memoq-tracked-deletion", "in.mqxliff", 2, "en-GB de-DE", WINDOW),
        ("unapproved-segments", "in.xlf", 1, "en-GB de-DE", WINDOW),
        ("unapproved-segments", "in.sdlxliff", 1, "en-GB de-DE", WINDOW),
        ("unapproved-segments", "in.sdlxliff --keep-unapproved", 3, "en-GB de-DE", WINDOW),
        (
            "sdl-locked-text",
            "in.sdlxliff",
            2,
            "en-GB de-DE",
            (
                "The pilot boards the Seagull Express at noon.",
                "Der Pilot besteigt mittags den Seagull Express.",
            ),
        ),
        (
            "wrong-regional-column",
            "in.csv --source-lang en --target-lang pt-BR",
            3,
            "en pt-BR",
            ("The bus is full.", "O ônibus está cheio."),
        ),
        (
            "sides-swapped",
            "terms.csv --source-lang en --target-lang sw",
            4,
            "en sw",
            ("new boat", "mashua mpya"),
        ),
        ("region-dropped", f"in.tmx {EN_DE}", 6, "en-GB de-CH", WINDOW),
        (
            "region-dropped",
            "in.xlf --source-lang English --target-lang deu",
            6,
            "en-GB de-CH",
            WINDOW,
        ),
        (
            "second-translation-lost",
            "in.tmx",
            3,
            "en-GB de-DE",
            (WINDOW[0], "Der Bäcker macht das Fenster auf."),
        ),
        ("short-strings-rejected", "in.csv", 8, "en de", ("Harbour", "Hafen")),
        ("two-tab-files", f"a.txt b.txt {EN_DE}", 10, "en de", WINDOW),
        (
            "excel-tab-text",
            f"in.txt {EN_DE}",
            4,
            "en de",
            ("Open the window.\nClose the gate.", "Fenster öffnen.\nTor schließen."),
        ),
        ("indonesian-column", "in.csv --source-column en --target-column id", 3, "en id", BOAT),
        ("indonesian-column", "in.jsonl --source-lang en --target-lang id", 3, "en id", BOAT),
        (
            "control-reference",
            "emoji.tmx",
            3,
            "en-GB de-DE",
            ("The pilot smiles 😀", "Der Pilot lächelt 😀"),
        ),
        ("xliff-several-targets", f"in.xlf {EN_DE}", 3, "en-GB de-DE", WINDOW),
        ("xliff-several-targets", f"folder {EN_DE}", 3, "en-GB de-DE", WINDOW),
        ("gettext-po", "de.po --source-lang en", 6, "en de", WINDOW),
        ("json-array", "in.json", 6, "en de", WINDOW),
        ("zipped-memory", "in.zip", 30, "en-GB de-DE", WINDOW),
        ("no-seg", "in.tmx", 6, "en-GB de-DE", WINDOW),
    ],
)
def test_what_the_memory_holds(case, name, arguments, units, languages, pair):
    done = case(f"pairs/{name}", arguments)
    assert (len(done.units), done.languages, pair in done.pairs) == (units, languages, True)
    assert "too small to score" in done.err


def test_a_folder_of_mixed_languages_is_refused_by_name(case):
    assert case("pairs/folder-languages-merged", "languages").refused("b.csv", "en and pt")
    assert case("pairs/folder-languages-merged", "regions").refused("b.csv", "pt-BR")


@pytest.mark.parametrize("dictionary", ["spaces.txt", "comment.txt"])
def test_dictionaries_with_spaces_or_a_comment(case, dictionary):
    assert len(case("pairs/dictionary-forms", f"in.txt --dictionary {dictionary}").units) == 8


def test_of_duplicates_the_newest_is_kept_with_its_properties(case):
    done = case("pairs/memory-drops-metadata", "in.tmx")
    assert [(row["reason"], row["id"]) for row in tsv_of(done.run / "rejected.tsv")] == [
        ("duplicate", "a")
    ]
    assert (
        '"c" changedate="20250102T090000Z" changeid="otto">\n <prop type="x-client">Hill'
        in done.tmx
    )


def test_conflicts_are_sources_with_differing_targets(case):
    done = case("pairs/second-translation-lost", "in.tmx --conflicts")
    listed = [(row["source"], row["target"]) for row in tsv_of(done.run / "conflicts.tsv")]
    assert listed == [WINDOW, (WINDOW[0], "Der Bäcker macht das Fenster auf.")]


def test_exports_show_verdicts_or_hold_the_kept_pairs(cli, case, tmp_path):
    done = case("pairs/export-keeps-rejected", "in.tsv")

    def export(kind, *flags):
        assert cli("export", done.run, "--format", kind, "-o", tmp_path / kind, *flags).status == 0
        return tmp_path / kind

    verdicts = ["ok", "ok", "ok", "duplicate", "copy"]
    assert [row["verdict"] for row in tsv_of(export("tsv"))] == verdicts
    assert pq.read_table(export("parquet"))["verdict"].to_pylist() == verdicts
    assert (
        len(tsv_of(export("tsv", "--kept"))) == len(pq.read_table(export("parquet", "--kept"))) == 3
    )
    assert [
        (unit.source, unit.target) for unit in xlifffile.parsefile(str(export("xliff"))).units
    ] == done.units
    export("parallel")
    sides = (
        (tmp_path / f"parallel.{language}").read_text().splitlines() for language in ("en", "de")
    )
    assert list(zip(*sides, strict=True)) == done.units


def test_fast_align_counts_tokens_between_plain_spaces(cli):
    corpus = CASES / "pairs" / "fast-align-nbsp" / "in.txt"
    assert "6" not in cli("fast_align", "-i", corpus, "-d", "-o", "-v").lines[0]


def test_numbers_that_are_written_differently_are_kept(case):
    done = case("pairs/number-match-rejected", "in.tsv")
    assert (len(done.units), done.reasons) == (3, [])


def test_the_same_pair_for_another_region_is_no_duplicate(cli, tmp_path):
    units = "".join(
        f'<tu><tuv xml:lang="en-GB"><seg>{WINDOW[0]}</seg></tuv>'
        f'<tuv xml:lang="{language}"><seg>{WINDOW[1]}</seg></tuv></tu>'
        for language in ("de-DE", "de-CH", "de-CH")
    )
    memory = tmp_path / "in.tmx"
    memory.write_text(f'<tmx version="1.4"><header srclang="en-GB"/><body>{units}</body></tmx>')
    run = tmp_path / "run"
    assert cli("memory", memory, *EN_DE.split(), "--no-glossary", "-o", run).status == 0
    assert re.findall('xml:lang="(de.*?)"', (run / "memory.tmx").read_text()) == ["de-DE", "de-CH"]
    rejected = [(row["reason"], row["origin"]) for row in tsv_of(run / "rejected.tsv")]
    assert rejected == [("duplicate", "in.tmx:3")]
