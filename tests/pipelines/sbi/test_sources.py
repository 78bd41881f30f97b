"""Opening the SBI aligner's sources and weights, and telling one of its jobs from another."""

from pathlib import Path
from types import SimpleNamespace

import pytest

from alignlib.errors import InputError
from alignlib.options import Reading, SbiSources
from alignlib.pipelines.sbi.sources import BilingualSources, load_weights
from alignlib.translators.apertium import Apertium
from tests.pipelines.handmade import finished_run, result_row, results
from tests.support import manifest_of

EN_ES = Reading(source_lang="en", target_lang="es")


def opened(dictionaries=(), phrases=(), cache=None, reading=EN_ES, **asked):
    return BilingualSources.open(SbiSources(**asked), [*dictionaries], [*phrases], cache, reading)


def test_any_one_source_will_do_but_none_will_not():
    assert opened(spelling=True).names == ["spelling"]
    assert opened(dictionaries=[Path("in/words.tsv")]).names == ["words.tsv"]
    assert opened(phrases=[Path("in/run")]).names == ["run"]
    with pytest.raises(InputError, match="give a source"):
        opened()


def test_a_service_translates_both_sides_each_into_a_cache_of_its_own(tmp_path):
    sources = opened(cache=tmp_path, amazon=True)
    assert [direction.side for direction in sources.directions] == [0, 1]
    folders = {direction.cache.folder for direction in sources.directions}
    assert folders == {tmp_path / name for name in sources.names}
    assert len(folders) == 2
    assert not sources.cache_is_private
    assert opened(amazon=True).cache_is_private


@pytest.mark.parametrize("service", [{"amazon": True}, {"libretranslate": "http://127.0.0.1:1"}])
@pytest.mark.parametrize("codes", [("en", None), (None, "es"), ("en", "e")])
def test_a_service_needs_a_code_for_each_language(service, codes):
    with pytest.raises(InputError, match="needs --source-lang and --target-lang"):
        opened(reading=Reading(source_lang=codes[0], target_lang=codes[1]), **service)


@pytest.mark.parametrize("modes", [["eng-spa"], ["eng-spa", "spa-eng"]])
def test_apertium_is_warned_of_if_it_has_no_reverse(monkeypatch, caplog, modes):
    installed = {mode: SimpleNamespace(name=mode) for mode in modes}
    monkeypatch.setattr(
        Apertium, "both_ways", lambda mode: (installed[mode], installed.get("spa-eng"))
    )
    assert opened(apertium="eng-spa", reading=Reading()).names == modes
    assert ("no reverse of eng-spa" in caplog.text) == (len(modes) == 1)


@pytest.mark.parametrize(
    ("name", "asked", "longest"),
    [("pressure", None, 5), ("pressure", 7, 7), (None, None, 5), (None, 5, 5), (None, 2, 2)],
)
def test_weights_are_for_sub_segments_as_long_as_asked(name, asked, longest):
    assert load_weights(name, asked).longest == longest


def test_fitted_weights_cannot_be_stretched():
    with pytest.raises(InputError, match="up to 5 tokens, not 6"):
        load_weights(None, 6)


@pytest.fixture
def inputs(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("corpus.txt").write_text("red car ||| Auto rot\ncar ||| Auto\n")
    Path("words.tsv").write_text("red\trot\ncar\tAuto\n")
    Path("gold.txt").write_text("0-1 1-0\n0-0\n")
    return "corpus.txt", "--dictionary", "words.tsv"


def test_a_run_is_repeated_only_with_the_same_sources_weights_and_settings(cli, inputs):
    finished_run(Path("earlier"), links=[results(result_row())])
    command = "sbi", "align", *inputs, "--phrases", "earlier", "-o", "run"
    assert cli(*command).status == 0
    assert manifest_of(Path("run"))["counts"]["links"] == 3
    assert "already holds this run" in cli(*command).err
    assert cli(*command, "--spelling").refused("different sources")
    assert cli(*command, "--max-segment", 2).refused("different weights")
    assert cli(*command, "--symmetrize", "union").refused("different settings")
    Path("words.tsv").write_text("red\trot\n")
    assert cli(*command).refused("different sources")
    assert cli(*command, "--overwrite").status == 0
    finished_run(Path("earlier"), links=[results(result_row())] * 2)
    assert cli(*command).refused("different sources")


def test_there_may_be_as_many_folds_as_gold_pairs(cli, inputs):
    command = "sbi", "train", *inputs, "--gold", "gold.txt", "--objective", "likelihood"
    assert cli(*command, "--folds", 3, "-o", "weights.json").refused("more than the 2 pairs")
    assert "AER" in cli(*command, "--folds", 2, "-o", "weights.json").out
    assert '"pairs": 2' in Path("weights.json").read_text()


@pytest.mark.parametrize("flag", ["--context", "--no-context"])
def test_nothing_is_fitted_to_gold_pairs_that_no_source_knows(cli, inputs, flag):
    Path("words.tsv").write_text("bus\tBus\n")
    done = cli("sbi", "train", *inputs, "--gold", "gold.txt", flag, "-o", "weights.json")
    assert done.refused("nothing to fit")


def test_libretranslate_is_a_source_for_both_sides():
    sources = opened(libretranslate="http://127.0.0.1:1")
    assert [direction.side for direction in sources.directions] == [0, 1]


def test_gold_may_name_its_rows_by_their_ids(cli, tmp_path):
    (tmp_path / "c.tsv").write_text("id\tsource\ttarget\na\tred car\tAuto rot\nb\tcar\tAuto\n")
    (tmp_path / "d.tsv").write_text("car\tAuto\n")
    (tmp_path / "gold.txt").write_text("b\t0-0\n")
    files = "--gold", tmp_path / "gold.txt", "--dictionary", tmp_path / "d.tsv"
    assert cli("sbi", "train", tmp_path / "c.tsv", *files, "-o", tmp_path / "w.json").status == 0
    assert '"pairs": 1' in (tmp_path / "w.json").read_text()
