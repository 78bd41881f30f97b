"""The beads of the last pass, with their text."""

from collections import Counter
from collections.abc import Iterator
from itertools import groupby
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from alignlib.arrays import offsets_of, row_of_items, to_lists, whole
from alignlib.formats.exports.beads import bead_name, format_beads
from alignlib.formats.exports.tsv import write_tsv
from alignlib.formats.files import read_table, write_table
from alignlib.pipelines.sentences.shards import DocumentShard
from alignlib.runs.layout import shard_name
from alignlib.storage.files import write_bytes
from alignlib.storage.paths import AnyPath

_SIDES = ("source", "target")
_UNALIGNED_STATUS = "unaligned"


class WrittenShard(NamedTuple):
    pairs: Counter[str]  # by document
    unaligned_sources: int
    unaligned_targets: int


def bead_table(shard: DocumentShard, pass_number: int) -> pa.Table:
    """Make a row for each bead, in order. One with an empty side has the status `unaligned`."""
    beads = shard.beads(pass_number)
    columns = {}
    document_by_side = []
    for side, name in enumerate(_SIDES):
        sentences = shard.sentences(side)
        offsets = offsets_of(beads.size[:, side])
        bead = row_of_items(offsets)
        place = np.arange(offsets[-1])
        in_order = sentences.take(beads.start[bead, side] + place - offsets[bead])
        ends_bead = place + 1 == offsets[bead + 1]
        space = pc.if_else(ends_bead, "", whole(in_order["space"]))
        pieces = pc.binary_join_element_wise(whole(in_order["text"]), space, "")
        columns[name] = pc.binary_join(to_lists(offsets, pieces), "")
        columns[f"{name}_sentences"] = to_lists(offsets, whole(in_order["number"]))
        first = pa.array(beads.start[:, side], mask=beads.size[:, side] == 0)
        document_by_side.append(whole(sentences["document"].take(first)))
    documents = pc.coalesce(*document_by_side)
    ids = [
        f"{name}:{row}"
        for name, group in groupby(documents.to_pylist())
        for row, _ in enumerate(group)
    ]
    return pa.table(
        {
            "id": pa.array(ids, pa.string()),
            **{name: columns[name] for name in _SIDES},
            "document": documents,
            **{f"{name}_sentences": columns[f"{name}_sentences"] for name in _SIDES},
            "confidence": pa.array(beads.confidence.astype(np.float32), from_pandas=True),
            "status": pc.if_else(beads.is_filled, pa.scalar(None, pa.string()), _UNALIGNED_STATUS),
        }
    )


def write_shard(shared: tuple[int, AnyPath], task: tuple[int, DocumentShard]) -> WrittenShard:
    """Write a shard's bead files and pairs, and keep its unaligned sentences in a scratch file."""
    pass_number, folder = shared
    position, shard = task
    table = bead_table(shard, pass_number)
    beads = zip(
        table["source_sentences"].to_pylist(), table["target_sentences"].to_pylist(), strict=True
    )
    for name, group in groupby(table["document"].to_pylist()):
        of_document = [next(beads) for _ in group]
        write_bytes(folder / "beads" / bead_name(name), format_beads(of_document))
    is_pair = table["status"].is_null()
    write_table(
        folder / "pairs" / shard_name(position), table.filter(is_pair).drop_columns("status")
    )
    alone = table.filter(pc.invert(is_pair))
    is_source = pc.equal(pc.list_value_length(alone["source_sentences"]), 1)
    numbers = pc.if_else(is_source, alone["source_sentences"], alone["target_sentences"])
    unaligned = {
        "document": alone["document"],
        "side": pc.if_else(is_source, *_SIDES),
        "sentence": pc.list_flatten(numbers),
        "confidence": alone["confidence"],
        "text": pc.if_else(is_source, alone["source"], alone["target"]),
    }
    write_table(shard.file("unaligned"), pa.table(unaligned))
    sources = pc.sum(is_source).as_py() or 0
    pairs = Counter(table["document"].filter(is_pair).to_pylist())
    return WrittenShard(pairs, sources, len(alone) - sources)


def write_unaligned(path: AnyPath, shards: list[DocumentShard]) -> None:
    tables: Iterator[pa.Table] = (read_table(shard.file("unaligned")) for shard in shards)
    write_tsv(path, ["document", "side", "sentence", "confidence", "text"], tables)
