"""The attributes of a candidate pair of sentences (section 3 of the paper)."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from alignlib.arrays import Array, offsets_of
from alignlib.native.jit import inlined, kernel
from alignlib.sentences.anchors import spelling_keys
from alignlib.sentences.documents import Documents, Section
from alignlib.words.bitext import Sentences
from alignlib.words.classic.model import ClassicModel
from alignlib.words.model import Vocabularies

WORDS, NON_WORDS, CHARACTERS = "word length", "non-word length", "character length"
RANK, TRANSLATION = "frequent words", "equivalence of known words"
SHARED = "shared names and numbers"
PHASES = (
    (WORDS, NON_WORDS, RANK, CHARACTERS, SHARED),
    (WORDS, NON_WORDS, RANK, CHARACTERS, SHARED, TRANSLATION),
)
# Classifiers of format version 1 have these in their place.
_RANK_SHARE, _ANY_TRANSLATION = "word rank", "translation equivalence"

# A correlation's window runs along the candidate's diagonal, from and to these distances.
_WINDOWS = np.array([(-1, 1), (-2, 2), (-4, 4), (-3, 0), (0, 3)])
_ALONG = ((0, 0), (-1, -1), (1, 1))
_AROUND = (*_ALONG, (0, -1), (0, 1), (-1, 0), (1, 0))
WIDTHS = dict.fromkeys(
    (WORDS, NON_WORDS, CHARACTERS, RANK), len(_WINDOWS) + len(_ALONG)
) | dict.fromkeys((SHARED, TRANSLATION), len(_AROUND))
STORED_WIDTHS = WIDTHS | {_RANK_SHARE: len(_ALONG), _ANY_TRANSLATION: len(_AROUND)}
_REPRESENTATIVE = 0.25  # the most frequent share of a side's words
_LEAST_EQUIVALENCE = 0.05


class Runs(NamedTuple):
    """One side of some candidates: a sentence each, or several that are joined."""

    start: Array  # int64[candidates]
    stop: Array

    def beside(self, step: int, sentences: int) -> tuple[Array, "Runs"]:
        """Itself, or the sentence before or after it; and whether there is one."""
        start = self.start if not step else self.stop if step > 0 else self.start - 1
        inside, start = (start >= 0) & (start < sentences), start.clip(0, sentences - 1)
        return inside, Runs(start, start + 1) if step else self


class Features:
    """`model` is the IBM1 table of phase two."""

    def __init__(
        self, documents: Documents, vocabularies: Vocabularies, model: ClassicModel | None
    ) -> None:
        self._values: dict[str, list[Array]] = {name: [] for name in WIDTHS}
        for text, vocabulary in zip(documents.texts, vocabularies, strict=True):
            words = text.sums(text.is_word)
            is_frequent = vocabulary.ids(text.side.words) < _REPRESENTATIVE * len(vocabulary)
            self._values[WORDS].append(words)
            self._values[NON_WORDS].append(text.side.lengths - words)
            self._values[CHARACTERS].append(text.characters)
            self._values[RANK].append(text.sums(is_frequent & text.is_word))
        keys = [own + 1 for own in spelling_keys(documents.source.side, documents.target.side)]
        size = int(max(own.max(initial=0) for own in keys)) + 1
        counts = [
            np.bincount(own, text.side.type_counts(), size)
            for own, text in zip(keys, documents.texts, strict=True)
        ]
        worth = (np.minimum(*counts) / np.maximum(*counts).clip(1)).astype(np.float32) * (
            np.arange(size) > 0
        )
        worth *= np.maximum(*counts) < 3 + len(documents.source) / 10
        texts = [
            Sentences(t.side.sentences.offsets, own[t.side.sentences.ids])
            for t, own in zip(documents.texts, keys, strict=True)
        ]
        self._tables: dict[str, tuple[Any, ...]] = {
            SHARED: (
                *texts,
                np.arange(size + 1),
                np.arange(size, dtype=np.int32),
                worth,
                np.zeros(size, np.float32),
            )
        }
        if model and model.table:
            source, target = (
                Sentences(t.side.sentences.offsets, v.ids(t.side.words)[t.side.sentences.ids])
                for t, v in zip(documents.texts, model.vocabularies, strict=True)
            )
            (e, f), values = model.table.pairs, model.table.values[:, 0]  # sorted by source word
            sizes = [len(own) for own in model.vocabularies]
            strong = values > _LEAST_EQUIVALENCE
            for name, keep in (
                (_ANY_TRANSLATION, strong),
                (TRANSLATION, strong & (e < sizes[0]) & (f < sizes[1])),
            ):
                rows = offsets_of(np.bincount(e[keep], minlength=sizes[0] + 1))
                self._tables[name] = (
                    source,
                    target,
                    rows,
                    f[keep],
                    values[keep],
                    np.zeros(sizes[1] + 1, np.float32),
                )

    def of(self, names: Sequence[str], section: Section, source: Runs, target: Runs) -> Array:
        """float64[candidates, attributes]. The runs count from the section's start."""
        n, m = (span.stop - span.start for span in section)

        def shifted(di: int, dj: int) -> tuple[Array, Runs, Runs]:
            (has_e, e), (has_f, f) = source.beside(di, n), target.beside(dj, m)
            return has_e & has_f, e, f

        def sums(name: str) -> list[Array]:
            return [
                offsets_of(own[span]) for own, span in zip(self._values[name], section, strict=True)
            ]

        columns: list[Array] = []
        places = [shifted(*step) for step in _ALONG]
        for name in names:
            if name in self._tables:
                for inside, *runs in (shifted(*step) for step in _AROUND):
                    e, f = (
                        Runs(own.start + span.start, own.stop + span.start)
                        for own, span in zip(runs, section, strict=True)
                    )
                    scores = np.zeros(len(inside))
                    arguments: tuple[Any, ...] = *self._tables[name], e, f, scores
                    _equivalences(*arguments)
                    columns.append(
                        (scores if name == _ANY_TRANSLATION else np.sqrt(scores)) * inside
                    )
            elif name == _RANK_SHARE:
                (x, y), (u, v) = sums(RANK), sums(WORDS)
                columns += [
                    abs(_of(x, e) / _of(u, e).clip(1) - _of(y, f) / _of(v, f).clip(1)) * inside
                    for inside, e, f in places
                ]
            else:
                (x, y), found = sums(name), np.zeros((len(_WINDOWS), len(source.start)))
                _correlations(x, y, source, target, found)
                # In a window of one there is no correlation, so the lengths' ratio stands in.
                scale = (y[-1] / m + 1) / (x[-1] / n + 1)
                ratios = (
                    abs(np.log(scale * (_of(x, e) + 1) / (_of(y, f) + 1))) * inside
                    for inside, e, f in places
                )
                if name == CHARACTERS:  # the difference of the roots has one spread for all lengths
                    ratios = (
                        abs(np.sqrt(scale * _of(x, e)) - np.sqrt(_of(y, f))) * inside / 3
                        for inside, e, f in places
                    )
                columns += [*found, *(own.clip(0, 1.5) for own in ratios)]
        return np.column_stack(columns)


def _of(running: Array, runs: Runs) -> Array:
    return running[runs.stop] - running[runs.start]


@inlined
def _along(running: Array, start: int, stop: int, step: int) -> int:
    at = stop + step if step > 0 else start + step + 1
    return running[at] - running[at - 1] if step else running[stop] - running[start]


@kernel
def _correlations(x: Array, y: Array, e: Runs, f: Runs, out: Array) -> None:
    """Pearson's coefficient in each window, cut at the documents' ends; 0 where it is undefined.

    `x` and `y` are running sums.
    """
    for window in range(len(_WINDOWS)):
        for k in range(len(e.start)):
            first = max(_WINDOWS[window, 0], -e.start[k], -f.start[k])
            last = min(_WINDOWS[window, 1], len(x) - 1 - e.stop[k], len(y) - 1 - f.stop[k])
            sx = sy = sxx = syy = sxy = 0.0
            for step in range(first, last + 1):
                a, b = (
                    _along(x, e.start[k], e.stop[k], step),
                    _along(y, f.start[k], f.stop[k], step),
                )
                sx, sy, sxx, syy, sxy = sx + a, sy + b, sxx + a * a, syy + b * b, sxy + a * b
            size = last - first + 1
            spread = (size * sxx - sx * sx) * (size * syy - sy * sy)
            out[window, k] = (size * sxy - sx * sy) / math.sqrt(spread) if spread > 0 else 0.0


@kernel
def _equivalences(
    source: Sentences,
    target: Sentences,
    rows: Array,
    translations: Array,
    probabilities: Array,
    best: Array,
    i: Runs,
    j: Runs,
    out: Array,
) -> None:
    """TES: the sum of each target word's best t(f | e), over the sentences' mean length."""
    for k in range(len(out)):
        e = source.ids[source.offsets[i.start[k]] : source.offsets[i.stop[k]]]
        f = target.ids[target.offsets[j.start[k]] : target.offsets[j.stop[k]]]
        if k == 0 or i.start[k] != i.start[k - 1] or i.stop[k] != i.stop[k - 1]:
            for word in e:
                for at in range(rows[word], rows[word + 1]):
                    best[translations[at]] = max(best[translations[at]], probabilities[at])
        for word in f:
            out[k] += best[word]
        out[k] /= max(len(e) + len(f), 1) / 2
        if k == len(out) - 1 or i.start[k] != i.start[k + 1] or i.stop[k] != i.stop[k + 1]:
            for word in e:
                for at in range(rows[word], rows[word + 1]):
                    best[translations[at]] = 0
