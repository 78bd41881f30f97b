"""How well single words fit each language, by the naive Bayes model that ships with py3langid.

The library judges one text at a time, in Python. A corpus repeats its words, so here its tables are
applied once to each distinct word, by a kernel.
"""

import threading
from functools import cache
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from alignlib.arrays import Array, to_numpy, utf8_of
from alignlib.native.jit import kernel
from alignlib.text.identifier.han import strange_characters

_TABLE_UNIT = 1 / 1024  # of a log-probability in the table
_SCORE_UNIT = 1 / 64  # scores are multiples of this, so their sums are exact in any order
_BORROWED = 0.01  # the chance that a word is from any language at all, as a name is
KANJI_DOUBT = 0.5  # by which a word of Han characters alone is less good Japanese than Chinese
_NO_LANGUAGE = "zxx"
_CHINESE = "zh", "wuu", "yue"  # the model's columns, none of which keeps to one script
_CHINESE_SCRIPTS = "zh-Hans", "zh-Hant"
OTHER_SCRIPT_COST = 2.5  # for each character of the other script
_CYRILLIC_SAMPLE = " на основи програма "
_LOADING = threading.Lock()


class _Tables(NamedTuple):
    """An automaton that finds the model's byte sequences in a text, and what each says."""

    moves: Array  # uint32[rows * 256]: the next state, by a state's row and a byte
    rows: Array  # int64[states]
    features: Array  # int64[states]: the sequence that ends there, or -1
    log_probabilities: Array  # int16[features, languages]


class _Model(NamedTuple):
    languages: list[str]  # one that has two scripts stands twice, as `sr-Cyrl` and `sr-Latn`
    tables: _Tables


@cache
def _loaded() -> _Model:
    from py3langid.langid import MODEL_FILE, LanguageIdentifier

    library = LanguageIdentifier.from_model_file(MODEL_FILE)
    codes = library.nb_classes
    columns = [column for column, code in enumerate(codes) if code != _NO_LANGUAGE]
    columns.append(codes.index("zh"))  # a second time, for its other script
    in_units = library.nb_ptc.take(columns, axis=1) / np.float16(_TABLE_UNIT)
    tables = _Tables(
        np.frombuffer(library.tk_nextmove, np.uint32),
        np.array(library.tk_row, np.int64),
        np.array(library.tk_output, np.int64),
        in_units.astype(np.int16),
    )
    return _Model(_with_scripts([codes[column] for column in columns], tables), tables)


def _with_scripts(codes: list[str], tables: _Tables) -> list[str]:
    """Add its script to each code that stands twice."""
    (fit_of_cyrillic,) = _summed_features(tables, pa.array([_CYRILLIC_SAMPLE]))
    tags = list(codes)
    for code in {code for code in codes if codes.count(code) > 1}:
        columns = np.flatnonzero(np.array(codes) == code)
        cyrillic_first = columns[np.argsort(-fit_of_cyrillic[columns], kind="stable")]
        named = _CHINESE_SCRIPTS if code == "zh" else (f"{code}-Cyrl", f"{code}-Latn")
        for column, tag in zip(cyrillic_first, named, strict=True):
            tags[column] = tag
    return tags


def _model() -> _Model:
    with _LOADING:
        return _loaded()


def known_languages() -> list[str]:
    """Give the code of each column of the scores."""
    return _model().languages


def log_likelihoods(texts: pa.StringArray) -> Array:
    """Give float32[texts, languages], as the library does but for its priors."""
    sums = _summed_features(_model().tables, texts)
    return sums.astype(np.float32) * np.float32(_TABLE_UNIT * np.log(2))


def _summed_features(tables: _Tables, texts: pa.StringArray) -> Array:
    sums = np.zeros((len(texts), tables.log_probabilities.shape[1]), np.int32)
    _add_features(tables, *utf8_of(texts), sums)
    return sums


def word_scores(words: pa.StringArray) -> Array:
    """Give the log of how much likelier each word is in each language than in the average one.

    A score lies between about -4.6 and 4.9, so no single word can decide a language.
    """
    spaced = pc.binary_join_element_wise(" ", words, " ", "")
    scores = log_likelihoods(spaced)
    scores -= scores.max(1, keepdims=True)
    # The sequences overlap, and this is the library's correction for that.
    scores /= np.sqrt(to_numpy(pc.binary_length(spaced)), dtype=np.float32)[:, None]
    likelihoods = np.exp(scores, out=scores)
    likelihoods *= (1 - _BORROWED) / likelihoods.mean(1, keepdims=True)
    scores = np.log(likelihoods + np.float32(_BORROWED), out=likelihoods)
    _judge_han_by_its_characters(words, scores)
    return np.round(scores / _SCORE_UNIT) * _SCORE_UNIT


def _judge_han_by_its_characters(words: pa.StringArray, scores: Array) -> None:
    """Give Japanese and each script of Chinese the best score of any Chinese, less a cost.

    The cost is for characters that they do not use. The model itself looks for little but kana.
    """
    languages = known_languages()
    columns = [column for column, tag in enumerate(languages) if tag.split("-")[0] in _CHINESE]
    rows = np.flatnonzero(to_numpy(pc.match_substring_regex(words, r"\p{Han}")))
    best = scores[:, columns][rows].max(1)
    texts = words.take(rows).to_pylist()
    for tag in _CHINESE_SCRIPTS:
        scores[rows, languages.index(tag)] = best - OTHER_SCRIPT_COST * strange_characters(
            texts, tag
        )
    is_han_alone = to_numpy(pc.match_substring_regex(words.take(rows), r"^\p{Han}+$"))
    japanese = scores[rows, languages.index("ja")]
    as_kanji = np.maximum(japanese, best - KANJI_DOUBT)
    as_kanji -= OTHER_SCRIPT_COST * strange_characters(texts, "ja")
    scores[rows, languages.index("ja")] = np.where(is_han_alone, as_kanji, japanese)


@kernel
def _add_features(tables: _Tables, bounds: Array, utf8: Array, sums: Array) -> None:
    for text in range(len(bounds) - 1):
        state = 0
        of_text = sums[text]
        for at in range(bounds[text], bounds[text + 1]):
            state = tables.moves[tables.rows[state] * 256 + utf8[at]]
            if tables.features[state] >= 0:
                of_feature = tables.log_probabilities[tables.features[state]]
                for language in range(len(of_text)):
                    of_text[language] += of_feature[language]
