"""Characters that XML forbids, but that Trados and other tools write, raw or as references."""

import logging
import re
import sys
from collections.abc import Iterable, Iterator

log = logging.getLogger(__name__)

# Word's codes for a line break, a page break, a hyphen that does not break, and a soft one.
_MEANT = {0x0B: "\n", 0x0C: "\n", 0x1C: " ", 0x1D: " ", 0x1E: "\u2011", 0x1F: "\u00ad"}
_RAW = re.compile(rb"[\x00-\x08\x0b\x0c\x0e-\x1f]")
_CONTROLS = bytes(code for code in range(32) if code not in b"\t\n\r")
_REFERENCE = rb"&#(x[0-9a-fA-F]{1,8}|[0-9]{1,8});"
_RUN = re.compile(rb"(?:%s)+" % _REFERENCE)
_UNFINISHED = re.compile(
    rb"(?:&#(?:x[dD][89abAB]\w\w|5[56]\d{3});)?(?:&#?\w*|<!?\[?\w{0,5}|\]{1,2})?\Z"
)
_LONGEST_UNFINISHED = 40  # bytes
_CDATA_START, _CDATA_END = b"<![CDATA[", b"]]>"


def mended(blocks: Iterator[bytes], name: str) -> Iterator[bytes]:
    """Replace each forbidden character in UTF-8 by what it stood for, or leave it out.

    The halves of a surrogate pair are joined.
    """
    mender = _Mender()
    held = b""  # the start of a reference or a CDATA mark, which the next block may finish
    for block in blocks:
        data = held + block
        unfinished = _UNFINISHED.search(data, max(len(data) - _LONGEST_UNFINISHED, 0))
        cut = unfinished.start() if unfinished else len(data)
        held = data[cut:]
        yield mender.mend(data[:cut])
    yield mender.mend(held)
    if mender.count:
        count = f"{mender.count:,}"
        log.warning("%s: mended or left out %s characters that XML forbids", name, count)


class _Mender:
    """The state of mending a file from its start to its end."""

    def __init__(self) -> None:
        self.count = 0  # of the forbidden characters so far
        self._is_in_cdata = False  # where a reference is mere text

    def mend(self, data: bytes) -> bytes:
        parts = []
        at = 0
        while at < len(data):
            mark = _CDATA_END if self._is_in_cdata else _CDATA_START
            mark_at = data.find(mark, at)
            end = len(data) if mark_at < 0 else mark_at + len(mark)
            part = data[at:end]
            if len(part.translate(None, _CONTROLS)) < len(part):  # far quicker than searching
                part = _RAW.sub(self._mend_raw, part)
            if not self._is_in_cdata and b"&#" in part:
                part = _RUN.sub(self._mend_references, part)
            parts.append(part)
            if mark_at >= 0:
                self._is_in_cdata = not self._is_in_cdata
            at = end
        return b"".join(parts)

    def _mend_raw(self, control: re.Match[bytes]) -> bytes:
        self.count += 1
        meant = _MEANT.get(ord(control[0]), "")
        return meant.encode() if self._is_in_cdata else _as_references(meant)

    def _mend_references(self, run: re.Match[bytes]) -> bytes:
        numbers = re.findall(_REFERENCE, run[0])
        codes = [int(number[1:], 16) if number[:1] == b"x" else int(number) for number in numbers]
        forbidden = sum(map(_is_forbidden, codes))
        if not forbidden:
            return run[0]
        self.count += forbidden
        text = "".join(_MEANT.get(code, chr(code)) for code in map(_within_unicode, codes))
        text = text.encode("utf-16", "surrogatepass").decode("utf-16", "replace")
        return _as_references(character for character in text if not _is_forbidden(ord(character)))


def _within_unicode(code: int) -> int:
    """Let another forbidden character stand for a code that is none at all."""
    return 0xFFFF if code > sys.maxunicode else code


def _is_forbidden(code: int) -> bool:
    return (
        (code < 32 and code not in b"\t\n\r")
        or 0xD800 <= code < 0xE000
        or code in (0xFFFE, 0xFFFF)
        or code > sys.maxunicode
    )


def _as_references(characters: Iterable[str]) -> bytes:
    return "".join(f"&#{ord(character)};" for character in characters).encode()
