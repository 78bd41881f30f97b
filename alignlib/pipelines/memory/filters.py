"""Why a pair should stay out of a translation memory."""

import hashlib
import unicodedata

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from alignlib.arrays import Array, to_numpy, whole
from alignlib.formats.results import OK, SKIP_REASONS
from alignlib.formats.xml import FORBIDDEN
from alignlib.options import MAX_RATIO, MIN_CONFIDENCE, MIN_SCORE, Filtering
from alignlib.pipelines.origins import has_beads
from alignlib.text.normalize import fold, text_lengths
from alignlib.text.numbers import numbers_differ

DUPLICATE = "duplicate"
# In the order in which they are tried.
FILTERS = {
    "copy": "the two sides are the same text",
    "length_ratio": "one side is far longer than the other",
    "low_confidence": "the sentence alignment is unsure",
    "low_score": "the words do not translate each other well enough",
    "numbers": "the numbers differ",
}
REASONS = SKIP_REASONS | FILTERS | {DUPLICATE: "the same pair came before"}
_SHORT = 10  # characters added to each side, so that the ratio of short ones is not extreme
_DEFAULTS = Filtering(MIN_SCORE, MIN_CONFIDENCE, MAX_RATIO)


def verdicts(results: pa.Table, asked: Filtering) -> pa.StringArray:
    """Each row's first reason for rejection, or OK."""
    filtering, reasons = asked.over(_DEFAULTS), to_numpy(results["status"])
    texts = [whole(results[side]).fill_null("") for side in ("source", "target")]

    def reject(reason: str, rows: Array) -> None:
        reasons[(reasons == OK) & rows] = reason

    def below(column: str, least: float | None) -> Array:
        return to_numpy(pc.less(results[column], least).fill_null(False))

    visible = [pc.replace_substring_regex(own, rf"{FORBIDDEN}|[\s\pZ]", "") for own in texts]
    n, m = map(text_lengths, visible)
    reject("empty", n * m == 0)
    if not filtering.keep_copies:
        alike = np.flatnonzero(abs(n - m) <= 4 + n // 3)
        e, f = (
            pc.replace_substring_regex(own.take(alike), r"[^\pL\pN\pM]", "").to_pylist()
            for own in visible
        )
        is_copy = np.zeros(len(n), np.bool_)
        is_copy[alike] = [fold(a) == fold(b) for a, b in zip(e, f, strict=True)]
        reject("copy", is_copy)
    reject(
        "length_ratio",
        (np.maximum(n, m) + _SHORT) / (np.minimum(n, m) + _SHORT) > filtering.max_ratio,
    )
    if has_beads(results):
        reject("low_confidence", below("confidence", filtering.min_confidence))
    reject("low_score", below("score", filtering.min_score))
    if not filtering.keep_number_mismatches:
        has_digits = pc.or_(*(pc.match_substring_regex(own, r"\p{Nd}") for own in texts))
        for row in np.flatnonzero(to_numpy(has_digits) & (reasons == OK)):
            if numbers_differ(texts[0][row].as_py(), texts[1][row].as_py()):
                reasons[row] = "numbers"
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
