"""Pairing documents by their content: tasks read them, and the driver compares their starts."""

from functools import partial

import numpy as np
import pyarrow as pa

from alignlib.arrays import bounded_ranges, offsets_of
from alignlib.errors import InputError
from alignlib.pipelines.sentences.splitter import Splitter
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
    splitter: Splitter, work: Work, source: list[AnyPath], target: list[AnyPath]
) -> tuple[list[tuple[AnyPath, AnyPath]], dict[AnyPath, str]]:
    """Returns the files that cannot be read too, each with the cause."""
    shelves, readable, faults = [], [], dict[AnyPath, str]()
    most = min(MOST_SENTENCES, max(_ALL_SENTENCES // max(len(source), len(target), 1), 30))
    with work.stages.run("pair the documents by content") as stage:
        for side, files in enumerate((source, target)):
            inputs = [Input.of(own.name, [own]) for own in files]
            ranges = bounded_ranges(
                np.array([own.size + 2000 for own in inputs], np.int64), _TASK_BYTES
            )
            read = work.each_input(
                partial(_read, splitter, side, most), [inputs[a:b] for a, b in ranges], stage.tick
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
    splitter: Splitter, side: int, most: int, inputs: list[Input]
) -> tuple[Text, list[int | str]]:
    """For each document, its number of sentences or why it has none."""
    texts, sizes = list[str](), list[int | str]()
    for own in inputs:
        own.require_unchanged()
        try:
            sentences = splitter.sentences(own.files[0], side)[:most]
        except (InputError, ForbiddenError) as error:
            sizes.append(str(error))
            continue
        texts += [sentence.text for sentence in sentences]
        sizes.append(len(sentences) or f"{own.files[0]} has no text")
    strings = pa.array(texts, pa.string())
    return Text.of(sentence_tokens(strings), strings, np.zeros(len(texts), np.bool_)), sizes


def _joined(texts: list[Text]) -> Text:
    marks = (
        np.concatenate([getattr(own, name) for own in texts])
        for name in ("ending", "boundary", "speech")
    )
    return Text(Side.concatenate([own.side for own in texts]), *marks)
