"""PDF: from glyphs on pages to lines, to their reading order, to paragraphs."""

from collections.abc import Iterable

from alignlib.formats.documents.base import DocumentFormat, Part, ReadOptions
from alignlib.formats.kinds import FileKind
from alignlib.storage.paths import AnyPath


def _read(path: AnyPath, options: ReadOptions) -> Iterable[Part]:
    # The libraries are slow to load, and most runs have no PDF.
    from alignlib.formats.documents.pdf.reading import read_pdf

    return read_pdf(path, options)


PDF = DocumentFormat(
    _read,
    extensions=(".pdf",),
    recognizes=lambda head: head.startswith(b"%PDF-"),
    file_kind=FileKind("a PDF document", rb"%PDF-\d\.\d", suggests_documents=True),
)
