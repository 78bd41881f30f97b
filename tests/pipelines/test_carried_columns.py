"""A user's column is only carried along, whatever its name."""

import json

import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from benchmarks.common import write_lines
from tests.support import CASES, rows_of, tsv_of

PAIRS = tsv_of(CASES / "runs" / "own-verdict-column" / "in.tsv")
BEAD_NAMES = "document", "source_sentences", "target_sentences", "confidence"
COLUMNS = [
    {"verdict": "checked"},
    {"verdict": 3, "input_verdict": 4},
    {"confidence": 0.1},
    {"state": "new", "tmx": "old.tmx"},
    {"source_sentences": 2},
    dict.fromkeys(BEAD_NAMES, "x"),
    dict(zip(BEAD_NAMES, ("guide", [1, 2], [3], 0.1), strict=True)),
]


def shown(cli, command, columns, folder):
    """All that a run of a table with those further columns shows, but for the columns themselves."""
    folder.mkdir()
    rows = [{"en": pair["en"], "de": pair["de"], **columns} for pair in PAIRS]
    pq.write_table(pa.Table.from_pylist(rows), folder / "in.parquet")
    run = folder / "run"
    assert cli(*command, folder / "in.parquet", "-o", run).status == 0
    assert rows_of(run)[0].items() >= {k: v for k, v in columns.items() if k != "tmx"}.items()
    assert cli("review", run).status == 0
    page = (run / "review" / "page-1.html").read_text()
    page_data = page.partition('type="application/json">')[2].partition("</script>")[0]
    exports = [cli("export", run, "--format", name).lines for name in ("tmx", "xliff", "tsv")]
    exported = json.loads(cli("export", run, "--format", "jsonl").lines[0])
    assert all(value in exported.values() for value in columns.values())
    return json.loads(page_data)["rows"], exports, [file.read_text() for file in run.glob("*.tmx")]


@pytest.mark.parametrize("command", [["align"], ["memory", "--no-glossary"]], ids=" ".join)
@pytest.mark.parametrize("columns", COLUMNS, ids=" ".join)
def test_it_steers_no_review_filter_or_export(cli, command, columns, tmp_path):
    assert shown(cli, command, columns, tmp_path / "a") == shown(cli, command, {}, tmp_path / "b")


def test_a_column_named_file_does_not_fill_in_missing_ids(cli, tmp_path):
    rows = [
        {**pair, "id": name, "file": "a"} for pair, name in zip(PAIRS, ["1", None], strict=False)
    ]
    pq.write_table(pa.Table.from_pylist(rows), tmp_path / "in.parquet")
    assert cli("align", tmp_path / "in.parquet", "-o", tmp_path / "run").status == 0
    assert [row["id"] for row in rows_of(tmp_path / "run")] == ["1", None]


def test_documents_with_codes_need_no_state_to_be_exported(cli, tmp_path):
    files = [
        write_lines(tmp_path / f"{side}.html", [f"<p><b>1</b> {pair[side]}</p>" for pair in PAIRS])
        for side in ("en", "de")
    ]
    run = tmp_path / "run"
    assert cli("memory", *files, "--no-glossary", "--min-confidence", 0, "-o", run).status == 0
    assert "x-confidence" in (run / "memory.tmx").read_text()
    assert "<bpt" in cli("export", run, "--format", "xliff").out
