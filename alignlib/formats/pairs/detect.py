"""Which format a file of sentence pairs has: by its extension, or else by its first bytes."""

import re
from contextlib import closing

from alignlib.formats.lines import UnreadableError, as_utf8, plain_suffix, read_blocks
from alignlib.options import Reading
from alignlib.registries import PAIR_READERS
from alignlib.storage.paths import STDIN, AnyPath

EXTENSIONS = {suffix: name for name, own in PAIR_READERS.items() for suffix in own.extensions}
_XML_ROOT = re.compile(r"\s*(?:<[?!].*?)?<(?:\w+:)?(tmx|xliff)[\s>]", re.S)
_HEADER = re.compile(
    r"""^\W?(?:sep=.|.{0,80}\b(?:source|src)"?[,;] ?"?(?:target|tgt|trg)\b)""", re.I | re.M
)
_HEAD_BYTES = 2**16


def detect_format(path: AnyPath, reading: Reading) -> str | None:
    """A name in PAIR_READERS, or None for text with no sign of pairs. A stream is not looked into."""
    if known := reading.input_format or EXTENSIONS.get(plain_suffix(path)):
        return known
    if path == STDIN or not path.is_file():
        return None
    with closing(read_blocks(path, _HEAD_BYTES)) as blocks:
        head = next(blocks, b"")
    if head.startswith(b"PAR1\x15"):
        return "parquet"
    if head.startswith(b"PK\x03\x04"):
        return "xlsx" if b"xl/" in head else None
    try:
        text = next(as_utf8(iter([head]), reading.encoding)).decode(errors="replace")
    except UnreadableError:
        return None
    if root := _XML_ROOT.match(text):
        return root[1]
    lines = [line for line in re.split("[\r\n]", text) if line.strip()][:200]
    if lines and re.match(r'\s*\{\s*"[^"]*"\s*:', lines[0]):
        return "jsonl"
    bars, tabs = (sum(mark in line for line in lines) for mark in ("|||", "\t"))
    if 2 * tabs > len(lines) and 2 * bars <= len(lines):
        return "tsv"
    if bars:
        return "text"
    return "csv" if reading.delimiter or _HEADER.search("\n".join(lines[:5])) else None
