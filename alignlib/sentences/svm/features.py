"""The attributes of a candidate pair of sentences (section 3 of the paper)."""

import math
from collections.abc import Sequence

import numpy as np

from alignlib.arrays import Array, offsets_of
from alignlib.native.jit import kernel
from alignlib.sentences.documents import Documents, Section
from alignlib.words.bitext import Sentences, sentence
from alignlib.words.classic.model import ClassicModel
from alignlib.words.model import Vocabularies

WORDS, NON_WORDS, CHARACTERS = "word length", "non-word length", "character length"
RANK, TRANSLATION = "word rank", "translation equivalence"
PHASES = ((WORDS, NON_WORDS, RANK), (WORDS, NON_WORDS, RANK, TRANSLATION))

# A correlation's window runs along the candidate's diagonal, from and to these distances.
_WINDOWS = np.array([(-1, 1), (-2, 2), (-4, 4), (-3, 0), (0, 3)])
_ALONG = ((0, 0), (-1, -1), (1, 1))
_AROUND = (*_ALONG, (0, -1), (0, 1), (-1, 0), (1, 0))
WIDTHS = dict.fromkeys((WORDS, NON_WORDS, CHARACTERS), len(_WINDOWS) + len(_ALONG)) | {
    RANK: len(_ALONG),
    TRANSLATION: len(_AROUND),
}
_REPRESENTATIVE = 0.25  # the most frequent share of a side's words
_LEAST_EQUIVALENCE = 0.05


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
            self._values[RANK].append(text.sums(is_frequent & text.is_word) / words.clip(1))
        if model and model.table:
            self._source, self._target = (
                Sentences(t.side.sentences.offsets, v.ids(t.side.words)[t.side.sentences.ids])
                for t, v in zip(documents.texts, model.vocabularies, strict=True)
            )
            keep = model.table.values[:, 0] > _LEAST_EQUIVALENCE
            e, f = (ids[keep] for ids in model.table.pairs)  # sorted by source word
            rows = offsets_of(np.bincount(e, minlength=len(model.vocabularies[0]) + 1))
            best = np.zeros(len(model.vocabularies[1]) + 1, np.float32)
            self._table = rows, f, model.table.values[keep, 0], best

    def of(self, names: Sequence[str], section: Section, i: Array, j: Array) -> Array:
        """float64[candidates, attributes]. `i` and `j` count from the section's start."""
        n, m = (span.stop - span.start for span in section)

        def shifted(di: int, dj: int) -> tuple[Array, Array, Array]:
            inside = (i + di >= 0) & (i + di < n) & (j + dj >= 0) & (j + dj < m)
            return inside, np.clip(i + di, 0, n - 1), np.clip(j + dj, 0, m - 1)

        columns: list[Array] = []
        for name in names:
            if name == TRANSLATION:
                for inside, e, f in (shifted(*step) for step in _AROUND):
                    e, f = e + section.source.start, f + section.target.start
                    scores = np.zeros(len(e))
                    _equivalences(self._source, self._target, *self._table, e, f, scores)
                    columns.append(scores * inside)
                continue
            x, y = (own[span] for own, span in zip(self._values[name], section, strict=True))
            places = [shifted(*step) for step in _ALONG]
            if name == RANK:
                columns += [abs(x[e] - y[f]) * inside for inside, e, f in places]
            else:
                found = np.zeros((len(_WINDOWS), len(i)))
                _correlations(x, y, i, j, found)
                # In a window of one there is no correlation, so the lengths' ratio stands in.
                x, y = (np.log((own + 1) / (own.mean() + 1)) for own in (x, y))
                columns += [
                    *found,
                    *(abs(x[e] - y[f]).clip(0, 1.5) * inside for inside, e, f in places),
                ]
        return np.column_stack(columns)


@kernel
def _correlations(x: Array, y: Array, i: Array, j: Array, out: Array) -> None:
    """Pearson's coefficient in each window, cut at the documents' ends; 0 where it is undefined."""
    for window in range(len(_WINDOWS)):
        for k in range(len(i)):
            first = max(_WINDOWS[window, 0], -i[k], -j[k])
            last = min(_WINDOWS[window, 1], len(x) - 1 - i[k], len(y) - 1 - j[k])
            sx = sy = sxx = syy = sxy = 0.0
            for step in range(first, last + 1):
                a, b = x[i[k] + step], y[j[k] + step]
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
    i: Array,
    j: Array,
    out: Array,
) -> None:
    """TES: the sum of each target word's best t(f | e), over the sentences' mean length."""
    for k in range(len(i)):
        e, f = sentence(source, i[k]), sentence(target, j[k])
        if k == 0 or i[k] != i[k - 1]:
            for word in e:
                for at in range(rows[word], rows[word + 1]):
                    best[translations[at]] = max(best[translations[at]], probabilities[at])
        for word in f:
            out[k] += best[word]
        out[k] /= max(len(e) + len(f), 1) / 2
        if k == len(i) - 1 or i[k] != i[k + 1]:
            for word in e:
                for at in range(rows[word], rows[word + 1]):
                    best[translations[at]] = 0
