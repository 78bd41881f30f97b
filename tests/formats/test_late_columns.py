"""What first occurs far down a file is kept, or else named in a warning."""

import io
import sys

import pytest

from alignlib.storage.paths import STANDARD_STREAM
from tests.formats.test_corpus import as_csv, as_tmx, as_tsv, write_xlsx
from tests.formats.test_json import rows_in
from tests.support import pairs_of

PAIRS = [(f"Box {number} is red.", f"Kiste {number} ist rot.") for number in range(2003)]


def tmx_with_a_last_id():
    before, _, after = as_tmx(PAIRS).rpartition("<tu>")
    return f'{before}<tu tuid="key">{after}'


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_a_late_id_in_tmx_is_kept(tmp_path, encoding):
    (tmp_path / "in.tmx").write_text(tmx_with_a_last_id(), encoding=encoding)
    assert [row["id"] for row in rows_in(tmp_path / "in.tmx")] == [None] * 2002 + ["key"]


def test_tmx_that_only_speaks_of_ids_has_none(tmp_path):
    (tmp_path / "in.tmx").write_text(as_tmx([*PAIRS, ('Set tuid="a".', "b")]))
    assert "id" not in rows_in(tmp_path / "in.tmx")[0]


def test_a_late_id_in_a_stream_is_warned_of(monkeypatch, caplog):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(tmx_with_a_last_id().encode())))
    assert pairs_of(STANDARD_STREAM, input_format="tmx") == PAIRS
    assert "standard input, unit 2003: ids are left out" in caplog.text


@pytest.mark.parametrize("kind", ["tsv", "csv", "xlsx"])
def test_late_text_in_a_column_with_no_name_is_warned_of(tmp_path, caplog, kind):
    header = ("en", "de", "")
    rows = [(*pair, "late" if number >= 300 else "") for number, pair in enumerate(PAIRS[:302])]
    file = tmp_path / f"in.{kind}"
    if kind == "xlsx":
        write_xlsx(file, [[cell for cell in row if cell] for row in [header, *rows]])
    else:
        file.write_text((as_tsv if kind == "tsv" else as_csv)(rows, header))
    assert pairs_of(file) == PAIRS[:302]
    (message,) = caplog.messages
    assert f"in.{kind}, line 302: column 3 is left out" in message
