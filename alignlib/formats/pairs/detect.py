"""Which format a file of sentence pairs has: by its extension, or else by its first bytes."""

import re
from contextlib import closing

from alignlib.formats.kinds import binary_kind, text_kind
from alignlib.formats.lines import UnreadableError, as_utf8, plain_suffix, read_blocks
from alignlib.options import Reading
from alignlib.registries import PAIR_READERS
from alignlib.storage.paths import STDIN, AnyPath

EXTENSIONS = {suffix: name for name, own in PAIR_READERS.items() for suffix in own.extensions}
PARALLEL, ZIP, ZIPPED_TEXT = "parallel", "zip", "zipped text"  # which no reader has by itself
_XML_ROOT = re.compile(r"\s*(?:<[?!].*?)?<(?:\w+:)?(tmx|xliff)[\s>]", re.S)
_HEADER = re.compile(
    r"""^\W?(?:sep=.|.{0,80}\b(?:source|src)"?[,;] ?"?(?:target|tgt|trg)\b)""", re.I | re.M
)
_HEAD_BYTES = 2**16


def format_by_name(path: AnyPath, reading: Reading) -> str | None:
    return (
        None
        if plain_suffix(path) == ".zip"
        else reading.input_format or EXTENSIONS.get(plain_suffix(path))
    )


def format_in_folder(path: AnyPath, reading: Reading, is_nested: bool = False) -> str | None:
    """Among other files, which may be anything. An archive in an archive is not looked into."""
    kind, suffix = detect_format(path, reading), plain_suffix(path)
    is_prose = (
        not reading.input_format and suffix in (".md", ".json") and kind not in ("json", "jsonl")
    )
    return None if is_prose or (is_nested and kind == ZIP) else kind


def kind_of_other(path: AnyPath, reading: Reading) -> str | None:
    """What a file with no sign of pairs is, if that can be told."""
    head = _head(path)
    return binary_kind(head) or text_kind(_text(head, reading) or "")


def _head(path: AnyPath) -> bytes:
    with closing(read_blocks(path, _HEAD_BYTES)) as blocks:
        return next(blocks, b"")


def _text(head: bytes, reading: Reading) -> str | None:
    try:
        return next(as_utf8(iter([head]), reading.encoding)).decode(errors="replace")
    except UnreadableError:
        return None


def head_lines(path: AnyPath, reading: Reading) -> list[str]:
    return _filled(_text(_head(path), reading) or "")


def _filled(text: str) -> list[str]:
    return [line for line in re.split("[\r\n]", text) if line.strip()][:200]


def detect_format(path: AnyPath, reading: Reading) -> str | None:
    """A name in PAIR_READERS, ZIP, or None for text with no sign of pairs. A stream is not looked into."""
    if known := format_by_name(path, reading):
        return known
    if path == STDIN or not path.is_file():
        return None
    if (head := _head(path)).startswith(b"PAR1\x15"):
        return "parquet"
    if head.startswith(b"PK\x03\x04"):
        is_office = re.search(
            rb"\[Content_Types]\.xml|^.{30}mimetype|(xl|word|ppt)/\w+\.xml", head, re.S
        )
        return (
            ZIP
            if plain_suffix(path) == ".zip" or not is_office
            else "xlsx"
            if b"xl/" in head
            else None
        )
    if (text := _text(head, reading)) is None:
        return None
    if root := _XML_ROOT.match(text):
        return root[1]
    if re.match(r'(?:\s*#[^\n]*\n)*\s*msg(?:id|ctxt) "', text):
        return "po"
    lines = _filled(text)
    body = re.sub(r"\A(?:(?://|```)[^\n]*\n)*", "", text)  # for the reader to name what is wrong
    is_one_object = re.match(
        r'\s*\{\s*(?:"[^"]*"\s*:\s*(?:"[^"]*"|[\w.]+)\s*,\s*)*"[^"]*"\s*:\s*\[\s*[{[]', body
    )
    if re.match(r'\s*\[\s*(?:\{\s*"|\[\s*")', body) or (
        is_one_object and not re.search(r"\}\s*\n\s*\{", text)
    ):
        return "json"
    if lines and re.match(r'\s*\{\s*"[^"]*"\s*:', lines[0]):
        return "jsonl"
    bars, tabs = (sum(mark in line for line in lines) for mark in ("|||", "\t"))
    if 2 * tabs > len(lines) and 2 * bars <= len(lines):
        return "tsv"
    if bars:
        return "text"
    return "csv" if reading.delimiter or _HEADER.search("\n".join(lines[:5])) else None
