"""The start of a file, from which each format tells whether the file is its own."""

import re
from contextlib import closing
from dataclasses import dataclass
from functools import cached_property

from alignlib.formats.kinds import FileKind, binary_kind, structured_kind, text_kind
from alignlib.formats.lines import UnreadableError, as_utf8, plain_suffix, read_blocks
from alignlib.options import Reading
from alignlib.storage.paths import AnyPath

_HEAD_BYTES = 2**16
_HEAD_LINES = 200
_OFFICE_PART = re.compile(rb"\[Content_Types]\.xml|^.{30}mimetype|(xl|word|ppt)/\w+\.xml", re.S)


@dataclass(frozen=True)
class FileHead:
    """A file's first bytes, and their text. Each is read or decoded when it is first asked for."""

    path: AnyPath
    reading: Reading

    @cached_property
    def data(self) -> bytes:
        with closing(read_blocks(self.path, _HEAD_BYTES)) as blocks:
            return next(blocks, b"")

    @cached_property
    def text(self) -> str | None:
        """Decode the bytes, or give None if they are not text."""
        try:
            utf8 = next(as_utf8(iter([self.data]), self.reading.encoding))
        except UnreadableError:
            return None
        return utf8.decode(errors="replace")

    @cached_property
    def lines(self) -> list[str]:
        """List the first lines that are not blank."""
        lines = re.split("[\r\n]", self.text or "")
        return [line for line in lines if line.strip()][:_HEAD_LINES]

    def lines_with(self, separator: str) -> int:
        return sum(separator in line for line in self.lines)

    @property
    def is_zip(self) -> bool:
        return self.data.startswith(b"PK\x03\x04")

    @property
    def is_office(self) -> bool:
        """Tell whether it is one of the ZIP files that Office, OpenDocument and EPUB use."""
        return self.is_zip and _OFFICE_PART.search(self.data) is not None

    @property
    def kind(self) -> FileKind | None:
        """Tell what the file is, for a message that refuses it."""
        by_content = binary_kind(self.data) or text_kind(self.text or "")
        if by_content and not by_content.is_loose:
            return by_content
        return self.structured_kind or by_content

    @property
    def structured_kind(self) -> FileKind | None:
        """Tell what the file is, if it has keys, markup or code where prose would have lines."""
        return structured_kind(plain_suffix(self.path), self.text or "")
