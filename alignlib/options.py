"""The settings of a job, each with its default and its help text.

The command line makes its flags from these fields. This module imports nothing heavy.
"""

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass, field, fields, replace
from typing import Any, Self

from alignlib.errors import InputError
from alignlib.registries import PAIR_READERS, WORD_METHODS

SYMMETRIZATIONS = (
    "forward",
    "reverse",
    "intersect",
    "union",
    "grow-diag",
    "grow-diag-final",
    "grow-diag-final-and",
)
DEFAULT_MAX_LENGTH = 1024
DEFAULT_SUB_SEGMENT = 5
LONGEST_SUB_SEGMENT = 16
LONGEST_SENTENCE = 5000  # the most that --max-length allows


def option(default: Any, kind: type, text: str, metavar: str | None = None, **limits: Any) -> Any:
    """Make a field that is also a flag. `limits` are `choices`, or `low` and perhaps `high`."""
    return field(default=default, metadata={"kind": kind, "help": text, "name": metavar, **limits})


def flag(name: str) -> str:
    return "--" + name.replace("_", "-")


def plain_value(value: Any) -> Any:
    """Give a scalar of numpy as Python has it, and None for pd.NA and NaT. All else stays as it is."""
    package = type(value).__module__.partition(".")[0]
    if package == "pandas" and type(value).__name__ in ("NAType", "NaTType"):
        return None
    if package != "numpy" or getattr(value, "shape", None) != () or not hasattr(value, "item"):
        return value
    if value.dtype.kind == "f":
        return float(str(value))  # 0.6 for float32's 0.6, where `item` gives 0.6000000238418579
    if value.dtype.kind in "mM":  # of a time, `item` may give a bare number
        return None if value != value else value
    return value.item()


@dataclass(frozen=True)
class Options:
    """Checks each value against its field's kind and limits. `None` means "not given"."""

    def __post_init__(self) -> None:
        for spec in fields(self):
            value = plain_value(getattr(self, spec.name))
            object.__setattr__(self, spec.name, value)
            if value is not None and (expected := _violated(spec.metadata, value)):
                raise InputError(f"{flag(spec.name)} must be {expected}, not {value!r}")

    @classmethod
    def pick(cls, values: Mapping[str, Any]) -> Self:
        """Build from those of `values` that are this class's options."""
        return cls(**{spec.name: values[spec.name] for spec in fields(cls) if spec.name in values})

    def over(self, fallback: Self) -> Self:
        """Give these options, with `fallback`'s wherever none is given."""
        given = {name: value for name, value in vars(self).items() if value is not None}
        return replace(fallback, **given)


def _violated(limits: Mapping[str, Any], value: Any) -> str | None:
    if "choices" in limits and not (isinstance(value, str) and value in limits["choices"]):
        return "one of " + ", ".join(limits["choices"])
    kind = limits["kind"]
    is_of_kind = isinstance(value, (int, float) if kind is float else kind)
    is_nan = isinstance(value, float) and math.isnan(value)
    if not is_of_kind or is_nan or (isinstance(value, bool) and kind is not bool):
        return {int: "a whole number", float: "a number", bool: "true or false", str: "text"}[kind]
    if "high" in limits and not limits["low"] <= value <= limits["high"]:
        return f"from {limits['low']} to {limits['high']}"
    if "low" in limits and value < limits["low"]:
        return f"at least {limits['low']}"
    return None


@dataclass(frozen=True)
class Reading(Options):
    """Where in the input the pairs are."""

    input_format: str | None = option(
        None,
        str,
        "the format of the corpus (default: by extension or content)",
        choices=PAIR_READERS.names,
    )
    source_column: str | None = option(
        None, str, "column of the source text: name, or number from 1", "NAME"
    )
    target_column: str | None = option(None, str, "column of the target text", "NAME")
    id_column: str | None = option(None, str, "column of your ids (default: id)", "NAME")
    source_lang: str | None = option(None, str, "source language, such as en or en-GB", "CODE")
    target_lang: str | None = option(None, str, "target language", "CODE")
    header: bool | None = option(
        None, bool, "whether a table's columns have names (default: detected)"
    )
    delimiter: str | None = option(
        None, str, "the mark between a CSV file's cells (default: detected)", "CHARACTER"
    )
    sheet: str | None = option(
        None, str, "the sheet of an xlsx file (default: the first with two columns)", "NAME"
    )
    encoding: str | None = option(
        None, str, "encoding of text files (default: UTF-8, or by byte-order mark)", "NAME"
    )
    limit: int | None = option(
        None, int, "read only the first N rows, or pairs of documents", "N", low=1
    )

    @property
    def languages(self) -> tuple[str | None, str | None]:
        return self.source_lang, self.target_lang


@dataclass(frozen=True)
class Tokenizing(Options):
    """How text becomes tokens."""

    tokenize: bool | None = option(
        None, bool, "split raw text into words (default: yes, but for ||| and line-parallel files)"
    )
    max_length: int | None = option(
        None,
        int,
        f"skip a pair with more tokens on a side (default: the model's, or {DEFAULT_MAX_LENGTH})",
        "N",
        low=1,
        high=LONGEST_SENTENCE,
    )


@dataclass(frozen=True)
class Training(Options):
    """Which model is learned, and for how long."""

    method: str | None = option(
        None, str, "the word alignment method (default: joint)", choices=WORD_METHODS.names
    )
    ibm1_iterations: int | None = option(
        None,
        int,
        "passes of IBM Model 1, which only hmm can do without (default: the method's own)",
        "N",
        low=0,
    )
    iterations: int | None = option(
        None,
        int,
        "passes of the model that follows IBM Model 1 (default: the method's own)",
        "N",
        low=1,
    )
    association: str | None = option(
        None, str, "the score of --method heuristic (default: ratio)", choices=("ratio", "dice")
    )
    unknown_singletons: bool | None = option(
        None, bool, "train the words seen once as one unknown word (not with joint)"
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        method = self.method or "joint"
        unused = {
            "association": method != "heuristic",
            "unknown_singletons": method == "joint",
            "ibm1_iterations": method == "heuristic",
            "iterations": method == "heuristic" or (method == "ibm1" and self.ibm1_iterations),
        }
        for name, is_unused in unused.items():
            if is_unused and getattr(self, name):
                raise InputError(f"{flag(name)} has no use here with --method {method}")
        if self.ibm1_iterations == 0 and method != "hmm":
            raise InputError("--ibm1-iterations must be at least 1, unless --method is hmm")


@dataclass(frozen=True)
class Decoding(Options):
    """How links are chosen. A model remembers the choice that it was trained with."""

    threshold: float | None = option(
        None,
        float,
        "keep links at least this probable: higher for precision, lower for recall "
        "(default: the model's, 0.4 for joint)",
        "P",
        low=0,
        high=1,
    )
    symmetrize: str | None = option(
        None, str, "combine the two directions' best links in this way", choices=SYMMETRIZATIONS
    )


@dataclass(frozen=True)
class Running(Options):
    """Where the work runs. This never changes the result."""

    master: str | None = option(
        None,
        str,
        "run on Spark, such as local[2] or spark://host:7077 (default: in process)",
        "URL",
    )
    workers: int | None = option(
        None, int, "threads, or on Spark tasks a stage (default: one per core)", "N", low=1
    )


@dataclass(frozen=True)
class SbiSources(Options):
    """The SBI aligner's sources, other than files."""

    apertium: str | None = option(None, str, "translate with Apertium, such as eng-spa", "MODE")
    amazon: bool | None = option(None, bool, "translate with Amazon Translate")
    libretranslate: str | None = option(None, str, "translate with a LibreTranslate server", "URL")
    spelling: bool | None = option(
        None, bool, "match identical and like-spelt words, and inflections of translations"
    )
    max_segment: int | None = option(
        None,
        int,
        f"tokens in the longest sub-segment (default: the weights', or {DEFAULT_SUB_SEGMENT})",
        "L",
        low=1,
        high=LONGEST_SUB_SEGMENT,
    )
    budget: int | None = option(
        None,
        int,
        "stop rather than send more characters than this to services",
        "CHARACTERS",
        low=0,
    )


@dataclass(frozen=True)
class Fitting(Options):
    """How the SBI aligner's weights are fitted to gold. `folds` is for sentence classifiers too."""

    objective: str | None = option(
        None, str, "what to optimise (default: aer)", choices=("aer", "f", "likelihood")
    )
    links: str | None = option(
        None, str, "the gold links to aim for (default: sure)", choices=("sure", "all")
    )
    per_source: bool | None = option(None, bool, "give each kind of source weights of its own")
    context: bool | None = option(
        None, bool, "weigh a cell's surroundings too, which the paper does not (default: yes)"
    )
    folds: int | None = option(None, int, "also report K-fold cross-validation", "K", low=2)


@dataclass(frozen=True)
class LinkerOptions(Options):
    """The hybrid linker. Each option overrides the preset."""

    preset: str | None = option(
        None,
        str,
        "t-score alone, all modules but weights, or all modules (default: AM)",
        choices=("B", "AM-W", "AM"),
    )
    classes: bool | None = option(None, bool, "link closed-class words apart from the others")
    morphology: bool | None = option(None, bool, "link inflections of linked words")
    phrases: bool | None = option(None, bool, "link multi-word units")
    last_word: bool | None = option(
        None, bool, "link the last open-class word that a sentence has left"
    )
    anchors: bool | None = option(
        None, bool, "place closed-class and last words by the links around them"
    )
    weights: bool | None = option(None, bool, "weigh co-occurrences by their position")
    position_weights: str | None = option(
        None, str, "the weights at distance 0, 1, 2, ...", "W,W,..."
    )
    max_distance: int | None = option(
        None, int, "the most words between the relative positions of a pair", "N", low=0
    )
    min_score: float | None = option(
        None, float, "the t-score to exceed; weights add 1", "T", low=0, high=1000
    )
    min_frequency: int | None = option(None, int, "the least co-occurrences of a pair", "N", low=1)
    rounds: int | None = option(None, int, "the most rounds", "N", low=1)


@dataclass(frozen=True)
class Splitting(Options):
    """How documents become sentences."""

    presplit: bool | None = option(None, bool, "the documents have one sentence a line")
    sections: str | None = option(
        None,
        str,
        "hard delimiters: the word paragraphs, or a regular expression that the first line of "
        "each section starts with, in both languages",
        "PATTERN",
    )
    source_encoding: str | None = option(
        None, str, "encoding of the source documents (default: --encoding)", "NAME"
    )
    target_encoding: str | None = option(None, str, "encoding of the target documents", "NAME")
    ocr: bool | None = option(
        None, bool, "read a PDF's scanned pages, and those in a broken font, with Tesseract"
    )
    pair_by: str | None = option(
        None,
        str,
        "how documents find each other (default: by name, or by content if no names pair)",
        choices=("name", "content"),
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        try:
            re.compile(self.sections or "")
        except re.error as error:
            raise InputError(f"--sections is not a regular expression: {error}") from None


@dataclass(frozen=True)
class Deduplicating(Options):
    """What a memory does with a pair that it has already. Each filter holds its own options."""

    keep_duplicates: bool | None = option(None, bool, "keep every occurrence of a pair")
    near_duplicates: bool | None = option(
        None, bool, "keep the best-scored of pairs that differ only in case, punctuation or numbers"
    )
    best_target: bool | None = option(None, bool, "keep only the best-scored target of each source")

    @property
    def goes_by_score(self) -> bool:
        return bool(self.near_duplicates or self.best_target)


@dataclass(frozen=True)
class MemoryFiles(Options):
    """What `memory` writes."""

    split_mb: float | None = option(
        None, float, "write memory-0001.tmx and so on, each of at most this size", "MB", low=0.001
    )
    glossary: bool | None = option(None, bool, "extract a glossary too (default: yes)")
    conflicts: bool | None = option(
        None, bool, "list sources that have differing targets in conflicts.tsv"
    )


@dataclass(frozen=True)
class Growing(Options):
    """A run over files that are added to."""

    incremental: bool | None = option(
        None, bool, "extend the run in -o: read only new and changed files, and keep its rows"
    )
    fold: bool | None = option(
        None, bool, "with --incremental, add their counts to the model first"
    )
    retrain: bool | None = option(
        None, bool, "take in new files, train again on all of the run's rows, and realign them"
    )

    @property
    def is_on(self) -> bool:
        return bool(self.incremental or self.retrain)

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.fold and not self.incremental:
            raise InputError("--fold goes with --incremental")
        if self.fold and self.retrain:
            raise InputError("--retrain makes a new model, so there is none to --fold into")


@dataclass(frozen=True)
class Launching(Options):
    """A job on EMR Serverless, whose own defaults are 12 hours and a single attempt."""

    timeout_hours: float = option(
        48, float, "the time limit of each attempt (default: 48)", "H", low=0.1, high=168
    )
    attempts: int = option(
        3, int, "how often to try; each attempt resumes the last (default: 3)", "N", low=1, high=10
    )
