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
from alignlib.pipelines.sbi.sources import BilingualSources, Direction
from alignlib.pipelines.stages.aligner import Aligner
from alignlib.runs.progress import Stages
from alignlib.sbi.model import SbiModel
from alignlib.sbi.phrases import phrase_pairs
from alignlib.sbi.table import entries_of, keyed_by, phrase_table, rows_with, usable
from alignlib.sbi.weights import Weights, source_bit
from alignlib.storage.paths import AnyPath
from alignlib.words.model import Aligned


class _CachedTranslations:
    """One direction's cache in memory: what was on disk at the start, and what came since."""

    def __init__(self, direction: Direction) -> None:
        self.direction = direction
        on_disk = cached_entries(direction, direction.cache.files())
        self._old = phrase_table([keyed_by(direction.side, on_disk)])
        self._new: dict[int, list[Array]] = {}

    def known(self, keys: Array) -> Array:
        old = keyed_by(self.direction.side, rows_with(self._old, keys))
        new = [entry for key in keys.tolist() for entry in self._new.get(key, ())]
        return np.vstack([old, *new])

    def translate(self, texts: list[str]) -> None:
        files: list[AnyPath] = []
        try:
            self.direction.cache.add(texts, self.direction.translator.translate(texts), files)
        finally:
            for entry in cached_entries(self.direction, files):
                self._new.setdefault(int(entry[self.direction.side]), []).append(entry)


class OnTheFly:
    """Holds the sources in memory, and translates what each pair adds."""

    def __init__(self, sources: BilingualSources, weights: Weights, budget: int | None) -> None:
        self._weights = weights
        self._spelling = sources.spelling
        self._budget = budget
        self._models = [Aligner.load(path) for path in sources.phrases if not has_links(path)]
        self._translations = list(map(_CachedTranslations, sources.directions))
        self._translating = threading.Lock()
        with tempfile.TemporaryDirectory(prefix="alignlib-") as scratch:
            entries = Entries(Path(scratch))
            for path in sources.dictionaries:
                entries.add_dictionary(path, sources.reading, Stages())
            for path in filter(has_links, sources.phrases):
                entries.add_phrases(path, [], weights.longest, LocalEngine(), Stages())
            self._table = phrase_table([entries.everything()])

    def align(self, tokenized: Tokenized, decoding: Decoding) -> Aligned:
        batch = tokenized.bitext()
        longest = self._weights.longest
        with_text = bool(self._translations)
        segments = [distinct_segments(tokenized, side, longest, with_text) for side in (0, 1)]
        parts = [rows_with(self._table, to_numpy(segments[0]["key"]))]
        for aligner in self._models:
            source, target = phrase_pairs(batch, aligner.align(batch).links, longest).T
            parts.append(entries_of(source, target, source_bit("phrases")))
        with self._translating:
            parts += [
                usable(self._translated(known, segments[known.direction.side]))
                for known in self._translations
            ]
        return SbiModel(phrase_table(parts), self._weights, self._spelling).align(batch, decoding)

    def _translated(self, translations: _CachedTranslations, segments: pa.RecordBatch) -> Array:
        side = translations.direction.side
        keys = to_numpy(segments["key"])
        characters = to_numpy(segments["characters"])
        known = translations.known(keys)
        missing = ~np.isin(keys, known[:, side]) & is_translatable(characters)
        if not missing.any():
            return known
        if translations.direction.translator.is_billed and self._budget is not None:
            require_budget(int(characters[missing].sum()), self._budget)
            self._budget -= int(characters[missing].sum())
        translations.translate(segments["text"].filter(missing).to_pylist())
        return translations.known(keys)
