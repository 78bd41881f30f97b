"""Whether two text files are taken as documents or as lines that are already paired."""

import pytest

from alignlib.options import Reading
from alignlib.pipelines.memory.inputs import are_documents

LINE = "The pump is running.\n"
WRAPPED = "The pump moves the water from the deep well to the\n" * 3 + "tank.\n"


@pytest.mark.parametrize(
    ("text", "is_document"),
    [
        pytest.param(LINE * 20, False, id="a sentence on each line"),
        pytest.param(LINE * 15 + "It runs. It stops.\n" * 5, False, id="a few with two"),
        pytest.param(LINE * 10 + "It runs. It stops.\n" * 10, True, id="paragraphs"),
        pytest.param(f"{LINE}\n" * 10, True, id="blank lines between them"),
        pytest.param(WRAPPED * 5, True, id="wrapped"),
    ],
)
def test_files_with_equally_many_lines(tmp_path, text, is_document):
    files = [tmp_path / "a.txt", tmp_path / "b.txt"]
    for file in files:
        file.write_text(text)
    assert are_documents(files, Reading()) == is_document
    assert not are_documents(files, Reading(input_format="text"))
    assert not are_documents([*files, files[0]], Reading())
