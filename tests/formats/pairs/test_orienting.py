"""Tables that state their languages, held to those of the corpus."""

import pyarrow as pa
import pytest

from alignlib.errors import LanguageError
from alignlib.formats.pairs.batch import Batch
from alignlib.formats.pairs.orienting import oriented
from alignlib.formats.pairs.zipped import PartMember
from alignlib.options import Reading
from tests.formats.pairs.support import pairs_in

PAIRS = pa.table({"source": ["a"], "target": ["b"]})
EN_FR, FR_EN, UNKNOWN = ("en", "fr"), ("fr", "en"), (None, None)


def orient(table, stated, known, kind="tsv", **flags):
    return oriented(Batch(table, stated), known, PartMember("a", (), kind), "a", Reading(**flags))


@pytest.mark.parametrize(
    ("kind", "flags", "pair", "languages"),
    [
        ("tsv", {}, ("b", "a"), EN_FR),
        ("tsv", {"source_lang": "en"}, ("b", "a"), EN_FR),
        ("tsv", {"source_column": "1"}, ("b", "a"), EN_FR),
        ("tsv", {"source_lang": "en", "source_column": "1"}, ("a", "b"), UNKNOWN),
        ("tsv", {"source_lang": "en", "target_column": "2"}, ("a", "b"), UNKNOWN),
        ("parallel", {"source_lang": "en"}, ("a", "b"), UNKNOWN),
        ("tmx", {}, ("a", "b"), FR_EN),
    ],
)
def test_a_reversed_table_is_turned_unless_its_sides_were_chosen(kind, flags, pair, languages):
    batch = orient(PAIRS, FR_EN, EN_FR, kind, **flags)
    assert (pairs_in([batch]), batch.languages) == ([pair], languages)


def test_a_table_in_other_languages_is_refused():
    with pytest.raises(LanguageError, match="are de and fr, not en and any"):
        orient(PAIRS, ("de", "fr"), ("en", None))


BY_ROW = pa.table(
    {
        "source": ["a"] * 3,
        "target": ["b"] * 3,
        "Source_Lang": ["en", "fr", "de"],
        "tgtLocale": ["fr", "en", "fr"],
        "status": ["extra_cells", None, None],
    }
)


@pytest.mark.parametrize(
    ("known", "sources", "languages"),
    [(UNKNOWN, "aba", EN_FR), ((None, "fr"), "aba", EN_FR), (FR_EN, "baa", FR_EN)],
)
def test_each_row_is_turned_or_marked_by_the_languages_it_states(known, sources, languages):
    pairs, found = orient(BY_ROW, UNKNOWN, known)
    assert (pairs["source"].to_pylist(), found) == (list(sources), languages)
    assert pairs["status"].to_pylist() == ["extra_cells", None, "other_language"]


@pytest.mark.parametrize(
    ("table", "stated"),
    [
        (BY_ROW, EN_FR),
        (BY_ROW.drop_columns("tgtLocale"), UNKNOWN),
        (BY_ROW.set_column(3, "tgtLocale", [[1, 2, 3]]), UNKNOWN),
    ],
)
def test_rows_decide_only_with_two_text_columns_and_no_named_sides(table, stated):
    assert orient(table, stated, EN_FR).pairs == table


def test_a_first_row_that_is_reversed_settles_no_language():
    batch = orient(BY_ROW, UNKNOWN, (None, "en"))
    assert (batch.pairs["source"].to_pylist(), batch.languages) == (list("baa"), FR_EN)


def test_the_first_row_settles_the_target_and_a_row_may_state_nothing():
    stated = {"src_lang": ["en", "en", None], "tgt_lang": ["fr", "de", None]}
    table = pa.table({"source": ["a"] * 3, "target": ["b"] * 3, **stated})
    pairs, _ = orient(table, UNKNOWN, ("en", None))
    assert pairs["status"].to_pylist() == [None, "other_language", None]
