"""Which languages a corpus is in, by a sample of its text, and whether that fits what is said."""

import logging
from collections import Counter
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from alignlib.arrays import to_numpy
from alignlib.engine.base import Engine, no_progress
from alignlib.filters.candidates import Candidates
from alignlib.formats.stored.shards import StoredShard
from alignlib.pipelines.stages.em import lots_of
from alignlib.pipelines.stages.prepare import Prepared
from alignlib.text.identifier.evidence import Evidence
from alignlib.text.identifier.pairs import are_swapped
from alignlib.text.identifier.relatives import are_close, contradicts, is_same
from alignlib.text.languages import Languages, name_of

log = logging.getLogger(__name__)

SAMPLE_PAIRS = 2000
_MANY_SWAPPED = 0.05  # as a share of the rows
_FEWEST_SWAPPED = 3  # rows
_SIDES = ("source", "target")


class Sample(NamedTuple):
    """What some of a corpus's pairs say of its languages. Words that both sides have do not count."""

    source: Evidence
    target: Evidence

    @staticmethod
    def of(pairs: pa.Table) -> "Sample":
        source, target = Candidates(pairs).language_evidence
        return Sample(source.unshared, target.unshared)._without_swapped_rows()

    def _without_swapped_rows(self) -> "Sample":
        """Leave out the rows that run the other way than most, and warn if they are many."""
        directions = Counter(zip(self.source.likeliest(), self.target.likeliest(), strict=True))
        usual = next((pair for pair, _ in directions.most_common() if pair[0] != pair[1]), None)
        if not usual:
            return self
        is_swapped = are_swapped(self.source, self.target, usual)
        if is_swapped.mean() < _MANY_SWAPPED or is_swapped.sum() < _FEWEST_SWAPPED:
            return self
        share = f"{is_swapped.mean():.0%}"
        log.warning("at least %s of the rows seem to run the other way than the rest", share)
        return Sample(self.source.take(~is_swapped), self.target.take(~is_swapped))

    @staticmethod
    def drawn_from(prepared: Prepared, engine: Engine) -> "Sample":
        share = SAMPLE_PAIRS / max(prepared.counts["rows"], 1)
        drawn = engine.map(_draw_texts, share, prepared.shards, no_progress)
        return Sample.of(pa.concat_tables(drawn))

    @property
    def languages(self) -> Languages:
        return self.source.language(), self.target.language()

    def completed(self, given: Languages) -> Languages:
        """Add the languages that are not given, and say so. Warn if the text contradicts the others."""
        found = self.languages
        _warn_of_contradictions(given, found)
        source, target = given[0] or found[0], given[1] or found[1]
        if is_same(source, target):
            return given
        for side, before, now in zip(_SIDES, given, (source, target), strict=True):
            if now and not before:
                log.info(
                    "the %ss seem to be in %s (%s); if not, give --%s-lang",
                    *(side, name_of(now), now, side),
                )
        return source, target

    def understood(self, languages: Languages) -> Languages:
        """Give those of the languages against which the identifier can judge this corpus."""
        source, target = (
            language if side.is_understood_as(language) else None
            for side, language in zip(self, languages, strict=True)
        )
        return source, target


def _draw_texts(share: float, shard: StoredShard) -> pa.Table:
    rows = shard.read_rows()
    drawn = np.flatnonzero(lots_of(to_numpy(rows["row"])) <= share)
    return rows.select(_SIDES).take(drawn).cast(pa.schema(dict.fromkeys(_SIDES, pa.string())))


def _warn_of_contradictions(given: Languages, found: Languages) -> None:
    are_wrong = list(map(contradicts, found, given))
    is_turned = any(map(are_close, given, found[::-1])) and not any(
        map(contradicts, found[::-1], given)
    )
    for side, is_wrong, stated, language in zip(_SIDES, are_wrong, given, found, strict=True):
        if is_wrong and stated and language:
            log.warning(
                "the %ss seem to be in %s, not in %s%s",
                *(side, name_of(language), name_of(stated)),
                ": are the two sides swapped?" if is_turned else "",
            )
