"""What `lexicon` reads beside its corpus, and when it takes a folder's run for the same job."""

import pytest

from alignlib.errors import InputError
from alignlib.formats.stored.profile import read_profile, shipped_profile
from alignlib.linker.settings import LinkerSettings
from alignlib.options import Reading, Tokenizing
from alignlib.pipelines.lexicon.job import LexiconJob
from alignlib.pipelines.stages.corpus_input import CorpusInput
from tests.support import manifest_of, rows_of, synthetic, tsv_of

NO_FILES = (None, None)


def job_of(profiles=NO_FILES, terms=NO_FILES, phrases=True, **reading):
    corpus = CorpusInput([], Reading(**reading), Tokenizing())
    return LexiconJob(corpus, LinkerSettings(phrases=phrases), profiles, terms, [])


def test_a_language_has_its_shipped_profile_if_there_is_one():
    profiles = job_of().read_profiles(("en", "fi"))
    assert profiles == [read_profile(shipped_profile("en")), None]


def test_the_users_profile_wins_and_is_read_in_the_given_encoding(tmp_path):
    file = tmp_path / "profile.toml"
    file.write_text('note = "für Tests"', encoding="latin-1")
    source, target = job_of((None, file), encoding="latin-1").read_profiles((None, "de"))
    assert source is None
    assert target.note == "für Tests"


def test_terms_are_the_lines_that_are_not_blank(tmp_path):
    file = tmp_path / "terms.txt"
    file.write_text("rote Rübe\n \n\nsaure Gurke\n", encoding="latin-1")
    terms = job_of(terms=(None, file), encoding="latin-1").read_terms()
    assert terms == [[], ["rote Rübe", "saure Gurke"]]


def test_terms_for_either_side_need_the_phrase_module(tmp_path):
    file = tmp_path / "terms.txt"
    file.write_text("sea horse\n")
    assert job_of(phrases=False).read_terms() == [[], []]
    with pytest.raises(InputError, match="give --phrases"):
        job_of(terms=(file, None), phrases=False).read_terms()


def test_a_run_counts_its_results_and_is_repeated_only_by_the_same_job(cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    run = tmp_path / "run"
    command = "lexicon", synthetic(40).write(tmp_path / "in"), "--source-lang", "en", "-o", run
    assert cli(*command).status == 0
    counts = manifest_of(run)["counts"]
    assert counts["links"] == sum(len(row["links"]) for row in rows_of(run))
    assert counts["link_types"] == len(tsv_of(run / "lexicon.tsv"))
    assert counts["terms"] == len(tsv_of(run / "glossary.tsv"))
    assert "already holds this run" in cli(*command).err

    (tmp_path / "terms.txt").write_text("sea horse\n")
    (tmp_path / "profile.toml").write_text('note = "mine"')
    (tmp_path / "verdicts.tsv").write_text("source\ttarget\tverdict\ndog\tHund\taccept\n")
    assert cli(*command, "--rounds", 2).refused("different settings")
    assert cli(*command, "--source-terms", "terms.txt").refused("different terms")
    assert cli(*command, "--source-profile", "profile.toml").refused("different profiles")
    assert cli(*command, "--corrections", "verdicts.tsv").refused("different corrections")
    assert cli(*command, "--corrections", run / "lexicon.tsv").refused("its verdicts lost")
