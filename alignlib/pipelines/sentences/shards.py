"""Some split documents in scratch files: for each side, its sentences and its token types."""

from collections import Counter
from dataclasses import dataclass

import numpy as np
import pyarrow as pa

from alignlib.arrays import from_lists, to_lists, to_numpy, whole
from alignlib.beads import Beads
from alignlib.formats.files import read_arrays, read_table, write_arrays, write_table
from alignlib.sentences.documents import Documents, Section, Text, sentence_tokens
from alignlib.storage.paths import AnyPath
from alignlib.words.bitext import Bitext, Sentences, Side

SENTENCES = pa.schema(
    {
        "document": pa.string(),
        "section": pa.int32(),  # counted through the shard
        "number": pa.int32(),  # in its document
        "text": pa.string(),
        "space": pa.string(),  # what stands between it and the next sentence
        "ends_paragraph": pa.bool_(),
        "styles": pa.string(),  # JSON, or null
    }
)


@dataclass(frozen=True)
class DocumentShard:
    folder: AnyPath
    name: str

    def file(self, part: str) -> AnyPath:
        return self.folder / f"{self.name}.{part}"

    def write(self, side: int, sentences: pa.Table) -> Text:
        own = sentence_tokens(whole(sentences["text"]))
        sentences = sentences.append_column("tokens", to_lists(*own.sentences))
        write_table(self.file(f"sentences-{side}"), sentences)
        types = pa.table({"word": own.words, "spelling": own.spellings})
        write_table(self.file(f"types-{side}"), types)
        return _text(sentences, own)

    def sentences(self, side: int) -> pa.Table:
        return read_table(self.file(f"sentences-{side}"))

    def sizes(self, side: int) -> dict[str, int]:
        """Each document's sentences, in order."""
        return Counter(
            read_table(self.file(f"sentences-{side}"), ["document"])["document"].to_pylist()
        )

    def _side(self, side: int, sentences: pa.Table) -> Side:
        types, (offsets, ids) = (
            read_table(self.file(f"types-{side}")),
            from_lists(sentences["tokens"]),
        )
        return Side(
            Sentences(offsets, to_numpy(ids)), whole(types["word"]), whole(types["spelling"])
        )

    def documents(self) -> Documents:
        tables = [self.sentences(side) for side in (0, 1)]
        numbers = [to_numpy(table["section"]) for table in tables]
        count = max(own.max(initial=-1) for own in numbers) + 1
        e, f = (own.searchsorted(np.arange(count + 1)).tolist() for own in numbers)
        source, target = (_text(table, self._side(k, table)) for k, table in enumerate(tables))
        sections = [Section(slice(*e[k : k + 2]), slice(*f[k : k + 2])) for k in range(count)]
        return Documents(source, target, sections)

    def load(self) -> Bitext:
        """For counting words only: the two sides are not paired."""
        return Bitext(np.zeros(0, np.int64), *self.sides())

    def sides(self) -> list[Side]:
        return [self._side(k, read_table(self.file(f"sentences-{k}"), ["tokens"])) for k in (0, 1)]

    def write_beads(self, number: int, beads: Beads) -> None:
        write_arrays(
            self.file(f"beads-{number}"), [beads.start, beads.size, beads.confidence, beads.scores]
        )

    def beads(self, number: int) -> Beads:
        """Those of that pass."""
        return Beads(*read_arrays(self.file(f"beads-{number}")))


def _text(sentences: pa.Table, side: Side) -> Text:
    return Text.of(side, whole(sentences["text"]), to_numpy(sentences["ends_paragraph"]))
