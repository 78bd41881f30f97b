"""Data that earlier releases wrote still opens, and means the same. Never regenerate these files."""

import pyarrow.parquet as pq
import pytest

from alignlib.arrays import whole
from alignlib.formats.translation_cache import read_keys
from alignlib.formats.weights_file import read_weights
from alignlib.sbi.keys import stem_keys, text_keys
from tests.support import ROOT

STORED = ROOT / "tests" / "stored"
pytestmark = pytest.mark.parametrize("version", ["1"])


@pytest.mark.parametrize("method", ["joint", "hmm", "combined-compositional"])
def test_a_model_repeats_its_runs_links(cli, version, method):
    run = STORED / version / method
    links = cli("export", run).lines
    assert links[5] == "0-0 1-1 2-2 3-3 4-4"
    for corpus in (STORED / "corpus.txt", STORED / version / "prepared"):
        assert cli("align", corpus, "--model", run / "model").lines == links


def test_cached_keys_are_still_those_of_their_texts(version):
    files = list((STORED / version / "cache").glob("*/*.parquet"))
    assert files
    for file in files:
        texts, (keys, stems) = whole(pq.read_table(file)["text"]), read_keys(file)
        assert (keys[0].tolist(), stems[0].tolist()) == (
            text_keys(texts).tolist(),
            stem_keys(texts).tolist(),
        )


def test_weights_open(version):
    weights = read_weights(STORED / version / "weights.json")
    assert (weights.longest, weights.context.all()) == (5, True)
