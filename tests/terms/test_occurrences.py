"""Which spans may be terms, and what is counted of them, worked by hand."""

from functools import partial

import numpy as np
import pytest

from alignlib.terms.candidates import Frequencies, candidates
from alignlib.terms.counterparts import UNTRANSLATED
from alignlib.terms.language import Language
from alignlib.terms.occurrences import (
    BLOCK_ROWS,
    added_up,
    block_counts,
    blocks_of,
    count_occurrences,
    example_place,
)
from tests.terms.support import links_with_probability, tagged_in

LANGUAGE = Language(None, frozenset({"of", "is", "non", "to"}), frozenset({"the"}), frozenset())
tagged = partial(tagged_in, LANGUAGE)


@pytest.mark.parametrize(
    ("texts", "terms"),
    [
        pytest.param(["the water pump is 5"], "water, pump", id="once is no phrase"),
        pytest.param(["water pump"] * 2, "water, pump, water pump", id="twice is"),
        pytest.param(["water pump"] * 5, "water pump", id="words that never stand alone"),
        pytest.param(["water", "pump"] * 2, "water, pump", id="not across rows"),
        pytest.param(["water , pump"] * 2, "water, pump", id="not across marks"),
        pytest.param(["rate of flow"] * 2, "rate, flow, rate of flow", id="one function word"),
        pytest.param(["rate of the flow"] * 2, "rate, flow", id="two function words"),
        pytest.param(["rate of flow"] * 2 + ["rate", "flow"] * 5, "rate, flow", id="loose"),
        pytest.param(["non - return"] * 2, "non - return", id="a hyphen binds"),
        pytest.param(
            ["hot water pump"] * 4 + ["hot water"],
            "pump, hot water, hot water pump",
            id="a fragment counts only where it stands alone",
        ),
    ],
)
def test_candidates(texts, terms):
    text = tagged(*texts)
    spans = candidates(text, Frequencies.of(text))
    assert set(text.texts(spans.start, spans.size).to_pylist()) == set(terms.split(", "))


def occurrences(rows, shard=0):
    """Count rows of a source, a target and links, each of which has the probability 0.5."""
    sources, targets, pharaoh = zip(*rows, strict=True)
    links = links_with_probability(0.5, *pharaoh)
    source = tagged(*sources)
    terms = candidates(source, Frequencies.of(source))
    return count_occurrences(terms, source, tagged(*targets), links, shard)


@pytest.mark.parametrize(
    ("text", "is_head"),
    [
        ("pump", True),
        ("the pump is", True),
        ("the pump the", True),
        ("water pump .", True),
        ("the pump cover", False),
        ("to pump .", False),
        (". pump the", False),
        ("water pump the", False),
    ],
)
def test_whether_a_word_ends_a_noun_phrase(text, is_head):
    rows = occurrences([(text, "pompe", "")]).to_pylist()
    assert [row["heads"] for row in rows if row["source"] == "pump"] == [is_head]


def test_occurrences_are_summed_by_spelling():
    short = "pump", "pompe", "0-0"
    of_handy_length = "pump" + " ." * 11, "pompe", "0-0"
    untranslated = "pump", "machine", ""
    table = occurrences([short, of_handy_length, *[untranslated] * BLOCK_ROWS], shard=3)
    translated, other = sorted(table.to_pylist(), key=lambda row: row["occurrences"])
    names = "target", "occurrences", "weight"
    assert [translated[name] for name in names] == ["pompe", 2, 1000]
    assert [other[name] for name in names] == ["", BLOCK_ROWS, 0]
    assert other["target_key"] == UNTRANSLATED
    assert example_place(translated["example"]) == 3 << 24 | 1
    assert sorted(added_up([table, table])["occurrences"].to_pylist()) == [4, 2 * BLOCK_ROWS]


def test_a_block_that_two_shards_share_counts_once():
    first = blocks_of(np.array([7, 7, 8]), np.array([0, BLOCK_ROWS, BLOCK_ROWS]))
    second = blocks_of(np.array([7]), np.array([BLOCK_ROWS + 1]))
    assert block_counts([first, second]) == {7: 2, 8: 1}
