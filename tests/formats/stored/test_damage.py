"""Models, weights, classifiers, profiles and caches: what is read back, and what is refused."""

import json

import pyarrow as pa
import pytest

from alignlib.errors import InputError
from alignlib.formats.files import read_table, read_versioned, write_json, write_table
from alignlib.formats.stored.classifier import read_classifiers
from alignlib.formats.stored.model import read_model, write_model
from alignlib.formats.stored.profile import profile_values, read_profile, write_profile
from alignlib.formats.stored.translation_cache import TranslationCache, read_keys
from alignlib.formats.stored.weights import read_weights, write_weights
from alignlib.linker.profile import Profile
from alignlib.sbi.weights import CONTEXT, SOURCES
from alignlib.sentences.svm.features import STORED_WIDTHS

NAN = float("nan")
TABLE = pa.table({"word": ["a"]})


@pytest.fixture
def stored(tmp_path):
    def file(kind, version=1, **values):
        write_json(
            tmp_path / "a.json", {"format": f"alignlib {kind}", "version": version, **values}
        )
        return tmp_path / "a.json"

    return file


@pytest.mark.parametrize(
    ("kind", "version", "message"),
    [("other", 1, "not an alignlib model"), ("model", 0, "version 0"), ("model", 3, "version 3")],
)
def test_another_format_or_an_unknown_version_is_refused(stored, kind, version, message):
    with pytest.raises(InputError, match=message):
        read_versioned(stored(kind, version), "alignlib model", 2)


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("model.json", None, "not a model folder"),
        ("model.json", "[]", "not an alignlib model"),
        ("model.json", '{"format": "alignlib model", "version": 2}', "damaged or edited"),
        ("words.parquet", None, "missing, so the model is damaged"),
        ("words.parquet", "other", "its checksum does not match"),
    ],
)
def test_a_model_with_a_missing_or_changed_file_is_refused(tmp_path, name, content, message):
    write_model(tmp_path, {}, {"words": TABLE})
    (tmp_path / name).unlink()
    if content:
        (tmp_path / name).write_text(content)
    with pytest.raises(InputError, match=message):
        read_model(tmp_path)


def test_weights_that_are_not_given_are_zero_and_are_not_written(stored, tmp_path):
    values = {
        "cover": [[1, 2], [3, 4]],
        "cover_by_source": {SOURCES[1]: [[0, 5], [0, 0]]},
        "context": {CONTEXT[1]: 6},
    }
    weights = read_weights(stored("weights", **values))
    assert (weights.cover[2, 0, 1], weights.context[1], weights.flat().sum()) == (5, 6, 21)
    write_weights(tmp_path / "again.json", weights, {})
    again = json.loads((tmp_path / "again.json").read_text())
    assert {name: again[name] for name in values} == values


def test_weights_may_cover_sixteen_words(stored):
    assert read_weights(stored("weights", cover=[[1] * 16] * 16)).cover.sum() == 256


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ({"cover": [[1, 2]]}, "must be a square"),
        ({"cover": [[1] * 17] * 17}, "at most 16 rows"),
        ({"context": {CONTEXT[0]: NAN}}, "not a number"),
        ({"context": {"odd": 1}}, "unknown name 'odd'"),
        ({"cover_by_source": {"odd": [[1]]}}, "unknown name 'odd'"),
    ],
)
def test_damaged_weights_are_refused(stored, values, message):
    with pytest.raises(InputError, match=message):
        read_weights(stored("weights", **{"cover": [[1]], **values}))


def phase(feature):
    halves = [0.5] * STORED_WIDTHS[feature]
    arrays = {"mean": halves, "deviation": halves, "vectors": [halves], "weights": [1]}
    return {"features": [feature], "bias": 2, **arrays}


FIRST, SECOND = phase("word length"), phase("equivalence of known words")


def test_a_classifier_has_two_phases(stored):
    first, second = read_classifiers(stored("classifier", phases=[FIRST, SECOND]))
    assert (first.features, second.bias) == (("word length",), 2)
    with pytest.raises(InputError, match="a damaged classifier"):
        read_classifiers(stored("classifier", phases=[FIRST]))


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        (SECOND, "not those of its phase"),
        ({"weights": [1, 1]}, "do not fit"),
        ({"mean": []}, "do not fit"),
        ({"bias": NAN}, "out of range"),
        ({"deviation": [0, *FIRST["deviation"][1:]]}, "out of range"),
    ],
)
def test_a_damaged_classifier_is_refused(stored, changes, message):
    with pytest.raises(InputError, match=message):
        read_classifiers(stored("classifier", phases=[FIRST | changes, SECOND]))


def test_a_profile_is_read_back_with_any_characters(tmp_path):
    closed = {f"class {number}": ["a"] for number in range(50)}
    profile = Profile('"😀\x7f', ["a"], [["", "s"]], closed, {"'s": "is"}, "en")
    write_profile(tmp_path / "a.toml", profile)
    assert read_profile(tmp_path / "a.toml") == profile


@pytest.mark.parametrize(
    "line",
    [
        "note = 1",
        "irrelevant = 'a'",
        "irrelevant = ['a', 1]",
        "irrelevant = ['a', ' ']",
        "suffixes = ''",
        "suffixes = [['s'], 's']",
        "suffixes = [['s', 1]]",
        "closed = []",
        "closed = {a = ['a'], b = 'b'}",
        "\n".join(f"closed.{number} = []" for number in range(51)),
        "regular = []",
        "regular = {a = 1}",
        "regular = {' ' = 'a'}",
    ],
    ids=lambda line: line[:30],
)
def test_a_value_of_the_wrong_shape_is_refused_in_a_profile(tmp_path, line):
    (tmp_path / "a.toml").write_text(line)
    with pytest.raises(InputError, match="must be"):
        read_profile(tmp_path / "a.toml")


def test_lemmas_tell_profiles_apart_only_if_they_are_set():
    assert list(profile_values(Profile())) == [
        "note",
        "irrelevant",
        "suffixes",
        "closed",
        "regular",
    ]
    assert profile_values(Profile(lemmas="en"))["lemmas"] == "en"


def test_translations_before_an_error_are_kept_in_one_file(tmp_path):
    def translations():
        yield from "xy"
        raise ConnectionError

    files = []
    with pytest.raises(ConnectionError):
        TranslationCache(tmp_path).add("abc", translations(), files)
    assert list(tmp_path.iterdir()) == files
    kept = read_table(files[0], ["text", "translation"]).to_pydict()
    assert kept == {"text": ["a", "b"], "translation": ["x", "y"]}


def test_no_translations_leave_no_file(tmp_path):
    TranslationCache(tmp_path).add([], [], [])
    assert not list(tmp_path.iterdir())


def test_a_cache_file_without_its_version_is_refused(tmp_path):
    files = []
    TranslationCache(tmp_path).add("a", "x", files)
    write_table(files[0], read_table(files[0]).replace_schema_metadata())
    with pytest.raises(InputError, match="not a translation cache file"):
        read_keys(files[0])
