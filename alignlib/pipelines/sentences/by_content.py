"""Pairing documents by their content: tasks read them, and the driver compares their starts."""

from collections.abc import Iterator, Mapping
from functools import partial
from itertools import islice

import numpy as np
import pyarrow as pa

from alignlib.arrays import bounded_ranges, offsets_of
from alignlib.errors import InputError
from alignlib.pipelines.sentences.splitter import Splitter
from alignlib.runs.stored_text import StoredText, TextCache
from alignlib.runs.work import Work
from alignlib.sentences.documents import Text, sentence_tokens
from alignlib.sentences.matching import MOST_SENTENCES, Shelf, match
from alignlib.storage.inputs import Input
from alignlib.storage.paths import AnyPath
from alignlib.storage.s3_client import ForbiddenError
from alignlib.words.bitext import Side

_TASK_BYTES = 2**21
_ALL_SENTENCES = 1_000_000  # of a side; with many documents less of each is read


def pair_by_content(
    splitter: Splitter,
    work: Work,
    source: list[AnyPath],
    target: list[AnyPath],
    stored: Mapping[AnyPath, StoredText] | None = None,
) -> tuple[list[tuple[AnyPath, AnyPath]], dict[AnyPath, str]]:
    """Returns the files that cannot be read too, each with the cause.

    The text of a file that is `stored` is taken from a run's rows.
    """
    stored = stored or {}
    shelves, readable, faults = [], [], dict[AnyPath, str]()
    most = min(MOST_SENTENCES, max(_ALL_SENTENCES // max(len(source), len(target), 1), 30))
    with work.stages.run("pair the documents by content") as stage:
        for side, files in enumerate((source, target)):
            inputs = [Input.of(own.name, [own]) for own in files]
            ranges = bounded_ranges(
                np.array([own.size + 2000 for own in inputs], np.int64), _TASK_BYTES
            )
            documents = [
                stored.get(file) or given for file, given in zip(files, inputs, strict=True)
            ]
            read = work.each_input(
                partial(_read, splitter, side, most),
                [documents[a:b] for a, b in ranges],
                stage.tick,
            )
            found = [own for _, sizes in read for own in sizes]
            faults |= {
                file: own for file, own in zip(files, found, strict=True) if isinstance(own, str)
            }
            readable.append([file for file in files if file not in faults])
            if readable[-1]:
                sizes = np.array([own for own in found if isinstance(own, int)])
                shelves.append(Shelf(_joined([text for text, _ in read]), offsets_of(sizes)))
        pairs = match(*shelves) if all(readable) else []
        stage.facts["pairs"] = len(pairs)
    return [(readable[0][i], readable[1][j]) for i, j in pairs], faults


def _read(
    splitter: Splitter, side: int, most: int, documents: list[Input | StoredText]
) -> tuple[Text, list[int | str]]:
    """For each document, its number of sentences or why it has none."""
    texts, sizes, cache = list[str](), list[int | str](), TextCache()
    for document in documents:
        if isinstance(document, StoredText):
            sentences = list(islice(stored_sentences(document, splitter, side, cache), most))
            sizes.append(len(sentences))
        else:
            document.require_unchanged()
            try:
                read = splitter.sentences(document.files[0], side)
            except (InputError, ForbiddenError) as error:
                sizes.append(str(error))
                continue
            sentences = [sentence.text for sentence in read[:most]]
            sizes.append(len(sentences) or f"{document.files[0]} has no text")
        texts += sentences
    return _text_of(texts), sizes


def are_counterparts(source: list[str], target: list[str]) -> bool:
    """Tell whether the sentences of one document seem to translate those of the other."""
    starts = (sentences[:MOST_SENTENCES] for sentences in (source, target))
    return bool(match(*(Shelf(_text_of(start), np.array([0, len(start)])) for start in starts)))


def _text_of(sentences: list[str]) -> Text:
    strings = pa.array(sentences, pa.string())
    return Text.of(sentence_tokens(strings), strings, np.zeros(len(sentences), np.bool_))


def stored_sentences(
    document: StoredText, splitter: Splitter, side: int, cache: TextCache
) -> Iterator[str]:
    """Stream one side of a pair of documents, with the sentences that a bead joins apart again."""
    column = ("source", "target")[side]
    for table in document.tables(cache):
        cells = zip(
            table[column].to_pylist(), table[f"{column}_sentences"].to_pylist(), strict=True
        )
        for text, numbers in cells:
            pieces = splitter.split(text, splitter.languages[side]) if len(numbers) > 1 else [text]
            yield from (piece.strip() for piece in pieces if piece and piece.strip())


def _joined(texts: list[Text]) -> Text:
    marks = (
        np.concatenate([getattr(own, name) for own in texts])
        for name in ("ending", "boundary", "speech")
    )
    return Text(Side.concatenate([own.side for own in texts]), *marks)
