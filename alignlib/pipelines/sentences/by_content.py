"""Pairing documents by their content: tasks read them, and the driver compares their starts."""

from collections import Counter
from collections.abc import Iterator, Mapping
from functools import partial
from itertools import chain, islice
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from alignlib.arrays import bounded_ranges, offsets_of
from alignlib.errors import InputError
from alignlib.formats.documents.pairing import TwoFiles
from alignlib.pipelines.sentences.sides import Identified, in_other_languages
from alignlib.pipelines.sentences.splitter import Splitter
from alignlib.pipelines.sentences.unfinished import unfinished_translations
from alignlib.runs.stored_text import StoredText, TextCache
from alignlib.runs.work import Work
from alignlib.sentences.documents import Text, sentence_tokens
from alignlib.sentences.matching import MOST_SENTENCES, DocumentSet, could_be_a_pair, match
from alignlib.storage.inputs import Input
from alignlib.storage.paths import AnyPath
from alignlib.storage.s3_client import ForbiddenError
from alignlib.text.identifier.documents import DocumentLanguage

_TASK_BYTES = 2**21
_FILE_COST = 2000  # bytes' worth of work in opening a file
_BOILERPLATE_SHARE = 0.2  # a sentence in more of a side's documents says nothing of any
_FEWEST_SENTENCES = 30  # that are read of a document
_ALL_SENTENCES = 1_000_000  # of a side; with many documents less of each is read


class _Start(NamedTuple):
    """A document's first sentences, and what they say of its language."""

    sentences: list[str]
    language: Identified


def pair_by_content(
    splitter: Splitter,
    work: Work,
    source: list[AnyPath],
    target: list[AnyPath],
    stored: Mapping[AnyPath, StoredText] | None = None,
) -> tuple[list[TwoFiles], dict[AnyPath, str], dict[AnyPath, str]]:
    """Give the pairs, the files that cannot be read, and those in other languages, with the causes.

    The text of a file that is `stored` is taken from a run's rows. A file may be on both sides,
    and then its language decides.
    """
    stored = stored or {}
    most_files = max(len(source), len(target), 1)
    most = min(MOST_SENTENCES, max(_ALL_SENTENCES // most_files, _FEWEST_SENTENCES))
    sides: list[dict[AnyPath, _Start]] = []
    faults: dict[AnyPath, str] = {}
    with work.stages.run("pair the documents by content") as stage:
        for side, files in enumerate((source, target)):
            by_task = work.each_input(
                partial(_read, splitter, side, most), _tasks(files, stored), stage.tick
            )
            outcomes = dict(zip(files, chain.from_iterable(by_task), strict=True))
            faults |= {file: cause for file, cause in outcomes.items() if isinstance(cause, str)}
            sides.append(
                {file: start for file, start in outcomes.items() if isinstance(start, _Start)}
            )
        sides, foreign = _sift_by_language(sides, splitter)
        documents = [[start.sentences for start in starts.values()] for starts in sides]
        pairs = match(*map(_document_set, documents)) if all(documents) else []
        stage.facts["pairs"] = len(pairs)
    sources, targets = map(list, sides)
    return [(sources[i], targets[j]) for i, j in pairs], faults, foreign


def _sift_by_language(
    sides: list[dict[AnyPath, _Start]], splitter: Splitter
) -> tuple[list[dict[AnyPath, _Start]], dict[AnyPath, str]]:
    """Give each side's files in its language, and a cause for each file that stays on neither."""
    identified = [{file: start.language for file, start in side.items()} for side in sides]
    misplaced = in_other_languages(identified, splitter)
    causes = misplaced[0] | misplaced[1]
    sifted = []
    for side, wrong, language in zip(sides, misplaced, splitter.languages, strict=True):
        texts = {file: set(start.sentences) for file, start in side.items() if file not in wrong}
        unfinished = (
            {} if splitter.keeps_other_languages else unfinished_translations(texts, language)
        )
        causes |= unfinished
        sifted.append({file: side[file] for file in texts if file not in unfinished})
    staying = sifted[0].keys() | sifted[1].keys()
    return sifted, {file: cause for file, cause in causes.items() if file not in staying}


def _document_set(documents: list[list[str]]) -> DocumentSet:
    """Leave out the sentences that many documents have, such as a site's headings and menus."""
    holders = Counter(chain.from_iterable(map(set, documents)))
    distinct = len(set(map(tuple, documents)))
    most = max(_BOILERPLATE_SHARE * len(documents), 1 + len(documents) - distinct)
    telling = [
        [sentence for sentence in sentences if holders[sentence] <= most] or sentences
        for sentences in documents
    ]
    text = _text_of(list(chain.from_iterable(telling)))
    return DocumentSet(text, offsets_of(np.array(list(map(len, telling)))))


def _tasks(
    files: list[AnyPath], stored: Mapping[AnyPath, StoredText]
) -> list[list[Input | StoredText]]:
    inputs = [Input.of(file.name, [file]) for file in files]
    costs = np.array([given.size + _FILE_COST for given in inputs], np.int64)
    documents = [stored.get(file) or given for file, given in zip(files, inputs, strict=True)]
    return [documents[start:stop] for start, stop in bounded_ranges(costs, _TASK_BYTES)]


def _read(
    splitter: Splitter, side: int, most: int, documents: list[Input | StoredText]
) -> list[_Start | str]:
    """Give each document's start, or why it has none."""
    cache = TextCache()
    outcomes = [_first_sentences(document, splitter, side, most, cache) for document in documents]
    identified = iter(
        DocumentLanguage.of_each([start for start in outcomes if isinstance(start, list)])
    )

    def with_language(sentences: list[str]) -> _Start:
        return _Start(sentences, Identified.of(next(identified), splitter.languages[side]))

    return [outcome if isinstance(outcome, str) else with_language(outcome) for outcome in outcomes]


def _first_sentences(
    document: Input | StoredText, splitter: Splitter, side: int, most: int, cache: TextCache
) -> list[str] | str:
    if isinstance(document, StoredText):
        return list(islice(stored_sentences(document, splitter, side, cache), most))
    document.require_unchanged()
    try:
        read = splitter.sentences(document.files[0], side)
    except (InputError, ForbiddenError) as error:
        return str(error)
    return [sentence.text for sentence in read[:most]] or f"{document.files[0]} has no text"


def are_counterparts(source: list[str], target: list[str]) -> bool:
    """Tell whether the sentences of one document seem to translate those of the other."""
    starts = (sentences[:MOST_SENTENCES] for sentences in (source, target))
    return could_be_a_pair(
        *(DocumentSet(_text_of(start), np.array([0, len(start)])) for start in starts)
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
