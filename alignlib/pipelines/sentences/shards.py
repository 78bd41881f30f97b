"""Some split documents in scratch files: for each side, its sentences and its token types."""

from collections import Counter
from dataclasses import dataclass
from itertools import pairwise, starmap

import numpy as np
import pyarrow as pa

from alignlib.arrays import from_lists, to_lists, to_numpy, whole
from alignlib.beads import Beads
from alignlib.formats.files import read_arrays, read_table, write_arrays, write_table
from alignlib.sentences.documents import Documents, Section, Text, has_han, sentence_tokens
from alignlib.storage.paths import AnyPath
from alignlib.text.tokenize import tokenize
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
        "is_ocr": pa.bool_(),
        "appears": pa.float64(),  # seconds, in subtitles; else NaN
        "disappears": pa.float64(),
    }
)


@dataclass(frozen=True)
class DocumentShard:
    folder: AnyPath
    name: str

    def file(self, suffix: str) -> AnyPath:
        return self.folder / f"{self.name}.{suffix}"

    def write(self, side: int, sentences: pa.Table) -> Text:
        tokens = sentence_tokens(whole(sentences["text"]))
        sentences = sentences.append_column("tokens", to_lists(*tokens.sentences))
        write_table(self.file(f"sentences-{side}"), sentences)
        types = pa.table({"word": tokens.words, "spelling": tokens.spellings})
        write_table(self.file(f"types-{side}"), types)
        return _text(sentences, tokens)

    def sentences(self, side: int) -> pa.Table:
        return read_table(self.file(f"sentences-{side}"))

    def sizes(self, side: int) -> dict[str, int]:
        """Count each document's sentences, in order."""
        return Counter(
            read_table(self.file(f"sentences-{side}"), ["document"])["document"].to_pylist()
        )

    def _side(self, side: int, sentences: pa.Table) -> Side:
        types = read_table(self.file(f"types-{side}"))
        offsets, ids = from_lists(sentences["tokens"])
        return Side(
            Sentences(offsets, to_numpy(ids)), whole(types["word"]), whole(types["spelling"])
        )

    def whole_words(self, side: int) -> pa.StringArray:
        """Give a side's folded words. Only Chinese ones are not among its stored tokens."""
        texts = whole(read_table(self.file(f"sentences-{side}"), ["text"])["text"])
        if has_han(texts):
            return Side.of(tokenize(texts, raw=True)).words
        return whole(read_table(self.file(f"types-{side}"), ["word"])["word"])

    def documents(self) -> Documents:
        tables = [self.sentences(side) for side in (0, 1)]
        section_numbers = [to_numpy(table["section"]) for table in tables]
        count = max(numbers.max(initial=-1) for numbers in section_numbers) + 1
        source_spans, target_spans = (
            starmap(slice, pairwise(numbers.searchsorted(np.arange(count + 1)).tolist()))
            for numbers in section_numbers
        )
        source, target = (
            _text(table, self._side(side, table)) for side, table in enumerate(tables)
        )
        return Documents(source, target, list(map(Section, source_spans, target_spans)))

    def load(self) -> Bitext:
        """Give the text for counting its words only: the two sides are not paired."""
        return Bitext(np.zeros(0, np.int64), *self.sides())

    def sides(self) -> list[Side]:
        return [
            self._side(side, read_table(self.file(f"sentences-{side}"), ["tokens"]))
            for side in (0, 1)
        ]

    def write_beads(self, pass_number: int, beads: Beads) -> None:
        write_arrays(
            self.file(f"beads-{pass_number}"),
            [beads.start, beads.size, beads.confidence, beads.scores],
        )

    def beads(self, pass_number: int) -> Beads:
        """Read the beads of that pass."""
        return Beads(*read_arrays(self.file(f"beads-{pass_number}")))


def _text(sentences: pa.Table, side: Side) -> Text:
    times = np.column_stack([to_numpy(sentences[edge]) for edge in ("appears", "disappears")])
    return Text.of(side, whole(sentences["text"]), to_numpy(sentences["ends_paragraph"]), times)
