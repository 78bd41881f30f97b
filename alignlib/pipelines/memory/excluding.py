"""`--exclude`: the rows that share a side with a test set."""

import hashlib
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pyarrow as pa

from alignlib.arrays import Array, whole
from alignlib.errors import InputError
from alignlib.formats.lines import numbered_lines
from alignlib.formats.pairs.corpus import Corpus
from alignlib.formats.pairs.detect import detect_format, format_of_last_resort
from alignlib.options import Reading
from alignlib.pipelines.memory.duplicates import digests
from alignlib.runs.finished import is_run
from alignlib.storage.paths import AnyPath
from alignlib.text.normalize import bare_forms

EXCLUDED = "excluded"


@dataclass(frozen=True)
class ExcludedTexts:
    """The digests of all sources and targets of some corpora, whatever their case and punctuation."""

    keys: Array  # int64[texts], sorted

    @staticmethod
    def read(paths: list[AnyPath], reading: Reading) -> "ExcludedTexts":
        keys = [np.zeros(0, np.int64)]
        for path in paths:
            of_file = [_keys(texts) for texts in _texts_of(path, reading)]
            if not any(batch.any() for batch in of_file):
                raise InputError(f"{path}: it has no text to exclude")
            keys += of_file
        distinct = np.unique(np.concatenate(keys))
        return ExcludedTexts(distinct[distinct != 0])

    def __bool__(self) -> bool:
        return bool(len(self.keys))

    def describe(self) -> dict[str, str]:
        """Give what stands for these texts in a job's description."""
        return {"exclude": hashlib.sha256(self.keys.tobytes()).hexdigest()} if self else {}

    def contains(self, texts: pa.StringArray) -> Array:
        keys = _keys(texts)
        return self.keys[self.keys.searchsorted(keys).clip(max=len(self.keys) - 1)] == keys


def _keys(texts: pa.StringArray) -> Array:
    """Give a digest of each text's letters and digits, or 0 if it has none."""
    forms = bare_forms(texts, r"\pL\pM\pN")
    return np.where(list(map(bool, forms)), digests(forms)[:, 0], 0)


def _texts_of(path: AnyPath, asked: Reading) -> Iterator[pa.StringArray]:
    """Read both sides of a corpus, or the lines of a text in one language."""
    reading = Reading(
        source_lang=asked.source_lang, target_lang=asked.target_lang, encoding=asked.encoding
    )
    if (
        path.is_file()
        and not detect_format(path, reading)
        and format_of_last_resort(path, reading) == "text"
    ):
        lines = (line for _, line in numbered_lines(path, reading.encoding))
        yield pa.array([side for line in lines for side in line.split("|||")], pa.string())
        return
    if is_run(path):
        raise InputError(f"{path} is a run; export its rows first, and exclude that file")
    for _, (pairs, _) in Corpus.open([path], reading).batches():
        yield from (whole(pairs[side]).fill_null("") for side in ("source", "target"))
