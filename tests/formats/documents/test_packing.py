"""Documents that pandoc writes, as other tools pack them, against the words that it was given."""

import re
import shutil
import subprocess
import zipfile
from collections import Counter

import pytest

from alignlib.formats.documents.base import ReadOptions
from alignlib.formats.documents.reading import read_document
from tests.formats.documents.support import read_paragraphs, write_zip
from tests.support import ROOT

pytestmark = pytest.mark.skipif(not shutil.which("pandoc"), reason="needs pandoc")
MANUAL = ROOT / "docs/memory.md"


def converted(path):
    subprocess.run(["pandoc", "-f", "gfm", "-M", "title=T", MANUAL, "-o", path], check=True)
    return path


def words(text):
    return Counter(re.findall(r"[a-z]{3,}", text))


@pytest.mark.parametrize("extension", ["docx", "pptx", "odt", "epub", "html", "md"])
def test_every_word_is_in_a_paragraph_or_in_an_omission(tmp_path, extension):
    plain = subprocess.check_output(["pandoc", "-f", "gfm", "-t", "html", MANUAL], text=True)
    written = words(re.sub(r"<[^>]*>|&\w+;", "", plain))
    path = MANUAL if extension == "md" else converted(tmp_path / f"a.{extension}")
    paragraphs, omissions = read_document(path, ReadOptions())
    assert written.total() > 500
    assert written - words(" ".join(part.text for part in (*paragraphs, *omissions))) == {}


@pytest.mark.parametrize("extension", ["odt", "epub"])
@pytest.mark.parametrize(
    "renamed", [str, str.upper, lambda name: f"book/{name}", lambda name: name.replace("/", "\\")]
)
def test_the_order_and_the_names_of_the_parts_do_not_matter(tmp_path, extension, renamed):
    original = converted(tmp_path / f"a.{extension}")
    with zipfile.ZipFile(original) as archive:
        parts = {renamed(name): archive.read(name) for name in reversed(archive.namelist())}
    repacked = write_zip(tmp_path / f"b.{extension}", parts)
    assert read_paragraphs(repacked) == read_paragraphs(original)
