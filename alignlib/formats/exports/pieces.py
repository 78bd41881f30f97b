"""Links between the pieces of a SentencePiece model, for guided alignment in translation models."""

import re
from bisect import bisect_left, bisect_right
from typing import Any, NamedTuple

import pyarrow as pa

from alignlib.errors import InputError, blaming
from alignlib.links import LINK
from alignlib.storage.paths import AnyPath

_SIDES = ("source", "target")


_Link = dict[str, Any]


class _PiecedText(NamedTuple):
    pieces: list[str]
    of_words: list[range]  # the pieces that each word overlaps


class Pieces:
    """A SentencePiece model."""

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
        """Put pieces in place of tokens. Each has the links of every word that it overlaps."""
        source_pieces = []
        target_pieces = []
        links = []
        offsets = ["source_offsets", "target_offsets"]
        for row in results.select([*_SIDES, *offsets, "links"]).to_pylist():
            source = self._pieced(row["source"] or "", row["source_offsets"])
            target = self._pieced(row["target"] or "", row["target_offsets"])
            source_pieces.append(source.pieces)
            target_pieces.append(target.pieces)
            links.append(_piece_links(row["links"], source, target))
        new = {
            "source_tokens": pa.array(source_pieces, pa.list_(pa.string())),
            "target_tokens": pa.array(target_pieces, pa.list_(pa.string())),
            "links": pa.array(links, pa.list_(LINK)),
            **{name: pa.nulls(len(results), results[name].type) for name in offsets},
        }
        names = [name for name in results.column_names if name != "segments"]
        return pa.table({name: new.get(name, results[name]) for name in names})

    def _pieced(self, text: str, offsets: list[dict[str, int]] | None) -> _PiecedText:
        """Cut a text into pieces. One that is only a space goes with the word after it."""
        from sentencepiece.sentencepiece_pb2 import SentencePieceText

        encoded = self._model.encode(text, out_type="serialized_proto")
        pieces = SentencePieceText.FromString(encoded).pieces
        if offsets:
            words = [(word["start"], word["end"]) for word in offsets]
        else:
            words = [word.span() for word in re.finditer(r"\S+", text)]
        # Pieces count bytes.
        in_bytes = ((len(text[:start].encode()), len(text[:end].encode())) for start, end in words)
        starts = [piece.begin for piece in pieces]
        ends = [piece.end if piece.surface.strip() else piece.end + 1 for piece in pieces]
        of_words = [
            range(bisect_right(ends, start), bisect_left(starts, end)) for start, end in in_bytes
        ]
        return _PiecedText([piece.piece for piece in pieces], of_words)


def _piece_links(word_links: list[_Link], source: _PiecedText, target: _PiecedText) -> list[_Link]:
    """Link the pieces of linked words. Of several links for two pieces, the likeliest stays."""
    links = {}
    for link in sorted(word_links, key=lambda link: link["probability"]):
        for i in source.of_words[link["source"]]:
            for j in target.of_words[link["target"]]:
                links[i, j] = link | {"source": i, "target": j}
    return [links[cell] for cell in sorted(links)]
