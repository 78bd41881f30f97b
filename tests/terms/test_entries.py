"""A glossary's entries, worked by hand from tables of occurrences."""

import math

import pyarrow as pa
import pytest

from alignlib.terms.counterparts import IN_LONGER, UNTRANSLATED
from alignlib.terms.entries import Ranking
from alignlib.terms.language import Language
from alignlib.terms.occurrences import BLOCK_ROWS, WEIGHT_SCALE, OccurrenceRow

NO_WORDS = frozenset()


def linked(source, target, times, target_key=7, heads=None):
    """Give a row for sure links of a term that ends a noun phrase `heads` times, or always."""
    heads = times if heads is None else heads
    weight = times * WEIGHT_SCALE
    return OccurrenceRow(1, target_key, source, target, times, weight, heads, 0)


def entry_of(*rows, linker_targets=None, common_words=NO_WORDS, corpus_rows=1, blocks=1):
    language = Language(None, NO_WORDS, NO_WORDS, common_words)
    ranking = Ranking((language, language), corpus_rows, linker_targets or {}, {})
    table = pa.Table.from_pylist([row._asdict() for row in rows])
    return next(ranking.entries(table, {1: blocks}), None)


PUMP = linked("pump", "pompe", 3)


@pytest.mark.parametrize(
    ("other", "linker_targets", "confidence"),
    [
        (UNTRANSLATED, {}, 3 / (4 + 1)),
        (IN_LONGER, {}, 3 / (4 - 0.7 + 1)),
        (UNTRANSLATED, {"pump": "Pompe"}, 0.6 + 0.4 * 0.6 / 3),
        (UNTRANSLATED, {"pump": "machine"}, 0.6),
    ],
)
def test_confidence(other, linker_targets, confidence):
    entry = entry_of(PUMP, linked("pump", "", 1, other), linker_targets=linker_targets)
    assert (entry.frequency, entry.confidence) == (4, round(confidence, 2))


@pytest.mark.parametrize(
    ("row", "common_words", "factor"),
    [
        (PUMP, "", 1.1),
        (linked("pump", "pompe", 3, heads=0), "", 0.1),
        (linked("water pump", "pompe", 3), "", 1.1 * 1.1),
        (linked("pump", "pump", 3), "", 1.1 * 0.55),
        (PUMP, "pump", 1.1 * 0.9),
        (PUMP, "pump pompe", 1.1 * 0.81 * 0.1),
        (linked("pump", "Pumpe", 3), "pump pumpe", 1.1 * 0.81),
    ],
)
def test_rank(row, common_words, factor):
    entry = entry_of(row, common_words=frozenset(common_words.split()))
    assert entry.rank == pytest.approx(math.log(4) * 0.75**0.6 * factor)


def test_a_term_that_comes_in_one_cluster_outranks_one_that_is_spread_out():
    clustered, spread = (
        entry_of(linked("pump", "pompe", 10), blocks=blocks, corpus_rows=1000 * BLOCK_ROWS)
        for blocks in (1, 10)
    )
    assert clustered.rank == pytest.approx(1.3 * spread.rank)


@pytest.mark.parametrize(
    "rows",
    [
        [linked("pump", "pompe", 1), linked("pump", "", 1, UNTRANSLATED)],
        [linked("pump", "pompe", 2), linked("pump", "", 30, UNTRANSLATED)],
        [linked("water pump", "pompe", 2), linked("water pump", "", 5, UNTRANSLATED)],
        [linked("pump water", "pomper", 3, heads=0)],
        [linked("water pump", "pompe", 1), linked("water pump", "machine", 1, 8)],
    ],
)
def test_a_weak_term_is_left_out(rows):
    assert entry_of(*rows) is None


def test_a_rival_needs_a_twentieth_of_the_translations():
    rows = linked("pump", "pompe", 35), linked("pump", "machine", 4, 8), linked("pump", "jet", 1, 9)
    assert entry_of(*rows).rivals == [("machine", 0.1, 4)]
