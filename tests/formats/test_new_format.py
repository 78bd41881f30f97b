"""A format is one file and a line in the registry. No other file needs to know of it."""

import subprocess
import sys

PAIR_FORMAT = """
from alignlib.formats.lines import numbered_lines
from alignlib.formats.pairs.batch import Batch, Clue, Detector, PairFormat, text_tables


def read(path, reading):
    rows = (line.split(" => ") for number, line in numbered_lines(path) if number > 1)
    return map(Batch, text_tables(rows, ["source", "target"]))


ARROWS = PairFormat(
    read,
    extensions=(".arrows",),
    detector=Detector(Clue.FIRST_LINE, lambda head: head.lines[:1] == ["#arrows"]),
)
"""
DOCUMENT_FORMAT = r"""
from alignlib.formats.documents.base import DocumentFormat, Paragraph
from alignlib.formats.kinds import FileKind

MAGIC = b"MEMO\x00"


def read(path, options):
    return map(Paragraph, path.read_bytes().removeprefix(MAGIC).decode().split("/"))


MEMO = DocumentFormat(
    read,
    extensions=(".memo",),
    recognizes=lambda head: head.startswith(MAGIC),
    file_kind=FileKind("a memo", MAGIC, suggests_documents=True),
)
"""
# The lines are in the registries before anything reads those, as if they were written there.
REGISTERING = """
import sys
from pathlib import Path

from alignlib.formats import documents, pairs
from alignlib.registries import DOCUMENT_READERS, PAIR_READERS

pairs.__path__.append(sys.argv[1])
documents.__path__.append(sys.argv[1])
PAIR_READERS._places["arrows"] = "arrows:ARROWS"
DOCUMENT_READERS._places["memo"] = "memo:MEMO"

from alignlib.options import Reading

folder = Path(sys.argv[1])
"""
READING_PAIRS = """
from alignlib.formats.pairs.corpus import Corpus
from alignlib.formats.pairs.detect import EXTENSIONS
from alignlib.formats.pairs.dictionary import read_dictionary
from alignlib.pipelines.memory.inputs import are_documents

files = [folder / "by_name.arrows", folder / "by_content.txt"]
files[0].write_text("#anything\\nhouse => casa\\n")
files[1].write_text("#arrows\\nhouse => casa\\n")
assert EXTENSIONS[".arrows"] == "arrows"
for file in files:
    ((part, batch),) = Corpus.open([file], Reading()).batches()
    assert part.format == "arrows"
    assert batch.pairs.to_pylist() == [{"source": "house", "target": "casa"}]
    assert list(read_dictionary(file, Reading())) == [batch.pairs]
assert [part.format for part in Corpus.open(files, Reading()).parts] == ["arrows", "arrows"]
assert not are_documents(files, Reading())
"""
READING_DOCUMENTS = """
import pytest

from alignlib.errors import InputError
from alignlib.formats.documents.names import languages_of_files
from alignlib.formats.documents.base import ReadOptions
from alignlib.formats.documents.reading import read_document
from alignlib.formats.pairs.corpus import Corpus
from alignlib.pipelines.memory.inputs import are_documents

named = [folder / "a.en.memo", folder / "a.de.memo"]
for file in named:
    file.write_bytes(b"One./Two.")
unnamed = folder / "b"
unnamed.write_bytes(b"MEMO\\x00One./Two.")
for file in (*named, unnamed):
    paragraphs = read_document(file, ReadOptions()).paragraphs
    assert [paragraph.text for paragraph in paragraphs] == ["One.", "Two."]
assert languages_of_files(*named, (None, None)) == ("en", "de")
assert are_documents(named, Reading())
with pytest.raises(InputError, match="this is a memo, .* `alignlib sentences`"):
    Corpus.open([unnamed], Reading())
"""


def run_with_new_formats(folder, checks):
    (folder / "arrows.py").write_text(PAIR_FORMAT)
    (folder / "memo.py").write_text(DOCUMENT_FORMAT)
    command = [sys.executable, "-c", REGISTERING + checks, folder]
    finished = subprocess.run(command, capture_output=True, text=True)
    assert finished.returncode == 0, finished.stderr


def test_a_new_format_of_pairs_is_detected_and_read(tmp_path):
    run_with_new_formats(tmp_path, READING_PAIRS)


def test_a_new_format_of_documents_is_detected_and_read(tmp_path):
    run_with_new_formats(tmp_path, READING_DOCUMENTS)
