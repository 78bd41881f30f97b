"""The beads of the last pass, with their text."""

from collections import Counter
from collections.abc import Iterator
from itertools import groupby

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
UNALIGNED = "unaligned"


def bead_table(shard: DocumentShard, number: int) -> pa.Table:
    """A row for each bead, in order. One with an empty side has the status UNALIGNED."""
    beads, columns, names = shard.beads(number), {}, []
    for k, side in enumerate(_SIDES):
        sentences, offsets = shard.sentences(k), offsets_of(beads.size[:, k])
        bead = row_of_items(offsets)
        place = np.arange(offsets[-1])
        own = sentences.take(beads.start[bead, k] + place - offsets[bead])
        space = pc.if_else(place + 1 == offsets[bead + 1], "", whole(own["space"]))
        pieces = pc.binary_join_element_wise(whole(own["text"]), space, "")
        columns[side] = pc.binary_join(to_lists(offsets, pieces), "")
        columns[f"{side}_sentences"] = to_lists(offsets, whole(own["number"]))
        first = pa.array(beads.start[:, k], mask=beads.size[:, k] == 0)
        names.append(whole(sentences["document"].take(first)))
    documents = pc.coalesce(*names)
    ids = [
        f"{name}:{k}" for name, group in groupby(documents.to_pylist()) for k, _ in enumerate(group)
    ]
    return pa.table(
        {
            "id": pa.array(ids, pa.string()),
            **{name: columns[name] for name in _SIDES},
            "document": documents,
            **{f"{name}_sentences": columns[f"{name}_sentences"] for name in _SIDES},
            "confidence": pa.array(beads.confidence.astype(np.float32), from_pandas=True),
            "status": pc.if_else(beads.is_filled, pa.scalar(None, pa.string()), UNALIGNED),
        }
    )


def write_shard(
    shared: tuple[int, AnyPath], task: tuple[int, DocumentShard]
) -> tuple[Counter[str], int, int]:
    """Write its bead files and pairs. Returns each document's pairs, and each side's unaligned sentences."""
    (number, folder), (position, shard) = shared, task
    table = bead_table(shard, number)
    listed = zip(
        *(table[name].to_pylist() for name in ("document", "source_sentences", "target_sentences")),
        strict=True,
    )
    for name, group in groupby(listed, lambda bead: bead[0]):
        write_bytes(folder / "beads" / bead_name(name), format_beads([bead[1:] for bead in group]))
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
    write_table(shard.file(UNALIGNED), pa.table(unaligned))
    sources = pc.sum(is_source).as_py() or 0
    return Counter(table["document"].filter(is_pair).to_pylist()), sources, len(alone) - sources


def write_unaligned(path: AnyPath, shards: list[DocumentShard]) -> None:
    tables: Iterator[pa.Table] = (read_table(shard.file(UNALIGNED)) for shard in shards)
    write_tsv(path, ["document", "side", "sentence", "confidence", "text"], tables)
