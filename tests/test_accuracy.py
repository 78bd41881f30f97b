"""With default settings, each set of real gold scores within half a point of docs/figures.md."""

import json
import re

import numpy as np
import pytest

from alignlib.formats.exports.beads import read_beads
from benchmarks.common import SMALL_SETS, GoldSet
from tests.support import ROOT, rows_of

FIGURES = (ROOT / "docs" / "figures.md").read_text("utf-8")
# By the name of their row in the figures.
WORD_SETS = dict(
    zip(
        (
            *("Hansards, first 10,000", "EPPS en-es", "Europarl en-sv"),
            *("XL-WA en-es", "XL-WA en-hu", "XL-WA en-nl", "XL-WA en-ru"),
            *("KFTT en-ja", "CzEnAli en-cs"),
        ),
        (*SMALL_SETS, GoldSet("kftt-en-ja"), GoldSet("czenali-en-cs")),
        strict=True,
    )
)
SENTENCE_SETS = {
    "Text+Berg de-fr, dev": "textberg-de-fr-dev",
    "Text+Berg de-fr": "textberg-de-fr",
    "novel en-ro": "novel-en-ro",
    "ParIce en-is": "parice-en-is",
    "speeches zh-en": "speeches-zh-en",
    "MAC zh-en, dev": "mac-zh-en-dev",
    "TransRead en-fr, dev": "transread-en-fr-dev",
    "TransRead en-fr": "transread-en-fr",
}


def published(row_name, column=0):
    """Give a figure from the first row of that name."""
    cells = re.search(rf"(?m)^\| {re.escape(row_name)} \|(.*)", FIGURES)[1]
    return float(cells.split("|")[column])


@pytest.mark.parametrize("name", WORD_SETS)
def test_word_alignment_error(cli, data, tmp_path, name):
    gold_set = WORD_SETS[name]
    cli("align", gold_set.write(tmp_path / "corpus"), "-o", tmp_path / "run")
    scores = json.loads(cli("evaluate", gold_set.gold(), tmp_path / "run", "--json").out)
    assert 100 * scores["aer"] == pytest.approx(published(name), abs=0.5)


@pytest.fixture
def sentence_f1(cli, data, tmp_path):
    def measure(name, *flags):
        folder = data / "sentences" / SENTENCE_SETS[name]
        sides = folder / "source", folder / "target"
        assert cli("sentences", *sides, "--presplit", *flags, "-o", tmp_path / "run").status == 0
        return json.loads(cli("evaluate", folder / "gold", tmp_path / "run", "--json").out)["f1"]

    return measure


@pytest.mark.parametrize("name", SENTENCE_SETS)
def test_sentence_alignment_and_its_confidence(sentence_f1, data, tmp_path, name):
    assert sentence_f1(name) == pytest.approx(published(name), abs=0.005)

    gold_files = (data / "sentences" / SENTENCE_SETS[name] / "gold").iterdir()
    gold = {(file.stem, *bead) for file in gold_files for bead in read_beads(file)}
    rows = rows_of(tmp_path / "run", "pairs")
    is_right = [
        (row["document"], tuple(row["source_sentences"]), tuple(row["target_sentences"])) in gold
        for row in rows
    ]
    mean_confidence = np.mean([row["confidence"] for row in rows])
    assert mean_confidence == pytest.approx(np.mean(is_right), abs=0.05)


def test_the_svm_sentence_aligner(sentence_f1):
    name = "Text+Berg de-fr"
    assert sentence_f1(name, "--method", "svm") == pytest.approx(published(name, 1), abs=0.005)
