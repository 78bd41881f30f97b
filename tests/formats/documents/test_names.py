"""Language tags in the names of documents."""

from pathlib import Path

import pytest

from alignlib.formats.documents.names import has_tag, languages_of_files, untagged, usual_tag


@pytest.mark.parametrize(
    "stem", ["guide.en", "guide_en-GB", "guide-EN", "en_guide", "en/guide", "guide.txt.en"]
)
def test_a_tag_is_taken_from_either_end_of_a_name(stem):
    assert untagged(stem, "en") == "guide"


@pytest.mark.parametrize(
    ("name", "language", "expected"),
    [
        ("guide.en.TXT.gz", "en", True),
        ("guide.en.gz", "en", True),
        ("guide.en.txt", "fr", False),
        ("guide.en.txt", None, False),
        ("garden.txt", "en", False),
    ],
)
def test_a_name_has_only_the_tag_of_its_language(name, language, expected):
    assert has_tag(name, language) is expected


@pytest.mark.parametrize(
    ("names", "folder", "tag"),
    [
        (["a.EN.txt", "b.txt"], "fr", "en"),
        (["a.en.txt", "b.txt", "c.txt"], "fr", "fr"),
        (["a.de.txt", "b.en.txt", "c.en.txt"], "fr", "en"),
        (["a.qq.txt"], "manuals", None),
    ],
)
def test_the_tag_of_half_the_names_beats_the_folder(names, folder, tag):
    assert usual_tag(names, Path(folder)) == tag


@pytest.mark.parametrize(
    ("target", "asked", "languages"),
    [
        ("a.fr.txt", (None, None), ("en", "fr")),
        ("a.fr.txt", ("de", None), ("de", "fr")),
        ("a.fr.txt", (None, "de"), ("en", "de")),
        ("b.en.txt", (None, "de"), (None, "de")),
    ],
)
def test_tags_that_differ_stand_in_for_languages_not_asked_for(target, asked, languages):
    assert languages_of_files(Path("a.en.txt"), Path(target), asked) == languages
