import pandas as pd
import polars as pl
import pyarrow as pa
import pytest

import alignlib
from tests.support import tsv_of, units_of


@pytest.fixture(scope="module")
def pairs(corpus):
    return list(zip(corpus.source, corpus.target, strict=True))


@pytest.fixture(scope="module")
def model(pairs):
    return alignlib.train(pairs)


def test_a_frame_in_gives_that_kind_of_frame_out(model, pairs, corpus_file):
    rows = [{"source": e, "target": f} for e, f in pairs[:3]]
    expected = model.align_table(pa.Table.from_pylist(rows))["score"].to_pylist()
    stream = pa.Table.from_pylist(rows).to_reader()
    for given, kind in (
        (pd.DataFrame(rows), pd.DataFrame),
        (pl.DataFrame(rows), pl.DataFrame),
        *((given, pa.Table) for given in (rows, pairs, stream, corpus_file)),
    ):
        found = model.align_table(given)
        assert (type(found), pa.table(found)["score"].to_pylist()[:3]) == (kind, expected)
    frame = pd.DataFrame(
        {"source": ["a", float("nan")], "target": [float("nan")] * 2}, index=[7, 3]
    )
    assert model.align_table(frame)["status"].to_dict() == {7: "empty", 3: "empty"}


def test_errors_name_keywords(pairs):
    with pytest.raises(alignlib.InputError, match=r"^max_length must be"):
        alignlib.train(pairs, max_length=0)
    with pytest.raises(alignlib.InputError, match=r"(?<!-)source_column"):
        alignlib.train(pd.DataFrame({"a": ["x"], "b": ["y"], "c": ["z"]}))


def test_an_alignment_draws_itself_with_its_text_as_text(model, pairs):
    html = model.align([pairs[0][0].split()[0], "<b>"], pairs[0][1].split()[:2])._repr_html_()
    assert (html.count("<td style"), "&lt;b&gt;" in html, "<b>" in html) == (4, True, False)


def test_two_texts_give_beads():
    beads = alignlib.align_sentences(
        "Open valve 12. Wait. Then start the motor at 300 rpm.",
        "Öffnen Sie Ventil 12 und warten Sie. Starten Sie dann den Motor mit 300 U/min.",
    )
    assert [(bead.source, bead.target_sentences) for bead in beads] == [
        ("Open valve 12. Wait.", [0]),
        ("Then start the motor at 300 rpm.", [1]),
    ]
    assert all(0.3 < bead.confidence < 1 for bead in beads)


def test_a_glossary_from_a_frame(corpus, pairs):
    glossary = alignlib.extract_glossary(pd.DataFrame(pairs, columns=["source", "target"]))
    assert (
        len(set(zip(glossary["source"], glossary["target"], strict=True)) & corpus.lexicon.items())
        > 100
    )


def test_a_memory_with_filters_of_ones_own(pairs, tmp_path):
    def short(source, _):
        return len(source.split()) < 12

    filters = [short, lambda source, _: "first" if source == pairs[0][0] else None]
    counts = alignlib.build_memory(
        pairs, tmp_path / "run", filters=filters, glossary=False, min_score=0
    )
    assert units_of(tmp_path / "run" / "memory.tmx") == [pair for pair in pairs[1:] if short(*pair)]
    assert (
        {row["reason"] for row in tsv_of(tmp_path / "run" / "rejected.tsv")}
        == counts["funnel"][1]["dropped"].keys()
        == {"first", "short"}
    )
    with pytest.raises(alignlib.InputError, match="different filters; give overwrite"):
        alignlib.build_memory(pairs, tmp_path / "run", glossary=False, min_score=0)
