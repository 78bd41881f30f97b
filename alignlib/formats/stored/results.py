"""The table that aligning produces: one row for each input row."""

from dataclasses import replace

import pyarrow as pa
import pyarrow.compute as pc

from alignlib.arrays import from_lists, to_lists, to_numpy, whole
from alignlib.formats.files import write_table_as
from alignlib.storage.paths import AnyPath
from alignlib.text.tokenize import Tokens, listed_tokens
from alignlib.words.model import Aligned

OK = "ok"
SKIP_REASONS = {
    "empty": "a side is empty",
    "too_long": "a side has more tokens than --max-length",
    "no_separator": "the line has no |||",
    "many_separators": "the line has more than one |||",
    "missing_cells": "the row has too few cells",
    "extra_cells": "the row has too many cells",
    "other_language": "the row says that it is in other languages",
    "unaligned": "the sentence has no counterpart in the other document",
}
_GIVEN_COLUMNS = ("row", "id", "source", "target")
_MADE_COLUMNS = (
    "source_tokens",
    "target_tokens",
    "source_offsets",
    "target_offsets",
    "links",
    "segments",
    "score",
    "status",
)
RESULT_COLUMNS = (*_GIVEN_COLUMNS, *_MADE_COLUMNS)

_SPAN = pa.struct([("start", pa.int32()), ("end", pa.int32())])


def result_table(
    pairs: pa.Table,
    tokens: tuple[Tokens, Tokens],
    status: pa.Array,
    aligned: Aligned,
    is_for_a_file: bool = False,
) -> pa.Table:
    """Add the results to `pairs`: `row`, `source`, `target`, and perhaps `id` and the user's columns.

    For `write_results` the tokens may stay numbers, which Parquet would only turn them into again.
    """
    source, target = tokens
    columns = {
        "row": pairs["row"],
        "id": _ids(pairs),
        "source": pairs["source"],
        "target": pairs["target"],
        "source_tokens": _words(source, is_for_a_file),
        "target_tokens": _words(target, is_for_a_file),
        "source_offsets": _spans(source),
        "target_offsets": _spans(target),
        "links": aligned.links.to_arrow(),
        **({} if aligned.segments is None else {"segments": aligned.segments}),
        "score": pc.if_else(pc.equal(status, OK), aligned.scores, None),
        "status": status,
    }
    carried = {name: pairs[name] for name in pairs.column_names if name not in RESULT_COLUMNS}
    return pa.table(columns | carried)


def pairs_of_results(results: pa.Table) -> pa.Table:
    """Give back the pairs that `result_table` was given. Only a status that a reader gave is kept."""
    made = [name for name in _MADE_COLUMNS if name in results.column_names]
    is_ours = pc.is_in(results["status"], pa.array([OK, "empty", "too_long"]))
    status = pc.if_else(is_ours, None, results["status"])
    return results.drop_columns(made).append_column("status", status)


def link_count(results: pa.Table) -> int:
    return pc.sum(pc.list_value_length(results["links"])).as_py() or 0


def with_ids(pairs: pa.Table) -> pa.Table:
    return pa.table({"id": _ids(pairs)})


def _ids(pairs: pa.Table) -> pa.ChunkedArray:
    """Give the user's ids, or else the rows' numbers."""
    if "id" not in pairs.column_names:
        return pairs["row"]
    is_of_mixed_files = {"file", "other"} <= {*pairs.column_names}
    if pairs["id"].type == pa.string() and is_of_mixed_files:  # some files had none
        return pc.coalesce(pairs["id"], pairs["row"].cast(pa.string()))
    return pairs["id"]


def id_texts(results: pa.Table) -> pa.StringArray:
    ids = whole(results["id"])
    if pa.types.is_integer(ids.type) or ids.type == pa.string():
        return ids.cast(pa.string())
    return pa.array(
        [value if value is None else str(value) for value in ids.to_pylist()], pa.string()
    )


def write_results(path: AnyPath, results: pa.Table) -> None:
    """Write results, with dictionaries and statistics only where they repay the time they take."""
    repetitive = ["status", "source_tokens.list.element", "target_tokens.list.element"]
    schema = results.schema
    for position in map(schema.get_field_index, ("source_tokens", "target_tokens")):
        schema = schema.set(position, schema.field(position).with_type(pa.list_(pa.string())))
    options = {"use_dictionary": repetitive, "write_statistics": ["row", "id", "score"]}
    write_table_as(path, results, schema, write_batch_size=2**16, **options)


def token_columns(side: str, tokens: Tokens) -> dict[str, pa.Array]:
    return {f"{side}_tokens": _words(tokens), f"{side}_offsets": _spans(tokens)}


def stored_tokens(results: pa.Table, side: str) -> Tokens:
    """Give back one side's tokens from the columns that `token_columns` makes."""
    spans = results[f"{side}_offsets"]
    starts = None if spans.null_count else to_numpy(from_lists(spans)[1].field("start"))
    return replace(listed_tokens(results[f"{side}_tokens"]), starts=starts)


def _words(tokens: Tokens, encoded: bool = False) -> pa.ListArray:
    words = pa.DictionaryArray.from_arrays(tokens.ids, tokens.types, safe=False)
    return to_lists(tokens.offsets, words if encoded else words.dictionary_decode())


def _spans(tokens: Tokens) -> pa.Array:
    if tokens.starts is None:
        return pa.nulls(len(tokens.lengths), pa.list_(_SPAN))
    spans = pa.StructArray.from_arrays([tokens.starts, tokens.ends], fields=list(_SPAN))
    return to_lists(tokens.offsets, spans)
