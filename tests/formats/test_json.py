"""Nothing in a JSON file is left out unsaid."""

import io
import json
import sys

import pytest

from alignlib.formats.pairs.corpus import Corpus
from alignlib.options import Reading
from alignlib.storage.paths import STANDARD_STREAM
from tests.support import pairs_of

VALVE = {"en": "Open the valve.", "de": "Ventil öffnen."}
LID = {"de": "Deckel schließen.", "en": "Close the lid."}
BOTH = [(VALVE["en"], VALVE["de"]), (LID["en"], LID["de"])]


@pytest.fixture
def written(tmp_path):
    def write(values):
        (tmp_path / "in.json").write_text(json.dumps(values))
        return tmp_path / "in.json"

    return write


def rows_in(path, **flags):
    batches = Corpus.open([path], Reading(**flags)).batches()
    return [row for _, batch in batches for row in batch.pairs.to_pylist()]


@pytest.mark.parametrize(
    "values",
    [
        {"train": [VALVE], "test": [LID]},
        {"train": [VALVE], "dev": [], "more": {"a.b": [LID]}},
        {"train": [list(BOTH[0])], "test": [list(BOTH[1])]},
    ],
)
def test_every_array_of_pairs_is_read(written, caplog, values):
    assert pairs_of(written(values)) == BOTH
    assert not caplog.text


def test_the_other_arrays_are_named(written, caplog):
    values = {
        "authors": [{"name": "Ann", "role": "editor"}] * 3,
        "train": [VALVE, LID],
        "about": {"tags": ["a", "b"]},
        "french": [{"en": "door", "fr": "porte"}],
    }
    assert pairs_of(written(values)) == BOTH
    assert "in.json: left out arrays with no pairs of 'en' and 'de'" in caplog.text
    assert "'authors', 'about.tags', 'french'" in caplog.text
    assert pairs_of(written(values), source_lang="en", target_lang="fr") == [("door", "porte")]


def test_an_item_that_is_no_pair_is_refused_with_its_array(cli, written):
    file = written({"train": [VALVE], "test": [LID, "stray"]})
    assert cli("align", file).refused("in.json, array 'test', item 2")


def test_a_short_array_whose_first_row_lacks_a_side_is_not_turned(written):
    rows = [{"id": "a", "de": "Tür"}, {"id": "b"} | VALVE]
    assert pairs_of(written({"train": rows})) == [(None, "Tür"), BOTH[0]]


def test_a_comment_before_the_outer_object_is_refused(cli, tmp_path):
    (tmp_path / "in.json").write_text("// exported\n" + json.dumps({"train": [VALVE]}))
    assert cli("align", tmp_path / "in.json").refused("in.json", "not usable JSON")


def test_late_keys_are_carried(written, caplog):
    late = VALVE | {"id": "k", "note": "late", "meta": {"page": 7}}
    rows = rows_in(written({"train": [VALVE] * 5000 + [late], "test": [LID | {"by": "Ann"}]}))
    carried = [(row["id"], row["note"], row["meta.page"], row["by"]) for row in rows]
    assert carried[-2:] == [("k", "late", "7", None), (None, None, None, "Ann")]
    assert carried[0] == (None, None, None, None)
    assert not caplog.text


def test_a_stream_has_all_its_arrays_read(monkeypatch):
    text = json.dumps({"train": [VALVE], "test": [LID]})
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(text.encode())))
    assert pairs_of(STANDARD_STREAM, input_format="json") == BOTH


def test_a_limit_spares_reading_the_rest(tmp_path):
    (tmp_path / "in.json").write_text(json.dumps([VALVE] * 5000)[:-9])
    assert pairs_of(tmp_path / "in.json", limit=1) == BOTH[:1]


def test_a_late_key_of_json_lines_is_named_once(tmp_path, caplog):
    rows = [VALVE] * 1000 + [VALVE | {"note": None}] + [VALVE | {"note": "late"}] * 2
    (tmp_path / "in.jsonl").write_text("\n".join(map(json.dumps, rows)))
    assert len(pairs_of(tmp_path / "in.jsonl")) == 1003
    (message,) = caplog.messages
    assert "in.jsonl, line 1002: left out 'note'" in message


@pytest.mark.parametrize("depth", [300, 3000])
@pytest.mark.parametrize(("name", "place"), [("in.json", "item 1"), ("in.jsonl", "line 1")])
def test_deep_json_is_refused_with_its_place(cli, tmp_path, depth, name, place):
    row = '{"en": "a", "de": "b", "x": ' + "[" * depth + "]" * depth + "}"
    (tmp_path / name).write_text(row if name == "in.jsonl" else f"[{row}]")
    assert cli("align", tmp_path / name).refused(name, place, "nested over 256 deep")
