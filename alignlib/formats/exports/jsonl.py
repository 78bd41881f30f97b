"""Results as JSON Lines: an object per row, with every column."""

import base64
import json
import math
from typing import Any

import pyarrow as pa

from alignlib.formats.exports.base import Export
from alignlib.formats.lines import write_lines
from alignlib.storage.files import output_stream


def export(run: Export) -> None:
    with output_stream(run.output) as out:
        for table in run.tables(None):
            write_lines(format_jsonl(table), out)


def format_jsonl(results: pa.Table) -> pa.StringArray:
    lines = []
    for batch in results.to_batches(1000):
        for row in batch.to_pylist():
            row["score"] = row["score"] and round(row["score"], 4)
            for link in row["links"]:
                link["probability"] = round(link["probability"], 4)
            try:
                line = json.dumps(row, ensure_ascii=False, allow_nan=False, default=_as_text)
            except ValueError:
                line = json.dumps(_finite(row), ensure_ascii=False, default=_as_text)
            # Many readers end a line at these three too.
            for separator in "\x85\u2028\u2029":
                line = line.replace(separator, f"\\u{ord(separator):04x}")
            lines.append(line)
    return pa.array(lines, pa.string())


def _as_text(value: Any) -> str:
    """Write a value of the user's: bytes as base64, and dates and decimals as they print."""
    return base64.b64encode(value).decode() if isinstance(value, bytes) else str(value)


def _finite(value: Any) -> Any:
    """JSON has no NaN or infinity, so they become null."""
    if isinstance(value, dict):
        return {key: _finite(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_finite(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value
