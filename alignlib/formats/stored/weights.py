"""The SBI aligner's weights as JSON."""

from pathlib import Path
from typing import Any

import numpy as np

from alignlib.errors import InputError
from alignlib.formats.files import read_versioned, write_json
from alignlib.options import LONGEST_SUB_SEGMENT
from alignlib.sbi.weights import CONTEXT, SOURCES, Weights
from alignlib.storage.paths import AnyPath

DEFAULT_WEIGHTS = Path(__file__).with_name("default_weights.json")
_FORMAT, _VERSION = "alignlib weights", 1


def write_weights(path: AnyPath, weights: Weights, fitted_on: dict[str, Any]) -> None:
    by_source = {
        name: cover.tolist()
        for name, cover in zip(SOURCES, weights.cover[1:], strict=True)
        if cover.any()
    }
    context = {
        name: value for name, value in zip(CONTEXT, weights.context.tolist(), strict=True) if value
    }
    values = {"cover": weights.cover[0].tolist(), "cover_by_source": by_source, "context": context}
    write_json(path, {"format": _FORMAT, "version": _VERSION, "fitted_on": fitted_on, **values})


def read_weights(path: AnyPath) -> Weights:
    values = read_versioned(path, _FORMAT, _VERSION)
    try:
        by_source = values.get("cover_by_source", {})
        context = values.get("context", {})
        for name in (by_source.keys() - SOURCES) | (context.keys() - CONTEXT):
            raise ValueError(f"unknown name {name!r}")
        shared = np.array(values["cover"], np.float64)
        if shared.shape != (len(shared), len(shared)) or len(shared) > LONGEST_SUB_SEGMENT:
            raise ValueError(f"cover must be a square of at most {LONGEST_SUB_SEGMENT} rows")
        cover = np.array(
            [shared, *(by_source.get(name, 0 * shared) for name in SOURCES)], np.float64
        )
        weights = Weights(cover, np.array([context.get(name, 0) for name in CONTEXT], np.float64))
        if not np.isfinite(weights.flat()).all():
            raise ValueError("a weight is not a number")
    except (KeyError, ValueError, TypeError, AttributeError) as error:
        raise InputError(f"{path}: damaged weights ({error})") from None
    return weights
