"""What the words say about each possible bead: IBM Model 1 in both directions, against chance.

A token's lift, given a run of sentences from the other side, is the mean of its lifts with
their tokens, mixed with 1 for the case that it translates none of them. A bead's evidence is
the sum of the logarithms over its tokens, so it splits into one term for each sentence.
"""

import math
from typing import NamedTuple

import numpy as np

from alignlib.arrays import Array
from alignlib.native.jit import inlined, kernel
from alignlib.sentences.band import Band
from alignlib.sentences.lengths import LONGEST_RUN
from alignlib.words.bitext import Sentences, sentence
from alignlib.words.joint.lifts import Lifts, Types, WordColumns, columns, lift_row, set_column

_BLOCK = 1024  # target tokens looked up at once
_HUGE = 1e200


class SectionWords(NamedTuple):
    """One side of a section, and what is known of its types."""

    sentences: Sentences
    types: Types
    key: Array  # int32[types]: see `spelling_keys`
    key_lift: Array  # float32[types]: added to the lift of two words with this key
    share: Array  # float64[types]: how likely it is to translate a token of the other side


class Evidence(NamedTuple):
    """The log-lifts of a band's cells, float32[cells, LONGEST_RUN]. Column k is for k + 1 sentences."""

    source: Array  # of the cell's source sentence, given the target run that ends with the cell's
    target: Array  # of its target sentence, given the source run


class _LiftSums(NamedTuple):
    """The working memory in which lifts are added up."""

    block: WordColumns
    keys: Array  # int32[_BLOCK]
    by_target: Array  # float32[LONGEST_RUN, target tokens]: sums over the latest source sentences
    by_source: Array  # float32[source tokens of a row, cells of a row]


def evidence_of(lifts: Lifts, source: SectionWords, target: SectionWords, band: Band) -> Evidence:
    longest = int(np.diff(source.sentences.offsets).max())
    scratch = _LiftSums(
        columns(target.types, _BLOCK),
        np.zeros(_BLOCK, np.int32),
        np.zeros((LONGEST_RUN, len(target.sentences.ids)), np.float32),
        np.zeros((longest, (band.high - band.low).max()), np.float32),
    )
    out = Evidence(*np.zeros((2, band.nodes, LONGEST_RUN), np.float32))
    _weigh(lifts, source, target, band, scratch, out)
    return out


@inlined
def _add_up_row(
    lifts: Lifts, source: SectionWords, target: SectionWords, band: Band, i: int, memory: _LiftSums
) -> None:
    """Sum the lifts of source sentence `i` with the band's target tokens, along both axes."""
    words = sentence(source.sentences, i)
    offsets, ids = target.sentences
    low = band.low[i]
    high = band.high[i]
    sums = memory.by_target[i % LONGEST_RUN]
    for at in range(offsets[low], offsets[high]):
        sums[at] = 0
    for position in range(len(words)):
        for cell in range(high - low):
            memory.by_source[position, cell] = 0
    first_sentence = low
    for start in range(offsets[low], offsets[high], _BLOCK):
        count = min(_BLOCK, offsets[high] - start)
        for column in range(count):
            set_column(memory.block, column, target.types, ids[start + column])
            memory.keys[column] = target.key[ids[start + column]]
        while offsets[first_sentence + 1] <= start:
            first_sentence += 1
        lift = memory.block.lift
        block_sums = sums[start : start + count]
        for position in range(len(words)):
            lift_row(lifts, lifts.by_source, source.types, words[position], memory.block, count)
            key = source.key[words[position]]
            extra = source.key_lift[words[position]]
            for column in range(count):
                lift[column] += extra * np.float32(memory.keys[column] == key)
                block_sums[column] += lift[column]
            j = first_sentence
            while j < high and offsets[j] < start + count:
                total = np.float32(0)
                for column in range(max(offsets[j] - start, 0), min(offsets[j + 1] - start, count)):
                    total += lift[column]
                memory.by_source[position, j - low] += total
                j += 1


@inlined
def _times(product: float, logged: float, factor: float) -> tuple[float, float]:
    """Multiply, and move the product into a sum of logarithms before it overflows."""
    product *= factor
    if not 1 / _HUGE < product < _HUGE:
        return 1.0, logged + math.log(product)
    return product, logged


@kernel
def _weigh(
    lifts: Lifts,
    source: SectionWords,
    target: SectionWords,
    band: Band,
    memory: _LiftSums,
    out: Evidence,
) -> None:
    starts = source.sentences.offsets
    offsets, ids = target.sentences
    for i in range(len(band.low) - 1):
        _add_up_row(lifts, source, target, band, i, memory)
        words = sentence(source.sentences, i)
        low = band.low[i]
        for j in range(low, band.high[i]):
            for run in range(min(LONGEST_RUN, j - low + 1)):
                scale = 1 / max(offsets[j + 1] - offsets[j - run], 1)
                product = 1.0
                logged = 0.0
                for position in range(len(words)):
                    total = 0.0
                    share = source.share[words[position]]
                    for back in range(run + 1):
                        total += memory.by_source[position, j - low - back]
                    product, logged = _times(product, logged, 1 - share + share * total * scale)
                out.source[band.base[i] + j, run] = logged + math.log(product)
            for run in range(min(LONGEST_RUN, i + 1)):
                if j >= band.high[i - run]:
                    break
                scale = 1 / max(starts[i + 1] - starts[i - run], 1)
                product = 1.0
                logged = 0.0
                for at in range(offsets[j], offsets[j + 1]):
                    total = 0.0
                    share = target.share[ids[at]]
                    for back in range(run + 1):
                        total += memory.by_target[(i - back) % LONGEST_RUN, at]
                    product, logged = _times(product, logged, 1 - share + share * total * scale)
                out.target[band.base[i] + j, run] = logged + math.log(product)
