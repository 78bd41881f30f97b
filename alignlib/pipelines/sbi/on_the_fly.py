"""The SBI aligner for pairs that come one at a time."""

import tempfile
import threading
from pathlib import Path

import numpy as np
import pyarrow as pa

from alignlib.arrays import Array, to_numpy
from alignlib.engine.local import LocalEngine
from alignlib.formats.stored.shards import Tokenized
from alignlib.options import Decoding
from alignlib.pipelines.sbi.entries import Entries, cached_entries, has_links
from alignlib.pipelines.sbi.gathering import require_budget
from alignlib.pipelines.sbi.segments import distinct_segments, is_translatable
from alignlib.pipelines.sbi.sources import Direction, Sources
from alignlib.pipelines.stages.aligner import Aligner
from alignlib.runs.progress import Stages
from alignlib.sbi.model import SbiModel
from alignlib.sbi.phrases import phrase_pairs
from alignlib.sbi.table import entries_of, phrase_table, rows_with, usable
from alignlib.sbi.weights import Weights, source_bit
from alignlib.storage.paths import AnyPath
from alignlib.words.model import Aligned


class _Translations:
    """One direction's cache in memory: what was on disk at the start, and what came since."""

    def __init__(self, direction: Direction) -> None:
        self.direction = direction
        self._columns = [direction.side, 1 - direction.side, 2]  # own key first; undoes itself
        self._old = phrase_table(
            [cached_entries(direction, direction.cache.files())[:, self._columns]]
        )
        self._new: dict[int, list[Array]] = {}

    def known(self, keys: Array) -> Array:
        recent = [entry for key in keys.tolist() for entry in self._new.get(key, ())]
        return np.vstack([rows_with(self._old, keys)[:, self._columns], *recent])

    def translate(self, texts: list[str]) -> None:
        cache, files = self.direction.cache, list[AnyPath]()
        try:
            cache.add(texts, self.direction.translator.translate(texts), files)
        finally:
            for entry in cached_entries(self.direction, files):
                self._new.setdefault(int(entry[self.direction.side]), []).append(entry)


class OnTheFly:
    def __init__(self, sources: Sources, weights: Weights, budget: int | None) -> None:
        self._weights, self._spelling, self._budget = weights, sources.spelling, budget
        self._models = [Aligner.load(path) for path in sources.phrases if not has_links(path)]
        self._translations = list(map(_Translations, sources.directions))
        self._translating = threading.Lock()
        with tempfile.TemporaryDirectory(prefix="alignlib-") as scratch:
            entries = Entries(Path(scratch))
            for path in sources.dictionaries:
                entries.add_dictionary(path, sources.reading, Stages())
            for path in filter(has_links, sources.phrases):
                entries.add_phrases(path, [], weights.longest, LocalEngine(), Stages())
            self._table = phrase_table([entries.everything()])

    def align(self, tokenized: Tokenized, decoding: Decoding) -> Aligned:
        batch, longest = tokenized.bitext(), self._weights.longest
        segments = [
            distinct_segments(tokenized, side, longest, bool(self._translations)) for side in (0, 1)
        ]
        parts = [rows_with(self._table, to_numpy(segments[0]["key"]))]
        for aligner in self._models:
            pairs = phrase_pairs(batch, aligner.model.align(batch, aligner.decoding).links, longest)
            parts.append(entries_of(pairs[:, 0], pairs[:, 1], source_bit("phrases")))
        with self._translating:
            parts += [
                usable(self._translated(known, segments[known.direction.side]))
                for known in self._translations
            ]
        return SbiModel(phrase_table(parts), self._weights, self._spelling).align(batch, decoding)

    def _translated(self, translations: _Translations, segments: pa.RecordBatch) -> Array:
        side = translations.direction.side
        keys, characters = to_numpy(segments["key"]), to_numpy(segments["characters"])
        known = translations.known(keys)
        missing = ~np.isin(keys, known[:, side]) & is_translatable(characters)
        if not missing.any():
            return known
        if translations.direction.translator.is_billed and self._budget is not None:
            require_budget(int(characters[missing].sum()), self._budget)
            self._budget -= int(characters[missing].sum())
        translations.translate(segments["text"].filter(missing).to_pylist())
        return translations.known(keys)
