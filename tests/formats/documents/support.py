"""What the tests of several readers of documents need."""

import zipfile

from alignlib.formats.documents.base import Paragraph, ReadOptions
from alignlib.formats.documents.reading import read_by_lines, read_document


def read_paragraphs(document, encoding=None):
    return read_document(document, ReadOptions(encoding)).paragraphs


def document_lines(document, encoding=None):
    return texts_of(read_by_lines(document, ReadOptions(encoding)).paragraphs)


def left_out_of(document):
    """List each omission's cause with its text."""
    omissions = read_document(document, ReadOptions()).omissions
    return [(omission.cause, " ".join(omission.text.split())) for omission in omissions]


def write_zip(path, parts):
    with zipfile.ZipFile(path, "w") as archive:
        for name, content in parts.items():
            archive.writestr(name, content)
    return path


def texts_of(parts):
    return [part.text for part in parts if isinstance(part, Paragraph)]


def styled(paragraph):
    """List each style's kind with the text that it covers."""
    return [(style.kind, paragraph.text[style.start : style.end]) for style in paragraph.styles]
