"""What a file is, for the message of a reader that cannot take it.

A format that is read describes itself, in its `file_kind`. The others are listed here.
"""

import codecs
import re
from functools import cache
from typing import NamedTuple

from alignlib.registries import DOCUMENT_READERS, PAIR_READERS

_MAGIC_BYTES = 2**16  # in which to look for a magic number
_SAMPLED_BYTES = 512  # in which to count control characters
_WIDE_TEXT_MARKS = codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE, codecs.BOM_UTF32_BE


class FileKind(NamedTuple):
    """What messages call a kind of file, and a regular expression for how such a file starts."""

    description: str
    # For a binary file. Letters could start a sentence, so it needs a byte that no text has.
    magic: bytes | None = None
    opening: str | None = None  # for a text file, in any case and after any white space
    is_loose: bool = False  # other kinds may match too, so it is tried after those that are not
    suggests_documents: bool = False  # whoever gives it as pairs may want `alignlib sentences`


NOT_TEXT = FileKind("not a text file")
_NOT_READ = (
    FileKind(
        "an ODS workbook (save it as xlsx or CSV)",
        rb"PK\x03\x04.{26}mimetype.{1,40}spreadsheet",
    ),
    FileKind("a ZIP archive", rb"PK(\x03\x04|\x05\x06)", is_loose=True),
    FileKind(
        "an old or encrypted Office file (save it as docx, xlsx or pptx)", rb"\xd0\xcf\x11\xe0"
    ),
    FileKind(
        "a SQLite database, such as a Trados memory (export it as TMX)", rb"SQLite format 3\x00"
    ),
    FileKind("a compiled Qt catalogue (give its TS file)", rb"\x3c\xb8\x64\x18\xca\xef"),
    FileKind(
        "a binary property list (give the file that it was built from)", rb"bplist00[\x80-\xff]"
    ),
    FileKind(
        "an Arrow, ORC or Avro file (save it as Parquet)",
        rb"ARROW1\x00|ORC\x0a.{0,32}[\x00-\x08]|Obj\x01",
    ),
    FileKind(
        "a 7z, RAR or tar archive (unpack it)",
        rb"7z\xbc\xaf\x27\x1c|Rar!\x1a|.{257}ustar(  )?\x00",
    ),
    FileKind(
        "an image",
        rb"\x89PNG\r\n\x1a|\xff\xd8\xff|GIF8[79]a.{0,32}[\x00-\x08]|II\*\x00|MM\x00\*",
    ),
    FileKind("an RTF document (save it as docx)", rb"\{\\rtf1", suggests_documents=True),
    FileKind(
        "a TBX termbase, which serves as --dictionary", opening=r"<\?xml.*?<(martif|tbx)[\s>]"
    ),
    FileKind("XML, but neither TMX nor XLIFF", opening=r"<\?xml", is_loose=True),
)
_PAIRED_BY_KEY = (
    "(give it with the same file in another language, or their folder and both languages)"
)
_NO_READER = "in a format that is not read (convert it to XLIFF or PO)"
# Files of keys and values, or of code, by their extensions. Some need a certain start as well.
_STRUCTURED = {
    ".xml": (
        FileKind(
            f"a file of Android resources {_PAIRED_BY_KEY}", opening=r"(?=<).*?<resources[\s>]"
        ),
        FileKind(
            "XML, but neither TMX nor XLIFF", opening=r"<(?!!doctype html|html)[^>]*>(?!.*<html)"
        ),
    ),
    ".json .jsonc": (
        FileKind(f"a JSON object {_PAIRED_BY_KEY}", opening=r"[{/]"),
        FileKind("named as JSON, but starts with neither an object nor a list of them"),
    ),
    ".arb": (FileKind(f"an ARB file {_PAIRED_BY_KEY}"),),
    ".yml .yaml": (FileKind(f"a YAML file {_PAIRED_BY_KEY}"),),
    ".properties": (FileKind(f"a Java properties file {_PAIRED_BY_KEY}"),),
    ".strings": (FileKind(f"a file of Apple strings {_PAIRED_BY_KEY}"),),
    ".resx .resw": (FileKind(f"a .NET resource file {_PAIRED_BY_KEY}"),),
    ".po": (FileKind("a PO file"),),
    ".xcstrings": (FileKind("an Xcode string catalogue"),),
    ".stringsdict .plist": (FileKind(f"a property list, {_NO_READER}"),),
    ".ftl": (FileKind(f"a Fluent file, {_NO_READER}"),),
    ".ini .toml .json5 .xaml .wxl .dtd .rc": (
        FileKind(f"a file of keys and values, {_NO_READER}"),
    ),
    ".php .js .mjs .ts .lua": (
        FileKind(
            f"program code, {_NO_READER}",
            opening=r"<\?php|//|/\*|(import|export|const|var|let|local|return|module|define)\b[^{]{0,200}\{",
        ),
    ),
}
_STRUCTURED_BY_EXTENSION = {
    extension: kinds for listed, kinds in _STRUCTURED.items() for extension in listed.split()
}


@cache
def _kinds() -> list[FileKind]:
    """List all kinds in the order in which they are tried."""
    formats = [*DOCUMENT_READERS.values(), *PAIR_READERS.values()]
    read = [file_format.file_kind for file_format in formats if file_format.file_kind]
    return sorted([*read, *_NOT_READ], key=lambda kind: kind.is_loose)


def binary_kind(head: bytes) -> FileKind | None:
    """Tell what a file is by its first bytes, if those are not text in any encoding."""
    if head.startswith(_WIDE_TEXT_MARKS):
        return None
    head = head[:_MAGIC_BYTES]
    for kind in _kinds():
        if kind.magic and re.match(kind.magic, head, re.S):
            return kind
    sample = head[:_SAMPLED_BYTES]
    controls = len(re.findall(rb"[\x00-\x08\x0e-\x1a]", sample))
    has_many_controls = controls > max(len(sample) // 16, 3)
    return NOT_TEXT if has_many_controls and not is_utf16(head) else None


def is_utf16(head: bytes) -> bool:
    """Tell whether text with no byte-order mark has NULs in every other place, and there alone."""
    few, many = sorted(head[parity:_SAMPLED_BYTES:2].count(0) for parity in (0, 1))
    return many > 1 and 8 * few <= many


def text_kind(text: str) -> FileKind | None:
    """Tell what a text file is by how it starts."""
    text = text.lstrip()
    for kind in _kinds():
        if kind.opening and re.match(kind.opening, text, re.I | re.S):
            return kind
    return None


def structured_kind(extension: str, text: str) -> FileKind | None:
    """Tell what a file is if it has keys, markup or code, so that its lines are no prose."""
    for kind in _STRUCTURED_BY_EXTENSION.get(extension, ()):
        if not kind.opening or re.match(kind.opening, text.lstrip(), re.I | re.S):
            return kind
    return None
