"""Which documents are left out of a side for their language."""

from alignlib.pipelines.sentences.sides import Identified, in_other_languages
from alignlib.pipelines.sentences.splitter import Splitter


def sure(language):
    return Identified(language, language, None)


def left_out(files, target):
    """Give the causes of the target side, when one folder holds all the files."""
    return in_other_languages([files, files], Splitter(languages=("en", target)))[1]


def test_a_relative_is_left_out_beside_files_in_the_language_itself():
    files = {"a": sure("en"), "b": Identified(None, "ms", None), "c": sure("id")}
    assert left_out(files, "ms") == {
        "a": "a is in English, not English or Malay",
        "c": "c is in Indonesian, not English or Malay",
    }


def test_a_relative_stays_where_no_file_is_recognised_as_the_language_itself():
    assert list(left_out({"a": sure("en"), "c": sure("id")}, "ms")) == ["a"]


def test_the_other_script_is_left_out_only_if_the_tag_names_one():
    files = {"b": sure("zh-Hans"), "c": sure("zh-Hant")}
    assert left_out(files, "zh") == {}
    assert left_out(files, "zh-TW") == {
        "b": "b is in Chinese (Simplified), not English or Chinese (Traditional)"
    }
