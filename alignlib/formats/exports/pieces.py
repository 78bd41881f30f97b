"""Links between the pieces of a SentencePiece model, for guided alignment in translation models."""

import re
from bisect import bisect_left, bisect_right
from typing import Any

import pyarrow as pa

from alignlib.errors import InputError, blaming
from alignlib.links import LINK
from alignlib.storage.paths import AnyPath

_SIDES = ("source", "target")


class Pieces:
    def __init__(self, model: AnyPath) -> None:
        try:
            from sentencepiece import SentencePieceProcessor
        except ImportError:
            raise InputError(
                "--sentencepiece needs `pip install alignlib[sentencepiece]`"
            ) from None
        with blaming(model):
            data = model.read_bytes()
        with blaming(model, "not a SentencePiece model", RuntimeError, ValueError):
            self._model = SentencePieceProcessor()
            self._model.LoadFromSerializedProto(data)

    def relinked(self, results: pa.Table) -> pa.Table:
        """Each piece has the links of every word that it overlaps."""
        names = [f"{side}{part}" for side in _SIDES for part in ("", "_offsets")]
        new: dict[str, list[Any]] = {
            name: [] for name in ("source_tokens", "target_tokens", "links")
        }
        for row in results.select([*names, "links"]).to_pylist():
            covering, links = [], dict[tuple[int, int], dict[str, Any]]()
            for side in _SIDES:
                pieces, own = self._of_words(row[side] or "", row[f"{side}_offsets"])
                new[f"{side}_tokens"].append(pieces)
                covering.append(own)
            for link in sorted(row["links"], key=lambda own: own["probability"]):
                links |= {
                    (i, j): link | {"source": i, "target": j}
                    for i in covering[0][link["source"]]
                    for j in covering[1][link["target"]]
                }
            new["links"].append([links[cell] for cell in sorted(links)])
        columns = {
            name: pa.array(own, pa.list_(LINK if name == "links" else pa.string()))
            for name, own in new.items()
        }
        columns |= {name: pa.nulls(len(results), results[name].type) for name in names[1::2]}
        return pa.table(
            {
                name: columns.get(name, results[name])
                for name in results.column_names
                if name != "segments"
            }
        )

    def _of_words(
        self, text: str, offsets: list[dict[str, int]] | None
    ) -> tuple[list[str], list[range]]:
        """The pieces, and those of each word. A piece that is only a space goes with the word after it."""
        from sentencepiece.sentencepiece_pb2 import SentencePieceText

        pieces = SentencePieceText.FromString(
            self._model.encode(text, out_type="serialized_proto")
        ).pieces
        spans = (
            [(own["start"], own["end"]) for own in offsets]
            if offsets
            else [own.span() for own in re.finditer(r"\S+", text)]
        )
        starts = [own.begin for own in pieces]
        ends = [own.end + (not own.surface.strip()) for own in pieces]
        places = (
            (len(text[:a].encode()), len(text[:b].encode())) for a, b in spans
        )  # pieces count bytes
        return [own.piece for own in pieces], [
            range(bisect_right(ends, a), bisect_left(starts, b)) for a, b in places
        ]
