"""The table that aligning produces: one row for each input row."""

from pathlib import Path

import pyarrow as pa
import pyarrow.compute as pc

from alignlib.arrays import to_lists
from alignlib.formats.files import write_table
from alignlib.text.tokenize import Tokens
from alignlib.words.model import Aligned

OK = "ok"
SKIP_REASONS = {
    "empty": "a side is empty",
    "too_long": "a side has more tokens than --max-length",
    "no_separator": "the line has no |||",
    "many_separators": "the line has more than one |||",
}
RESULT_COLUMNS = (
    "row",
    "id",
    "source",
    "target",
    "source_tokens",
    "target_tokens",
    "source_offsets",
    "target_offsets",
    "links",
    "segments",
    "score",
    "status",
)

_SPAN = pa.struct([("start", pa.int32()), ("end", pa.int32())])


def result_table(
    pairs: pa.Table, tokens: tuple[Tokens, Tokens], status: pa.Array, aligned: Aligned
) -> pa.Table:
    """`pairs` has `row`, `source`, `target` and perhaps `id` and the user's other columns."""
    columns = {
        "row": pairs["row"],
        "id": pairs["id" if "id" in pairs.column_names else "row"],
        "source": pairs["source"],
        "target": pairs["target"],
        "source_tokens": _words(tokens[0]),
        "target_tokens": _words(tokens[1]),
        "source_offsets": _spans(tokens[0]),
        "target_offsets": _spans(tokens[1]),
        "links": aligned.links.to_arrow(),
        **({} if aligned.segments is None else {"segments": aligned.segments}),
        "score": pc.if_else(pc.equal(status, OK), aligned.scores, None),
        "status": status,
    }
    carried = {name: pairs[name] for name in pairs.column_names if name not in RESULT_COLUMNS}
    return pa.table(columns | carried)


def write_results(path: Path, results: pa.Table) -> None:
    """Dictionaries and statistics only where they repay the time that they take."""
    repetitive = ["status", "source_tokens.list.element", "target_tokens.list.element"]
    write_table(path, results, use_dictionary=repetitive, write_statistics=["row", "id", "score"])


def _words(tokens: Tokens) -> pa.ListArray:
    return to_lists(tokens.offsets, tokens.types.take(tokens.ids))


def _spans(tokens: Tokens) -> pa.Array:
    if tokens.starts is None:
        return pa.nulls(len(tokens.lengths), pa.list_(_SPAN))
    spans = pa.StructArray.from_arrays([tokens.starts, tokens.ends], fields=list(_SPAN))
    return to_lists(tokens.offsets, spans)
