import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from alignlib import InputError
from alignlib.formats.pairs.columns import Columns
from alignlib.formats.pairs.corpus import Corpus
from alignlib.options import Reading
from tests.support import pairs_of


def pair(row, **flags):
    table = pa.Table.from_pylist([row])
    return Columns.find(table.schema, Reading(**flags), "t").pairs(table).to_pylist()[0]


@pytest.mark.parametrize(
    ("row", "flags"),
    [
        ({"Target": "b", "Source": "a"}, {}),
        ({"tgt": "b", "src": "a"}, {"source_lang": "en", "target_lang": "fr"}),
        ({"en": "a", "fr": "b"}, {}),
        ({"fr": "b", "en": "a"}, {"source_lang": "en"}),
        ({"y": "b", "x": "a"}, {"source_column": "x", "target_column": "y"}),
        ({"translation": {"en": "a", "fr": "b"}}, {}),
        ({"translation": {"de": "b", "en": "a"}}, {"source_lang": "en", "target_lang": "de"}),
        ({"translation": {"de": "b", "en": "a"}}, {"target_column": "translation.de"}),
    ],
)
def test_columns_are_found(row, flags):
    assert pair(row, **flags) == {"source": "a", "target": "b"}


def test_other_columns_are_carried_and_renamed_where_they_clash():
    row = {"key": "k", "source": "a", "target": "b", "id": 7, "Score": 1, "input_Score": 2}
    renamed = {"input_id": 7, "input_input_Score": 1, "input_Score": 2}
    assert pair(row, id_column="key") == {"id": "k", "source": "a", "target": "b", **renamed}


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ({}, "give --source-column and --target-column; its text columns are: a, b, c"),
        ({"source_column": "x"}, "no text column 'x'"),
        ({"source_column": "n", "target_column": "a"}, "no text column 'n'"),
        ({"source_column": "a", "target_column": "a"}, "must be different"),
        ({"id_column": "x"}, "no column 'x' for --id-column"),
    ],
)
def test_unclear_columns_are_refused(flags, message):
    with pytest.raises(InputError, match=message):
        pair({"a": "", "b": "", "c": "", "n": 1}, **flags)


def test_files_of_a_folder_may_differ_in_their_other_columns(tmp_path):
    pq.write_table(pa.table({"source": ["a"], "target": [None]}), tmp_path / "1.parquet")
    second = {"target": ["d"], "source": pa.array(["c"], pa.large_string()), "year": [2020]}
    pq.write_table(pa.table(second), tmp_path / "2.parquet")
    (tmp_path / "_SUCCESS").touch()
    table = pa.concat_tables(b.pairs for _, b in Corpus.open([tmp_path], Reading()).batches())
    assert table.to_pydict() == {"source": ["a", "c"], "target": [None, "d"], "year": [None, 2020]}

    pq.write_table(pa.table({"source": ["e"]}), tmp_path / "3.parquet")
    with pytest.raises(InputError, match=r"3\.parquet: no column 'target'"):
        list(Corpus.open([tmp_path], Reading()).batches())
    (tmp_path / "3.parquet").write_text("not Parquet")
    with pytest.raises(InputError, match=r"3\.parquet: cannot be read as Parquet"):
        list(Corpus.open([tmp_path], Reading()).batches())


@pytest.mark.parametrize("name", ["in.json", "in.jsonl"])
def test_a_first_record_that_lacks_a_side_does_not_swap_the_sides(tmp_path, name):
    rows = '{"de": "eins"}', '{"en": "two", "de": "zwei"}'
    (tmp_path / name).write_text("\n".join(rows) if name.endswith("l") else f"[{','.join(rows)}]")
    assert pairs_of(tmp_path / name) == [(None, "eins"), ("two", "zwei")]


@pytest.mark.parametrize(
    ("before", "cause"),
    [
        (b"// exported\n", "not usable JSON"),
        (b"```json\n", "not usable JSON"),
        (b"", "give --encoding$"),
    ],
)
def test_broken_json_is_refused_with_its_cause(tmp_path, before, cause):
    (tmp_path / "in.json").write_bytes(before + b'[{"en": "door", "de": "T\xfcr"}]')
    with pytest.raises(InputError, match=cause):
        pairs_of(tmp_path / "in.json")


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("in.tsv", "id\ttarget\nk1\tEine Tür.\n"),
        ("in.tsv", "ID\tSource\n1\tA door.\n"),
        ("in.tsv", "id\tde\n1\tEine Tür.\n"),
        ("in.jsonl", '{"id": "k1", "de": "Eine Tür."}\n'),
        ("in.csv", "text,id\nA door.,k1\n"),
        ("in.jsonl", '{"id": "k1", "target": "Eine Tür."}\n'),
    ],
)
@pytest.mark.parametrize("flags", [[], ["--source-lang", "en", "--target-lang", "de"]])
def test_ids_beside_one_text_are_no_pairs(cli, tmp_path, name, text, flags):
    (tmp_path / name).write_text(text)
    assert cli("align", tmp_path / name, *flags).refused(name, "two text columns", "there is only")


def test_ids_do_not_stand_in_for_an_empty_side(tmp_path):
    (tmp_path / "in.tsv").write_text("id\ten\tde\nk1\t\tEine Tür.\n")
    assert pairs_of(tmp_path / "in.tsv") == [("", "Eine Tür.")]


def test_a_column_named_target_is_not_guessed_to_be_the_source():
    with pytest.raises(InputError, match="give --source-column"):
        pair({"id": "k1", "target": "Eine Tür.", "comment": "checked"})


@pytest.mark.parametrize(
    ("other", "flags"),
    [("en", {}), ("target", {"source_lang": "id"}), ("target", {"source_column": "id"})],
)
def test_a_column_id_may_be_indonesian(tmp_path, other, flags):
    (tmp_path / "in.tsv").write_text(f"id\t{other}\nSebuah pintu.\tA door.\n")
    assert pairs_of(tmp_path / "in.tsv", **flags) == [("Sebuah pintu.", "A door.")]
