"""Which columns of a table are the pair, and what the others are called."""

import pyarrow as pa
import pytest

from alignlib.errors import InputError, LanguageError
from alignlib.formats.pairs.columns import Columns, holds_ids
from alignlib.options import Reading


def schema_of(names):
    """Every column is text, but for one called `count`."""
    return pa.schema([(name, "int64" if name == "count" else "string") for name in names.split()])


def find(names, **flags):
    return Columns.find(schema_of(names), Reading(**flags), "table")


@pytest.mark.parametrize(
    ("names", "flags", "expected"),
    [
        ("left count right", {}, ("left", "right", None)),
        ("Target_Text note Source_Text ID", {}, ("Source_Text", "Target_Text", "ID")),
        ("note fr en", {}, ("fr", "en", None)),
        ("fr en", {"source_lang": "en"}, ("en", "fr", None)),
        ("left en", {"source_lang": "en", "target_lang": "fr"}, ("en", "left", None)),
        ("de French en-GB", {"source_lang": "en", "target_lang": "fr"}, ("en-GB", "French", None)),
        ("tgt note src", {"source_lang": "en"}, ("src", "tgt", None)),
        ("source target note", {"target_column": "note"}, ("source", "note", None)),
        ("left right", {"source_column": "2"}, ("right", "left", None)),
        ("left LEFT", {"source_column": "LEFT"}, ("LEFT", "left", None)),
        ("key left right", {"id_column": "1"}, ("left", "right", "key")),
        ("en id", {}, ("en", "id", None)),
        ("id en fr", {}, ("en", "fr", "id")),
        ("id en fr", {"source_lang": "id", "target_lang": "fr"}, ("id", "fr", None)),
        ("id Indonesian fr", {"source_lang": "id"}, ("Indonesian", "fr", "id")),
        ("id source target", {"source_lang": "id"}, ("source", "target", "id")),
        ("id source target", {"source_column": "id"}, ("id", "target", None)),
        ("id en fr", {"source_lang": "id", "source_column": "fr"}, ("fr", "en", "id")),
    ],
)
def test_flags_languages_or_names_choose_the_sides_and_the_id(names, flags, expected):
    columns = find(names, **flags)
    assert (*columns.source, *columns.target, columns.id) == expected


@pytest.mark.parametrize(
    ("names", "flags", "message"),
    [
        ("left left", {}, "the same name"),
        ("id text", {}, "beside the ids in 'id' there is only 'text'"),
        ("id en", {"id_column": "id"}, "beside the ids"),
        ("count", {}, "text columns are: none"),
        ("left middle right", {}, "give --source-column"),
        ("target text", {}, "give --source-column"),
        ("text source", {}, "give --source-column"),
        ("left right", {"source_column": "1", "target_column": "left"}, "must be different"),
        ("left right", {"source_column": "0"}, "no text column '0'"),
        ("left right", {"source_column": "3"}, "no text column '3'"),
        ("left LEFT", {"source_column": "Left"}, "no text column 'Left'"),
        ("count en fr", {"source_column": "1"}, "no text column '1'"),
        ("left de", {"source_lang": "en"}, "no text column 'en'"),
        ("left right", {"id_column": "key"}, "no column 'key' for --id-column"),
        ("en-GB en-US fr", {"source_lang": "en"}, "'en-GB' and 'en-US' are all en"),
    ],
)
def test_an_unclear_table_is_refused(names, flags, message):
    with pytest.raises(InputError, match=message) as refusal:
        find(names, **flags)
    assert not isinstance(refusal.value, LanguageError)


def test_a_table_in_two_other_languages_is_refused_for_its_languages():
    with pytest.raises(LanguageError):
        find("de fr", source_lang="en")


def test_a_column_with_the_name_of_a_result_gets_a_free_one():
    names = "id source target score input_score Links tmx"
    assert find(names).carried(schema_of(names)) == {
        "id": "id",
        "input_input_score": "score",
        "input_score": "input_score",
        "input_Links": "Links",
        "input_tmx": "tmx",
    }


@pytest.mark.parametrize(("more", "carried"), [({}, []), ({"count": 1}, ["translation"])])
def test_a_struct_is_carried_only_if_it_has_more_than_the_pair(more, carried):
    table = pa.table({"de": ["x"], "translation": [{"en": "a", "fr": "b", **more}]})
    pairs = Columns.find(table.schema, Reading(), "table").pairs(table)
    assert pairs.column_names == ["source", "target", "de", *carried]
    assert (pairs["source"].to_pylist(), pairs["target"].to_pylist()) == (["a"], ["b"])


def test_encoded_and_empty_columns_are_text():
    table = pa.table({"left": pa.array(["a"]).dictionary_encode(), "right": [None]})
    pairs = Columns.find(table.schema, Reading(), "table").pairs(table)
    assert pairs.to_pylist() == [{"source": "a", "target": None}]


@pytest.mark.parametrize(
    ("name", "cells", "expected"),
    [
        ("ID", ["7", " ", "key-8"], True),
        ("key", ["7"], False),
        ("id", [""], False),
        ("id", ["7", "pompa"], False),
        ("id", ["7 pompa"], False),
    ],
)
def test_ids_are_single_words_with_a_digit(name, cells, expected):
    assert holds_ids(name, cells) is expected
