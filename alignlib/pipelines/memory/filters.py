"""Why a pair should stay out of a translation memory."""

import hashlib
import unicodedata

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from alignlib.arrays import Array, to_numpy
from alignlib.filters.base import Candidates
from alignlib.formats.stored.results import OK, SKIP_REASONS
from alignlib.formats.stored.verdicts import DUPLICATE
from alignlib.formats.xml import FORBIDDEN
from alignlib.options import Filtering
from alignlib.registries import FILTERS

REASONS = {
    **SKIP_REASONS,
    **{reason: own.meaning for reason, own in FILTERS.items()},
    DUPLICATE: "the same pair came before",
}


def verdicts(results: pa.Table, asked: Filtering) -> pa.StringArray:
    """Each row's first reason for rejection, or OK."""
    rows, reasons = Candidates(results), to_numpy(results["status"])
    reasons[(reasons == OK) & (np.minimum(*rows.lengths) == 0)] = "empty"
    for reason, own in FILTERS.items():
        left = reasons == OK
        reasons[left & own.rejects(rows, left, asked)] = reason
    return pa.array(reasons, pa.string())


def pair_digests(results: pa.Table) -> Array:
    """int64[rows, 2]: equal for pairs that differ only in spacing or in how accents are composed."""
    sides = (
        pc.replace_substring_regex(results[side], FORBIDDEN, "").to_pylist()
        for side in ("source", "target")
    )
    digests = b"".join(
        hashlib.blake2b(
            unicodedata.normalize("NFC", "\t".join(" ".join(own.split()) for own in pair)).encode(),
            digest_size=16,
        ).digest()
        for pair in zip(*sides, strict=True)
    )
    return np.frombuffer(digests, "<i8").reshape(-1, 2)
