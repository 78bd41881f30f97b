import csv
import json

import pyarrow.parquet as pq
import pytest
from translate.storage.tbx import tbxfile

from alignlib.pipelines.stages import prepare
from benchmarks.lexicon import SWEDISH, measures
from tests.support import folder_bytes, tsv_of

EN_SV = ("--source-lang", "en", "--target-lang", "sv")


@pytest.fixture
def extract(cli, corpus, tmp_path):
    """Run on the synthetic corpus and some more pairs. Gives each link type's row."""

    def extract(more, *flags):
        file = corpus.write(tmp_path / "in")
        file.write_text("".join(f"{line}\n" for line in more) + file.read_text())
        outcome = cli("lexicon", file, "-o", tmp_path / "run", "--overwrite", *flags)
        assert outcome.status == 0, outcome.err
        rows = pq.read_table(tmp_path / "run" / "lexicon.parquet").to_pylist()
        return {(row["source"], row["target"]): row for row in rows}

    return extract


@pytest.fixture
def around(corpus):
    """Each pair of terms inside a different synthetic sentence pair."""
    return lambda *terms: [
        f"{corpus.source[k]} {e} {corpus.source[k + 50]} ||| {corpus.target[k]} {f} {corpus.target[k + 50]}"
        for k, (e, f) in enumerate(terms)
    ]


@pytest.mark.parametrize("preset", ["B", "AM-W", "AM"])
def test_the_known_lexicon_is_found(extract, corpus, cli, tmp_path, preset):
    found = extract([], "--preset", preset, "--no-phrases", *EN_SV)
    assert set(corpus.lexicon.items()) <= found.keys()
    (tmp_path / "gold").write_text("\n".join(corpus.gold))
    assert (
        json.loads(cli("evaluate", tmp_path / "gold", tmp_path / "run", "--json").out)["aer"] < 0.02
    )


def test_a_multi_word_term_links_to_a_compound(extract, around, cli, tmp_path):
    more = ["file manager . ||| filhanterare .", *around(*[("file manager", "filhanterare")] * 9)]
    row = extract(more, *EN_SV)["file manager", "filhanterare"]
    assert (row["count"], row["rule"], row["example_target"]) == (10, "t-score", "filhanterare .")
    assert cli("export", tmp_path / "run").lines[0].startswith("0-0 1-0")
    assert ("file manager", "filhanterare") not in extract(more, "--no-phrases", *EN_SV)


def test_supplied_terms_may_hold_closed_class_words(extract, around, tmp_path):
    (tmp_path / "terms").write_text("point of\n")
    more = around(*[("point of", "ordningsfråga")] * 9)
    assert ("point of", "ordningsfråga") in extract(
        more, "--source-terms", tmp_path / "terms", *EN_SV
    )


def test_morphology_reaches_rare_forms_in_both_directions(extract, around):
    more = around(*[("car", "bil")] * 9, ("car", "bilen"), ("cars", "bilar"))
    found = extract(more, "--no-last-word", *EN_SV)
    assert [found[pair]["rule"] for pair in (("car", "bilen"), ("cars", "bilar"))] == [
        "morphology",
        "reversed",
    ]
    assert ("cars", "bilar") not in extract(more, "--no-last-word", "--no-morphology", *EN_SV)


def test_the_sentence_rules_need_no_frequency(extract, around):
    more = [
        "Settings : ||| Inställningar",
        "setup directory ||| installationskatalog",
        *around(("rare", "sällsynt")),
    ]
    found = extract(more, "--no-anchors", *EN_SV)
    assert found["Settings", "Inställningar"]["rule"] == "single expression"
    assert found["setup directory", "installationskatalog"]["rule"] == "single expression"
    assert found["rare", "sällsynt"]["rule"] == "last word"


def test_classes_link_only_within_themselves(extract, around):
    more = around(
        *[("and", "hus")] * 9,
        *[("with", "jag")] * 9,
        *[("does", "gör")] * 9,
        *[("or", "eller")] * 9,
    )
    pairs = {("and", "hus"), ("with", "jag"), ("does", "gör"), ("or", "eller")}
    assert pairs & extract(more, *EN_SV).keys() == {("or", "eller")}
    assert pairs <= extract(more, "--no-classes", *EN_SV).keys()


def test_distance_and_weights_keep_far_words_apart(extract, corpus):
    more = [
        f"first {e} ||| {f} sist"
        for e, f in zip(corpus.source[:20], corpus.target[:20], strict=True)
    ]
    flags = ("--no-last-word", "--no-phrases", *EN_SV)
    assert ("first", "sist") in extract(more, "--no-weights", *flags)
    assert ("first", "sist") not in extract(more, "--no-weights", "--max-distance", 2, *flags)
    assert ("first", "sist") not in extract(more, "--position-weights", "2,1,0", *flags)


def test_anchors_tell_repeated_closed_class_words_apart(extract, around, corpus, cli, tmp_path):
    a, x = next(iter(corpus.lexicon.items()))
    more = [
        f"q q q or {a} q q q q ||| z z z eller z z z z z eller {x}",
        *around(*[("or", "eller")] * 9),
    ]
    for flag, link in (("--anchors", "3-9"), ("--no-anchors", "3-3")):
        extract(more, flag, *EN_SV)
        assert link in cli("export", tmp_path / "run").lines[0].split()


def test_corrections_are_honoured_and_the_lexicon_is_a_dictionary(extract, corpus, cli, tmp_path):
    wrong, right = list(corpus.lexicon.items())[:2]
    more = ["a b red tape ||| byråkrati c d", f"{wrong[0]} ||| {wrong[1]}"]
    extract(more, *EN_SV)
    edited = (
        (tmp_path / "run" / "lexicon.tsv")
        .read_text()
        .replace(f"{wrong[1]}\t\t", f"{wrong[1]}\tReject\t")
    )
    (tmp_path / "edited").write_text(
        edited + "red tape\tbyråkrati\taccept\nnever seen\taldrig sedd\taccept\n"
    )
    found = extract(more, "--corrections", tmp_path / "edited", *EN_SV)
    assert wrong not in found
    assert [
        found[pair]["count"] for pair in (("red tape", "byråkrati"), ("never seen", "aldrig sedd"))
    ] == [1, 0]
    assert found["red tape", "byråkrati"]["verdict"] == "accept"

    (tmp_path / "pair").write_text(f"{wrong[0]} {right[0]} ||| {wrong[1]} {right[1]}\n")
    assert cli(
        "sbi",
        "align",
        tmp_path / "pair",
        "--dictionary",
        tmp_path / "edited",
        "--weights",
        "pressure",
    ).lines == ["1-1"]
    assert cli(
        "align", tmp_path / "pair", "--dictionary", tmp_path / "run" / "lexicon.tsv"
    ).lines == ["0-0 1-1"]
    again = ("lexicon", tmp_path / "in", "-o", tmp_path / "run", "--overwrite", "--corrections")
    assert cli(*again, tmp_path / "run" / "lexicon.tsv").refused("verdicts lost")
    (tmp_path / "edited").write_text("a\tb\taccept\nc\td\tmaybe\n")
    assert cli(*again, tmp_path / "edited").refused("edited, line 2", "maybe")


def test_text_stays_text_in_every_format(extract, around, tmp_path):
    term = '=sum("<b>&\x01'
    found = extract(around(*[(term, "@cell")] * 9, *[("car", "bil")] * 9, ("car", "bilen")), *EN_SV)
    with (tmp_path / "run" / "lexicon.tsv").open(newline="") as file:
        header, *rows = csv.reader(file, delimiter="\t")
    assert (header[:2], len(rows)) == (["source", "target"], len(found))
    assert [f"'{term}", "'@cell"] in [row[:2] for row in rows]
    assert [row[1] for row in rows if row[0] == "car"] == ["bil", "bilen"]
    units = tbxfile.parsefile(str(tmp_path / "run" / "lexicon.tbx")).units
    assert {(u.source, u.target) for u in units} == {(e.replace("\x01", ""), f) for e, f in found}


def test_shards_and_workers_change_nothing(extract, around, tmp_path, monkeypatch):
    more = ["", *around(*[("file manager", "filhanterare")] * 9, ("rare", "sällsynt"))]
    expected = extract(more, "--workers", 1), pq.read_table(tmp_path / "run" / "links")
    monkeypatch.setattr(prepare, "SHARD_ROWS", 70)
    assert (extract(more, "--workers", 3), pq.read_table(tmp_path / "run" / "links")) == expected


def test_the_profiles_that_a_run_used_can_be_edited_and_given_back(extract, cli, tmp_path):
    derived = extract([])
    for side in ("source", "target"):
        (tmp_path / side).write_bytes(folder_bytes(tmp_path / "run")[f"{side}_profile.toml"])
    assert (
        extract(
            [], "--source-profile", tmp_path / "source", "--target-profile", tmp_path / "target"
        )
        == derived
    )
    for text, cause in (
        ("sufixes = []", "sufixes"),
        ('suffixes = ["s"]', "list of lists"),
        ("note = ", "TOML"),
    ):
        (tmp_path / "source").write_text(text)
        assert cli(
            "lexicon",
            tmp_path / "in",
            "-o",
            tmp_path / "x",
            "--source-profile",
            tmp_path / "source",
        ).refused(cause)


def test_a_corpus_with_nothing_to_link_gives_an_empty_lexicon(cli, tmp_path):
    (tmp_path / "in").write_text("a b c d e ||| v w x y z\n")
    assert cli("lexicon", tmp_path / "in", "-o", tmp_path / "run").status == 0
    assert len((tmp_path / "run" / "lexicon.tsv").read_text().splitlines()) == 1


def test_english_and_swedish(cli, data, tmp_path):
    cli("lexicon", SWEDISH.write(tmp_path / "in"), "-o", tmp_path / "run", *EN_SV)
    found = measures(tmp_path / "run", SWEDISH.gold(), tmp_path / "no dictionary")
    assert found["link precision, gold pairs"] >= 90
    assert found["source tokens linked, gold pairs"] >= 55


def test_a_phrase_is_spaced_as_the_text_writes_it(extract, around):
    found = extract(around(*[("hand-pump", "handpump")] * 9), "--tokenize", *EN_SV)
    assert ("hand-pump", "handpump") in found


def test_an_accepted_pair_leaves_no_single_expression_behind(cli, tmp_path):
    (tmp_path / "in.txt").write_text("bank holiday ||| Ufer Weg\nred car ||| rotes Auto\n")
    (tmp_path / "terms.tsv").write_text("source\ttarget\tverdict\nbank\tUfer\taccept\n")
    flags = "--preset", "B", "--corrections", tmp_path / "terms.tsv"
    assert cli("lexicon", tmp_path / "in.txt", *flags, "-o", tmp_path / "run").status == 0
    assert [row["source"] for row in tsv_of(tmp_path / "run" / "lexicon.tsv")] == ["bank"]
