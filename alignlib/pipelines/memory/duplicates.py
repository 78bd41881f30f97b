"""What makes two rows of a memory the same pair, and which of them is the newer."""

import hashlib
from collections.abc import Iterable, Iterator

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from alignlib.arrays import Array, to_numpy, whole
from alignlib.formats.exports.tmx import row_languages
from alignlib.formats.units import unit_field
from alignlib.pipelines.memory.contexts import CONTEXT, PLURAL_FORM, with_property
from alignlib.text.normalize import bare_forms, compared_form


def compared_texts(results: pa.Table, side: str) -> list[str]:
    """Give one side's texts with their codes, in a form that ignores spacing and composition."""
    texts = pc.coalesce(unit_field(results, f"{side}_segment"), whole(results[side]))
    return list(map(compared_form, texts.to_pylist()))


def digests(texts: Iterable[str]) -> Array:
    """Give 128 bits for each text, as int64[texts, 2]."""
    joined = b"".join(hashlib.blake2b(text.encode(), digest_size=16).digest() for text in texts)
    return np.frombuffer(joined, "<i8").reshape(-1, 2)


def pair_digests(results: pa.Table, codes: tuple[str, str]) -> Array:
    """Give digests that are equal for duplicates. The same pair for another region or context is none."""
    sides = compared_texts(results, "source"), compared_texts(results, "target")
    return digests(_qualified(map("\t".join, zip(*sides, strict=True)), results, codes))


def source_keys(results: pa.Table) -> Array:
    """Give a number that is equal for rows with the same source, context and plural form."""
    texts = compared_texts(results, "source")
    for kind in (CONTEXT, PLURAL_FORM):
        texts = with_property(texts, results, kind)
    return digests(texts)[:, 0]


def likeness_keys(results: pa.Table, codes: tuple[str, str]) -> Array:
    """Give int64[rows, 3]: a digest of each side's letters and symbols, and one of the source."""
    sources, targets = (
        bare_forms(whole(results[side]), r"\pL\pM\pS") for side in ("source", "target")
    )
    forms = sources, targets, map(compared_form, results["source"].to_pylist())
    return np.column_stack([digests(_qualified(texts, results, codes))[:, 0] for texts in forms])


def _qualified(texts: Iterable[str], results: pa.Table, codes: tuple[str, str]) -> Iterator[str]:
    """Add to each row's text its context, and its languages where those say more than the memory's."""
    texts = with_property(list(texts), results, CONTEXT)
    languages = zip(*(tags.to_pylist() for tags in row_languages(results, codes)), strict=True)
    for text, tags in zip(texts, languages, strict=True):
        yield text if tags == codes else "\t".join((text, *tags))


def change_times(results: pa.Table) -> Array:
    """Give when each row was last changed, as a number such as 20240611080000, or else 0."""
    digits = pc.replace_substring_regex(unit_field(results, "changed"), r"\D", "")
    return to_numpy(digits.cast(pa.int64()).fill_null(0))
