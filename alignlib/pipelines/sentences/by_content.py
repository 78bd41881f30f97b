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
from alignlib.sentences.matching import MOST_SENTENCES, DocumentSet, match
from alignlib.storage.inputs import Input
from alignlib.storage.paths import AnyPath
from alignlib.storage.s3_client import ForbiddenError

_TASK_BYTES = 2**21
_FILE_COST = 2000  # bytes' worth of work in opening a file
_FEWEST_SENTENCES = 30  # that are read of a document
_ALL_SENTENCES = 1_000_000  # of a side; with many documents less of each is read


def pair_by_content(
    splitter: Splitter,
    work: Work,
    source: list[AnyPath],
    target: list[AnyPath],
    stored: Mapping[AnyPath, StoredText] | None = None,
) -> tuple[list[tuple[AnyPath, AnyPath]], dict[AnyPath, str]]:
    """Give the pairs, and the files that cannot be read, each with the cause.

    The text of a file that is `stored` is taken from a run's rows.
    """
    stored = stored or {}
    most_files = max(len(source), len(target), 1)
    most = min(MOST_SENTENCES, max(_ALL_SENTENCES // most_files, _FEWEST_SENTENCES))
    document_sets = []
    readable = []
    faults: dict[AnyPath, str] = {}
    with work.stages.run("pair the documents by content") as stage:
        for side, files in enumerate((source, target)):
            read = work.each_input(
                partial(_read, splitter, side, most), _tasks(files, stored), stage.tick
            )
            outcomes = [outcome for _, of_task in read for outcome in of_task]
            sizes = []
            for file, outcome in zip(files, outcomes, strict=True):
                if isinstance(outcome, str):
                    faults[file] = outcome
                else:
                    sizes.append(outcome)
            readable.append([file for file in files if file not in faults])
            if readable[side]:
                text = Text.concatenate([text for text, _ in read])
                document_sets.append(DocumentSet(text, offsets_of(np.array(sizes))))
        pairs = match(*document_sets) if all(readable) else []
        stage.facts["pairs"] = len(pairs)
    sources, targets = readable
    return [(sources[i], targets[j]) for i, j in pairs], faults


def _tasks(
    files: list[AnyPath], stored: Mapping[AnyPath, StoredText]
) -> list[list[Input | StoredText]]:
    inputs = [Input.of(file.name, [file]) for file in files]
    costs = np.array([given.size + _FILE_COST for given in inputs], np.int64)
    documents = [stored.get(file) or given for file, given in zip(files, inputs, strict=True)]
    return [documents[start:stop] for start, stop in bounded_ranges(costs, _TASK_BYTES)]


def _read(
    splitter: Splitter, side: int, most: int, documents: list[Input | StoredText]
) -> tuple[Text, list[int | str]]:
    """Give the documents' starts, and for each its number of sentences or why it has none."""
    texts = list[str]()
    sizes = list[int | str]()
    cache = TextCache()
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
    return bool(
        match(*(DocumentSet(_text_of(start), np.array([0, len(start)])) for start in starts))
    )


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
