"""The SVM sentence aligner's two classifiers, one for each phase, as JSON."""

import json
from pathlib import Path
from typing import Any

import numpy as np

from alignlib.errors import InputError
from alignlib.formats.files import read_versioned
from alignlib.sentences.svm.classifier import Classifier
from alignlib.sentences.svm.features import STORED_WIDTHS
from alignlib.storage.files import writing
from alignlib.storage.paths import AnyPath

DEFAULT_CLASSIFIERS = Path(__file__).with_name("default_classifiers.json")
_FORMAT, _VERSION = "alignlib classifier", 2
_ARRAYS = ("mean", "deviation", "vectors", "weights")


def write_classifiers(path: AnyPath, phases: list[Classifier], fitted_on: dict[str, Any]) -> None:
    stored = [
        {
            "features": phase.features,
            "bias": phase.bias,
            **{name: getattr(phase, name).tolist() for name in _ARRAYS},
        }
        for phase in phases
    ]
    values = {"format": _FORMAT, "version": _VERSION, "fitted_on": fitted_on, "phases": stored}
    with writing(path) as stream:
        stream.write(json.dumps(values, separators=(",", ":")).encode() + b"\n")


def read_classifiers(path: AnyPath) -> list[Classifier]:
    values = read_versioned(path, _FORMAT, _VERSION)
    try:
        phases = zip((False, True), values["phases"], strict=True)
        return [_classifier(phase, has_table) for has_table, phase in phases]
    except (KeyError, ValueError, TypeError) as error:
        raise InputError(f"{path}: a damaged classifier ({error})") from None


def _classifier(phase: dict[str, Any], has_table: bool) -> Classifier:
    if any("equivalence" in name for name in phase["features"]) != has_table:
        raise ValueError("its features are not those of its phase")
    features = tuple(phase["features"])
    mean, deviation, vectors, weights = (np.array(phase[name], np.float64) for name in _ARRAYS)
    width = sum(STORED_WIDTHS[name] for name in features)
    bias = float(phase["bias"])
    shapes = [mean.shape, deviation.shape, vectors.shape, weights.shape]
    if shapes != [(width,), (width,), (len(weights), width), (len(weights),)]:
        raise ValueError("its arrays do not fit its features")
    is_finite = np.isfinite(mean.sum() + vectors.sum() + weights.sum() + bias)
    if not (is_finite and (deviation > 0).all()):
        raise ValueError("a value is out of range")
    return Classifier(mean, deviation, vectors, weights, bias, features)
