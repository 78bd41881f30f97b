"""Characters that XML forbids, but that Trados and other tools write, raw or as references."""

import logging
import re
from collections.abc import Iterator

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
_OPEN, _CLOSE = b"<![CDATA[", b"]]>"


def mended(blocks: Iterator[bytes], name: str) -> Iterator[bytes]:
    """UTF-8, in which each is what it stood for or is gone. Halves of a surrogate pair are joined."""
    held, is_literal, count = b"", False, 0

    def raw(found: re.Match[bytes]) -> bytes:
        nonlocal count
        count += 1
        return _escaped(_MEANT.get(found[0][0], ""), is_literal)

    def references(found: re.Match[bytes]) -> bytes:
        nonlocal count
        digits = re.findall(_REFERENCE, found[0])
        codes = [int(own[1:], 16) if own[:1] == b"x" else int(own) for own in digits]
        if not (bad := sum(map(_is_forbidden, codes))):
            return found[0]
        count += bad
        text = "".join(
            _MEANT.get(code, chr(min(code, 0xFFFF) if code > 0x10FFFF else code)) for code in codes
        )
        text = text.encode("utf-16", "surrogatepass").decode("utf-16", "replace")
        return _escaped("".join(own for own in text if not _is_forbidden(ord(own))), False)

    def mend(data: bytes) -> Iterator[bytes]:
        nonlocal is_literal
        at = 0
        while at < len(data):
            mark = _CLOSE if is_literal else _OPEN
            end = data.find(mark, at)
            part = data[at : len(data) if end < 0 else end + len(mark)]
            at += len(part)
            if len(part.translate(None, _CONTROLS)) < len(part):
                part = _RAW.sub(raw, part)
            yield part if is_literal or b"&#" not in part else _RUN.sub(references, part)
            is_literal ^= end >= 0

    for block in blocks:
        data = held + block
        unfinished = _UNFINISHED.search(data, max(len(data) - 40, 0))
        cut = unfinished.start() if unfinished else len(data)
        held = data[cut:]
        yield b"".join(mend(data[:cut]))
    yield b"".join(mend(held))
    if count:
        log.warning("%s: mended or left out %s characters that XML forbids", name, f"{count:,}")


def _is_forbidden(code: int) -> bool:
    return (
        (code < 32 and code not in (9, 10, 13))
        or 0xD800 <= code < 0xE000
        or code in (0xFFFE, 0xFFFF)
        or code > 0x10FFFF
    )


def _escaped(text: str, is_literal: bool) -> bytes:
    return (text if is_literal else "".join(f"&#{ord(own)};" for own in text)).encode()
