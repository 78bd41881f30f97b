"""Jobs that are given prepared shards or a finished run in place of a corpus."""

import shutil

import pytest

from tests.support import rows_of


@pytest.fixture
def raw(tmp_path):
    file = tmp_path / "raw.txt"
    file.write_text("Stop, pump. ||| Halt, Pumpe.\nOpen the red valve now. ||| Ventil auf.\n" * 3)
    return file


@pytest.mark.parametrize("flags", [("--tokenize",), ("--max-length", 2)])
def test_prepared_shards_are_tokenised_as_the_models_text_was(cli, raw, tmp_path, flags):
    cli("prepare", raw, "-o", tmp_path / "shards")
    cli("train", raw, *flags, "-o", tmp_path / "model")
    for corpus, run in ((raw, "of file"), (tmp_path / "shards", "of shards")):
        assert cli("align", corpus, "--model", tmp_path / "model", "-o", tmp_path / run).status == 0
    assert rows_of(tmp_path / "of shards") == rows_of(tmp_path / "of file")


def test_tags_are_projected_from_prepared_shards(cli, raw, tmp_path):
    raw.write_text(raw.read_text().replace("pump", "<b>pump</b>"))
    cli("prepare", raw, "-o", tmp_path / "shards")
    assert cli("project", tmp_path / "shards").lines == cli("project", raw).lines


@pytest.mark.parametrize("flag", [("--limit", 2), ("--model", "elsewhere")])
def test_a_check_of_a_run_names_the_flags_that_it_cannot_honour(cli, raw, tmp_path, flag):
    cli("align", raw, "-o", tmp_path / "run")
    assert f"already aligned, so {flag[0]} is not" in cli("check", tmp_path / "run", *flag).err


def test_a_check_of_a_memory_is_of_its_units(cli, tmp_path):
    (tmp_path / "in.txt").write_text("the pump ||| the pump\nthe pump ||| der Motor\n")
    (tmp_path / "terms.tsv").write_text("pump\tPumpe\n")
    cli("memory", tmp_path / "in.txt", "--no-glossary", "-o", tmp_path / "run")
    _, *findings = cli("check", tmp_path / "run", "--glossary", tmp_path / "terms.tsv").lines
    assert [finding.split("\t")[5] for finding in findings] == ["der Motor"]


def test_terms_too_long_to_be_found_are_named(cli, raw, tmp_path):
    terms = tmp_path / "terms.tsv"
    terms.write_text(f"source\ttarget\tverdict\n{'very ' * 16}long\tlang\taccept\n")
    assert "over 16 tokens" in cli("check", raw, "--glossary", terms).err
    assert "over 12 tokens" in cli("lexicon", raw, "--corrections", terms, "-o", tmp_path / "a").err


def test_repeating_a_run_that_has_lost_a_folder_says_so(cli, raw, tmp_path):
    command = "align", raw, "-o", tmp_path / "run"
    cli(*command)
    assert "lacks" not in cli(*command).err
    shutil.rmtree(tmp_path / "run" / "links")
    assert "lacks links; --overwrite" in cli(*command).err
