"""A shard on disk: consecutive rows of a corpus, in three Parquet files.

- `N.rows.parquet`: the text, and the user's other columns
- `N.tokens.parquet`: each row's number, status and token ids
- `N.types.parquet`: the tokens that those ids stand for, source side first

Ids belong to the shard, so tokenising needs no vocabulary and one shard serves any model.
Scratch shards are the same tables as Arrow streams, which are read ten times as fast.
"""

from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from alignlib.arrays import from_lists, to_lists, to_numpy, whole
from alignlib.formats.files import read_stream, read_table, write_stream, write_table
from alignlib.formats.stored.results import OK
from alignlib.storage.paths import AnyPath
from alignlib.text.tokenize import Tokens
from alignlib.words.bitext import Bitext, Sentences, Side

SHARD_ROWS = 20_000
SHARD_BYTES = 2**24

_SIDES = ("source", "target")
_QUICK = {
    "compression": "snappy",
    "compression_level": None,
    "use_dictionary": False,
    "write_statistics": False,
}


@dataclass(frozen=True)
class Tokenized:
    """Rows of a corpus as tokens. Skipped rows have their tokens too."""

    rows: pa.Array
    status: pa.StringArray
    tokens: tuple[Tokens, Tokens]
    sides: tuple[Side, Side]

    def bitext(self) -> Bitext:
        usable = to_numpy(pc.equal(self.status, OK))
        return Bitext(to_numpy(self.rows), self.sides[0].blank(usable), self.sides[1].blank(usable))


@dataclass(frozen=True)
class StoredShard:
    """A scratch shard."""

    folder: AnyPath
    name: str
    number: int = 0  # among the shards of its run
    offset: int = 0  # added to the stored row numbers, which a task may count from its own first

    def _write(self, part: str, table: pa.Table) -> None:
        write_stream(self.folder / f"{self.name}.{part}.arrows", table)

    def _read(self, part: str) -> pa.Table:
        return read_stream(self.folder / f"{self.name}.{part}.arrows")

    def write_rows(self, pairs: pa.Table) -> None:
        self._write("rows", self._renumbered(pairs, -1))

    def read_rows(self) -> pa.Table:
        return self._renumbered(self._read("rows"))

    def _renumbered(self, table: pa.Table, sign: int = 1) -> pa.Table:
        rows = pc.add(table["row"], sign * self.offset)
        return table.set_column(table.column_names.index("row"), "row", rows)

    def write_tokens(self, tokenized: Tokenized) -> None:
        columns = {"row": tokenized.rows, "status": tokenized.status}
        types = []
        for number, name in enumerate(_SIDES):
            tokens = tokenized.tokens[number]
            side = tokenized.sides[number]
            columns[name] = to_lists(tokens.offsets, tokens.ids)
            if tokens.starts is not None:
                columns[f"{name}_starts"] = to_lists(tokens.offsets, tokens.starts)
            forms = {"token": tokens.types, "word": side.words, "spelling": side.spellings}
            types.append(pa.table({"side": np.full(len(side.words), number, np.int8), **forms}))
        self._write("tokens", self._renumbered(pa.table(columns), -1))
        self._write("types", pa.concat_tables(types))

    def read_tokens(self) -> Tokenized:
        table = self._renumbered(self._read("tokens"))
        all_types = self._read("types")
        tokens = []
        sides = []
        for number, name in enumerate(_SIDES):
            types = all_types.filter(pc.equal(all_types["side"], number))
            offsets, ids = from_lists(table[name])
            sentences = Sentences(offsets, to_numpy(ids))
            starts = None
            if f"{name}_starts" in table.column_names:
                starts = to_numpy(from_lists(table[f"{name}_starts"])[1])
            tokens.append(Tokens(*sentences, whole(types["token"]), starts))
            sides.append(Side(sentences, whole(types["word"]), whole(types["spelling"])))
        status = whole(table["status"])
        return Tokenized(whole(table["row"]), status, (tokens[0], tokens[1]), (sides[0], sides[1]))

    def load(self) -> Bitext:
        return self.read_tokens().bitext()


class KeptShard(StoredShard):
    """A shard that a run keeps."""

    def _write(self, part: str, table: pa.Table) -> None:
        write_table(self.folder / f"{self.name}.{part}.parquet", table, **_QUICK)

    def _read(self, part: str) -> pa.Table:
        return read_table(self.folder / f"{self.name}.{part}.parquet")
