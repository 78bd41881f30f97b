"""What the SBI aligner asks its translators, what that costs, and which entries it gets."""

from dataclasses import dataclass, field, replace

import pyarrow as pa
import pytest

from alignlib.errors import InputError
from alignlib.formats.stored.translation_cache import TranslationCache
from alignlib.options import Decoding, Reading
from alignlib.pipelines.sbi import entries, gathering
from alignlib.pipelines.sbi.gathering import Bill, Gatherer, table_for
from alignlib.pipelines.sbi.on_the_fly import OnTheFly
from alignlib.pipelines.sbi.segments import Join, distinct_segments
from alignlib.pipelines.sbi.sources import BilingualSources, Direction
from alignlib.pipelines.stages.tokenizing import tokenize_pairs
from alignlib.sbi.weights import Weights, source_bit
from alignlib.words.keys import stem_keys, text_keys
from tests.pipelines.handmade import (
    AT_SPACES,
    facts_of,
    finished_run,
    pair_table,
    result_row,
    results,
    stored_shards,
    work_in,
)
from tests.support import lines_of

NO_SOURCES = BilingualSources([], [], [], False, Reading(), cache_is_private=False)


@dataclass
class Translator:
    """Knows the texts of `translations`, and remembers all that it was asked."""

    name: str
    translations: dict[str, str] = field(default_factory=dict)
    is_billed: bool = True
    source: str = "amazon"
    asked: list[str] = field(default_factory=list)

    def translate(self, texts):
        self.asked += texts
        return (self.translations.get(text, "") for text in texts)


def translated_by(folder, *translators):
    """The first translates the source, and any second one the target."""
    directions = [
        Direction(translator, side, TranslationCache(folder / translator.name))
        for side, translator in enumerate(translators)
    ]
    return replace(NO_SOURCES, directions=directions)


def tokenized(*lines):
    return tokenize_pairs(pair_table(*lines), AT_SPACES)


def entry(source, target, voucher="amazon", keys_of=text_keys):
    return *keys_of(pa.array([source, target])).tolist(), source_bit(voucher)


def entries_in(tables, shards):
    return set(map(tuple, table_for(tables, shards).entries.tolist()))


@pytest.fixture
def work(tmp_path):
    return work_in(tmp_path)


@pytest.fixture
def shards(tmp_path):
    """Their sources have `red`, `car` and `red car`, of 13 characters; their targets 17."""
    return stored_shards(tmp_path, ["red car ||| rote Auto"], ["Car ||| auto"])


def test_a_sub_segment_is_listed_once_as_first_written_and_stems_follow_without_text():
    segments = distinct_segments(tokenized("Grün 12 grün ||| x", "12 ||| y"), 0, 2, True)
    characters_by_text = dict(zip(*segments.select(["text", "characters"]).columns, strict=True))
    assert len(segments) == 5
    assert {text.as_py(): count.as_py() for text, count in characters_by_text.items()} == {
        "Grün": 4,
        "Grün 12": 7,
        "12": 2,
        "12 grün": 7,
        None: 0,
    }


def test_a_skipped_row_has_no_sub_segments():
    assert len(distinct_segments(tokenized("alone |||"), 0, 2, False)) == 0


def test_a_bill_counts_what_each_cache_lacks_and_nothing_is_sent(tmp_path, shards, work):
    forward, reverse = Translator("en-de"), Translator("de-en", is_billed=False)
    sources = translated_by(tmp_path, forward, reverse)
    sources.directions[0].cache.add(["car"], ["Auto"], [])
    bills = Gatherer(sources, 2, shards, work).bills()
    assert bills == [Bill("en-de", True, 2, 10), Bill("de-en", False, 3, 17)]
    assert facts_of(work.stages)["check the cache"]["to_translate"] == 5
    assert forward.asked == reverse.asked == []


def test_a_sub_segment_of_over_1000_characters_is_not_translated(tmp_path, work):
    shards = stored_shards(tmp_path, [f"{'a' * 1000} {'b' * 1001} ||| x"])
    sources = translated_by(tmp_path, Translator("en-de"))
    assert Gatherer(sources, 1, shards, work).bills() == [Bill("en-de", True, 1, 1000)]


def test_the_budget_may_be_used_up_and_only_billed_systems_count(tmp_path, shards, work):
    forward = Translator("en-de")
    sources = translated_by(tmp_path, forward, Translator("de-en", is_billed=False))
    with pytest.raises(InputError, match="bill 13 characters, but --budget leaves 12"):
        Gatherer(sources, 2, shards, work).tables(budget=12)
    assert forward.asked == []
    Gatherer(sources, 2, shards, work).tables(budget=13)
    assert sorted(forward.asked) == ["car", "red", "red car"]
    assert facts_of(work.stages)["translate"] == {"billed_characters": 13}


def test_an_empty_translation_is_not_asked_for_again(tmp_path, shards):
    sources = translated_by(tmp_path, Translator("en-de"))
    Gatherer(sources, 2, shards, work_in(tmp_path)).tables(None)
    again = work_in(tmp_path)
    Gatherer(sources, 2, shards, again).tables(budget=0)
    assert list(facts_of(again.stages)) == ["check the cache"]


@pytest.mark.parametrize("task_bytes", [1, 2**25])
def test_every_file_of_a_cache_is_read_once(tmp_path, shards, work, monkeypatch, task_bytes):
    monkeypatch.setattr(entries, "_CACHE_BYTES_PER_TASK", task_bytes)
    sources = translated_by(tmp_path, Translator("en-de"))
    for text in ("red", "car", "red car"):
        sources.directions[0].cache.add([text], ["two words"], [])
    Gatherer(sources, 2, shards, work).bills()
    assert facts_of(work.stages)["check the cache"] == {"cached": 3, "to_translate": 0}


def test_both_directions_give_entries_from_source_to_target(tmp_path, shards, work):
    forward = Translator("en-de", {"red car": "rote Auto"})
    reverse = Translator("de-en", {"rote": "red"})
    tables = Gatherer(translated_by(tmp_path, forward, reverse), 2, shards, work).tables(None)
    assert entries_in(tables, shards) == {
        entry("red car", "rote Auto"),
        entry("red", "rote"),
        entry("red", "rote", "inflected", stem_keys),
    }


def test_a_table_over_the_limit_gives_each_shard_only_its_entries(
    tmp_path, shards, work, monkeypatch
):
    dictionary = tmp_path / "words.tsv"
    dictionary.write_text("red car\trote Auto\ncar\tder Wagen\nblue car\tblaue Auto\n")
    sources = replace(NO_SOURCES, dictionaries=[dictionary])
    monkeypatch.setattr(gathering, "BROADCAST_ENTRIES", 3)
    assert len(entries_in(Gatherer(sources, 2, shards, work).tables(None), shards)) == 3
    assert facts_of(work.stages)["read words.tsv"] == {"entries": 3}
    monkeypatch.setattr(gathering, "BROADCAST_ENTRIES", 2)
    joined = Gatherer(sources, 2, shards, work).tables(None)
    assert isinstance(joined, Join)
    assert entries_in(joined, shards[1:]) == {entry("car", "der Wagen", "dictionary")}
    assert len(entries_in(joined, shards)) == 2


def test_a_runs_phrases_are_those_that_its_links_bear_out(tmp_path, shards, work):
    row = result_row("red car", "Auto rot", "0-1 1-0")
    run = finished_run(tmp_path / "run", links=[results(row)])
    tables = Gatherer(replace(NO_SOURCES, phrases=[run.folder]), 1, shards, work).tables(None)
    expected = {entry("red", "rot", "phrases"), entry("car", "Auto", "phrases")}
    assert entries_in(tables, shards) == expected


def test_a_cluster_cannot_use_the_private_cache_but_needs_none_without_translators(
    tmp_path, shards, work
):
    work.engine.is_one_machine = False
    shared = translated_by(tmp_path, Translator("en-de"))
    assert len(Gatherer(shared, 2, shards, work).bills()) == 1
    assert Gatherer(replace(NO_SOURCES, cache_is_private=True), 2, shards, work).bills() == []
    with pytest.raises(InputError, match="give --cache"):
        Gatherer(replace(shared, cache_is_private=True), 2, shards, work).bills()


def links_on_the_fly(aligner, line):
    return lines_of(aligner.align(tokenized(line), Decoding()).links)[0]


def test_pairs_that_come_singly_share_one_budget_and_pay_for_a_word_once(tmp_path):
    translator = Translator("en-de", {"red": "rot", "car": "Auto"})
    aligner = OnTheFly(translated_by(tmp_path, translator), Weights.pressure(1), budget=8)
    assert links_on_the_fly(aligner, "red ||| rot") == "0-0"
    assert links_on_the_fly(aligner, "red car ||| Auto rot") == "0-1 1-0"
    with pytest.raises(InputError, match="bill 3 characters, but --budget leaves 2"):
        links_on_the_fly(aligner, "bus ||| Bus")
    assert translator.asked == ["red", "car"]


def test_a_system_that_is_free_needs_no_budget(tmp_path):
    translator = Translator("en-de", {"red": "rot"}, is_billed=False)
    aligner = OnTheFly(translated_by(tmp_path, translator), Weights.pressure(1), budget=0)
    assert links_on_the_fly(aligner, "red ||| rot") == "0-0"


def test_a_cache_of_the_reverse_direction_serves_single_pairs(tmp_path):
    reverse = Translator("de-en")
    sources = translated_by(tmp_path, Translator("en-de"), reverse)
    sources.directions[1].cache.add(["rot"], ["red"], [])
    aligner = OnTheFly(sources, Weights.pressure(1), budget=None)
    assert links_on_the_fly(aligner, "red car ||| Auto rot") == "0-1"
    assert reverse.asked == ["Auto"]


def test_a_runs_links_serve_single_pairs(tmp_path):
    finished_run(tmp_path, links=[results(result_row("red car", "Auto rot", "0-1 1-0"))])
    aligner = OnTheFly(replace(NO_SOURCES, phrases=[tmp_path]), Weights.pressure(1), budget=None)
    assert links_on_the_fly(aligner, "a car ||| Auto eins") == "1-0"
