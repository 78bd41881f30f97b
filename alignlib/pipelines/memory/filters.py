"""Why a pair should stay out of a translation memory."""

import hashlib
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from alignlib.arrays import Array, to_numpy, whole
from alignlib.filters.base import Candidates
from alignlib.formats.exports.tmx import row_languages
from alignlib.formats.stored.corrections import Corrections
from alignlib.formats.stored.results import OK, SKIP_REASONS
from alignlib.formats.stored.verdicts import DUPLICATE
from alignlib.formats.units import unit_field
from alignlib.options import Filtering
from alignlib.pipelines.memory.user_filters import UserFilters
from alignlib.registries import FILTERS
from alignlib.text.normalize import compared_form

BY_HAND, LOW_SCORE = "rejected", "low_score"
REASONS = {
    **SKIP_REASONS,
    **{reason: own.meaning for reason, own in FILTERS.items()},
    BY_HAND: "it was rejected in review",
    DUPLICATE: "the memory has the same pair, from an earlier row or a newer unit",
}


@dataclass(frozen=True)
class Judge:
    asked: Filtering
    are_scored: bool
    own: UserFilters
    by_hand: Mapping[tuple[str, str], bool]  # these overrule every filter

    def verdicts(self, results: pa.Table) -> tuple[pa.StringArray, Array]:
        """Each row's first reason for rejection, or OK; and whether it has none but its score."""
        rows, reasons = Candidates(results, self.are_scored), to_numpy(results["status"])
        reasons[(reasons == OK) & (np.minimum(*rows.lengths) == 0)] = "empty"
        are_pairs, left = reasons == OK, reasons == OK
        for reason, own in FILTERS.items():
            rejected = left & own.rejects(rows, left, self.asked)
            reasons[rejected & (reasons == OK)] = reason
            left = left if reason == LOW_SCORE else left & ~rejected
        if self.own or self.by_hand:
            pairs = zip(*(own.filter(are_pairs).to_pylist() for own in rows.texts), strict=True)
            for k, pair in zip(np.flatnonzero(are_pairs), pairs, strict=True):
                if (is_accepted := self._review.verdict_on(pair)) is not None:
                    reasons[k] = OK if is_accepted else BY_HAND
                    left[k] = is_accepted
                elif left[k] and (objection := self.own.reason(*pair)):
                    reasons[k], left[k] = objection if reasons[k] == OK else reasons[k], False
        return pa.array(reasons, pa.string()), left

    def accepted(self, results: pa.Table) -> Array:
        """bool[rows]: those that are kept by hand, whatever they score."""
        if not self.by_hand:
            return np.zeros(len(results), np.bool_)
        texts = Candidates(results, self.are_scored).texts
        pairs = zip(*(own.to_pylist() for own in texts), strict=True)
        return np.array([bool(self._review.verdict_on(pair)) for pair in pairs], np.bool_)

    @cached_property
    def _review(self) -> Corrections:
        return Corrections(verdicts=dict(self.by_hand))


def compared_texts(results: pa.Table, side: str) -> list[str]:
    """With codes, and equal where they differ only in spacing or in how accents are composed."""
    texts = pc.coalesce(unit_field(results, f"{side}_segment"), whole(results[side]))
    return list(map(compared_form, texts.to_pylist()))


def digests(texts: Iterable[str]) -> Array:
    """int64[texts, 2]"""
    joined = b"".join(hashlib.blake2b(own.encode(), digest_size=16).digest() for own in texts)
    return np.frombuffer(joined, "<i8").reshape(-1, 2)


def pair_digests(results: pa.Table, codes: tuple[str, str]) -> Array:
    """Equal for duplicates. A pair in another region's form of a language is none."""
    parts = [compared_texts(results, side) for side in ("source", "target")]
    tags = zip(*(own.to_pylist() for own in row_languages(results, codes)), strict=True)
    return digests(
        "\t".join((e, f) if own == codes else (e, f, *own))
        for e, f, own in zip(*parts, tags, strict=True)
    )


def change_times(results: pa.Table) -> Array:
    """int64[rows], such as 20240611080000; 0 where unknown."""
    digits = pc.replace_substring_regex(unit_field(results, "changed"), r"\D", "")
    return to_numpy(digits.cast(pa.int64()).fill_null(0))
