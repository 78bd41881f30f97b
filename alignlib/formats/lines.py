"""Text files as batches of lines. Every text reader decompresses, decodes and splits here."""

import bz2
import codecs
import gzip
import io
import lzma
import re
import sys
import tempfile
import zlib
from collections.abc import Callable, Generator, Iterable, Iterator, Sequence
from contextlib import ExitStack
from functools import partial
from itertools import chain
from typing import IO, Any, NamedTuple

import pyarrow as pa
import pyarrow.compute as pc

from alignlib.arrays import utf8_of
from alignlib.errors import InputError, blaming
from alignlib.formats.kinds import NOT_TEXT, binary_kind, is_utf16
from alignlib.storage.paths import STANDARD_STREAM, AnyPath, as_text

MAX_LINE_BYTES = 2**26
BAD_ENCODING = (
    "not valid in its encoding; if the file is not UTF-8, give --encoding, such as cp1252"
)
# The code page in which Windows saves a language, unless that is cp1252
_LANGUAGES_BY_CODE_PAGE = {
    "cp1250": "bs cs hr hu pl ro sk sl sq",
    "cp1251": "be bg mk ru sr uk",
    "cp1253": "el",
    "cp1254": "az tr",
    "cp1255": "he",
    "cp1256": "ar fa ur",
    "cp1257": "et lt lv",
    "cp1258": "vi",
    "cp874": "th",
    "cp932": "ja",
    "cp949": "ko",
    "gb18030 or big5": "zh",
}
COMPRESSED = (".gz", ".xz", ".bz2", ".zst")

MARGIN = 64

_HEAD_BYTES = 2**18
_BLOCK_BYTES = 2**22
_SPAN_BYTES = 2**24
_BZIP2_MAGIC = tuple(
    b"BZh%d%s" % (level, block) for level in range(1, 10) for block in (b"1AY", b"\x17rE")
)
_COMPRESSIONS: dict[tuple[bytes, ...], Callable[[IO[bytes]], Any]] = {
    (b"\x1f\x8b",): gzip.open,
    (b"\xfd7zXZ\x00",): lzma.open,
    _BZIP2_MAGIC: bz2.open,
    (b"\x28\xb5\x2f\xfd",): lambda stream: pa.CompressedInputStream(stream, "zstd"),
}
_BYTE_ORDER_MARKS = {  # the UTF-32 marks come first, because one of them starts with a UTF-16 mark
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}


def display_name(path: AnyPath) -> str:
    return "standard input" if path == STANDARD_STREAM else as_text(path)


def usual_code_page(language: str | None) -> str:
    """Name the likeliest encoding of a file that is not UTF-8, for a message."""
    pages = (page for page, codes in _LANGUAGES_BY_CODE_PAGE.items() if language in codes.split())
    return next(pages, "cp1252")


def plain_suffix(path: AnyPath) -> str:
    """Give the extension in lower case, that of the compression aside."""
    suffixes = [f".{part}" for part in path.name.lower().split(".")[1:]]
    if suffixes and suffixes[-1] in COMPRESSED:
        suffixes.pop()
    return suffixes[-1] if suffixes else ""


class LineSpan(NamedTuple):
    """Some lines of a plain file, and bytes that hold them with MARGIN lines on either side."""

    first: int  # the number of its first line, from 0
    stop: int  # the number of the line after its last
    start: int  # the offset of the first byte, which need not be where a line starts
    end: int | None  # the offset after the last byte; None for the end of the file
    newlines_before: int  # in the bytes before `start`


def read_line_batches(path: AnyPath, encoding: str | None = None) -> Iterator[pa.StringArray]:
    """Give the file's lines, without their ends, in batches of a few megabytes.

    A line ends at `\\n` or `\\r\\n`. Only in a file that has no `\\n` at all does `\\r` end one.
    """
    text = _with_newlines(as_utf8(read_blocks(path), encoding))
    return _lines(text, display_name(path), 0)


def line_batches(
    path: AnyPath, encoding: str | None, span: LineSpan | None, margin: int = 0
) -> Iterator[tuple[int, pa.StringArray]]:
    """Give the span's lines, or all. Each batch comes with the number of lines before it."""
    if span is None:
        at = 0
        first, stop = 0, sys.maxsize
        batches = read_line_batches(path, encoding)
    else:
        is_start = span.start == 0
        at = span.newlines_before + (0 if is_start else 1)  # a line that is cut into is dropped
        first, stop = span.first - margin, span.stop + margin
        text = as_utf8(_whole_lines(path, span), encoding, is_start)
        batches = _lines(text, display_name(path), at)
    for lines in batches:
        skipped = max(first - at, 0)
        wanted = lines[skipped : max(stop - at, 0)]
        if len(wanted):
            yield at + skipped, wanted
        at += len(lines)


def _whole_lines(path: AnyPath, span: LineSpan) -> Iterator[bytes]:
    """Give the span's bytes, without the broken lines at its two ends."""
    unread = (span.end or sys.maxsize) - span.start
    rest = b""
    is_in_first_line = span.start > 0
    with blaming(path), path.open("rb") as stream:
        stream.seek(span.start)
        while block := stream.read(min(unread, _SPAN_BYTES)):
            unread -= len(block)
            if is_in_first_line:
                _, newline, block = block.partition(b"\n")
                is_in_first_line = not newline
            lines, newline, rest = (rest + block).rpartition(b"\n")
            if newline:
                yield lines + newline
            elif len(rest) > MAX_LINE_BYTES:
                yield rest  # for `_lines` to refuse
    if span.end is None:
        yield rest


def _lines(blocks: Iterator[bytes], name: str, lines_read: int) -> Iterator[pa.StringArray]:
    rest = b""
    try:
        for block in blocks:
            cut = block.rfind(b"\n")
            if len(rest) + (len(block) if cut < 0 else block.find(b"\n")) > MAX_LINE_BYTES:
                raise UnreadableError(f"the line is over {MAX_LINE_BYTES >> 20} MB long")
            if cut < 0:
                rest += block
                continue
            lines = _split(rest + block[:cut])
            lines_read = lines_read + len(lines)
            rest = block[cut + 1 :]
            yield lines
        if rest:
            yield _split(rest)
    except UnreadableError as error:
        raise InputError(f"{name}, line {lines_read + error.lines_before + 1}: {error}") from None


def numbered_lines(path: AnyPath, encoding: str | None = None) -> Iterator[tuple[int, str]]:
    """Give each line with its number from 1, for files that are small enough to parse in Python."""
    batches = (batch.to_pylist() for batch in read_line_batches(path, encoding))
    return enumerate(chain.from_iterable(batches), 1)


def first_lines(path: AnyPath, encoding: str | None, filled: int) -> list[tuple[int, str]]:
    """Give numbered lines from the start, as far as it takes to have `filled` with text."""
    numbered: list[tuple[int, str]] = []
    text = as_utf8(read_blocks(path, _HEAD_BYTES), encoding)
    for batch in _lines(text, display_name(path), 0):
        lines = batch.to_pylist()
        numbered += enumerate(lines, len(numbered) + 1)
        filled -= sum(bool(line.strip()) for line in lines)
        if filled <= 0:
            break
    return numbered


def can_be_cut(path: AnyPath, encoding: str | None) -> bool:
    """Tell whether the byte 10 ends the lines, and means nothing else, wherever reading starts."""
    with blaming(path), path.open("rb") as stream:
        head = stream.read(_HEAD_BYTES)
    marked = _marked_encoding(head)
    is_packed = any(map(head.startswith, _COMPRESSIONS))
    try:
        name = codecs.lookup(marked or encoding or "utf-8").name
    except LookupError:
        return False
    is_plain = re.match(r"utf-8$|ascii|iso8859|cp(12|9)\d\d|koi8|euc|gb|big5|shift_jis", name)
    return bool(is_plain) and not is_packed and b"\n" in head and not (marked and encoding)


def write_lines(lines: pa.StringArray, out: IO[bytes]) -> None:
    bounds, utf8 = utf8_of(pc.binary_join_element_wise(lines, "", "\n"))
    out.write(utf8[bounds[0] : bounds[-1]].data)


class UnreadableError(Exception):
    """A fault in a file's bytes, for a caller that knows the file's name to report."""

    def __init__(self, cause: str, lines_before: int = 0) -> None:
        super().__init__(cause)
        self.lines_before = lines_before


class BlockStream(io.RawIOBase):
    """Blocks of bytes as a file."""

    def __init__(self, blocks: Iterator[bytes]) -> None:
        self._blocks = filter(None, blocks)
        self._held = memoryview(b"")

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        self._held = self._held or memoryview(next(self._blocks, b""))
        size = min(len(buffer), len(self._held))
        buffer[:size] = self._held[:size]
        self._held = self._held[size:]
        return size


def read_blocks(path: AnyPath, size: int = _BLOCK_BYTES) -> Generator[bytes, None, None]:
    """Give the file's bytes, decompressed if they start as gzip, xz, bzip2 or zstd data does."""
    with ExitStack() as stack:
        with blaming(display_name(path)):
            file = (
                sys.stdin.buffer
                if path == STANDARD_STREAM
                else stack.enter_context(path.open("rb"))
            )
            head = file.read(16)
        # A pipe cannot seek, so its first bytes are put back.
        blocks = chain([head], iter(partial(file.read, size), b""))
        stream: IO[bytes] = io.BufferedReader(BlockStream(blocks))
        for starts, opener in _COMPRESSIONS.items():
            if head.startswith(starts):
                stream = stack.enter_context(opener(stream))
        faults = EOFError, lzma.LZMAError, zlib.error
        with blaming(display_name(path), "damaged or cut short", *faults):
            yield from iter(partial(stream.read, size), b"")


def as_utf8(
    blocks: Iterator[bytes], encoding: str | None, is_start: bool = True
) -> Iterator[bytes]:
    """Recode blocks as UTF-8. Bytes that cannot be decoded stay invalid.

    A byte-order mark overrules `encoding`, as does valid UTF-8.
    """
    first = next(blocks, b"")
    marked = _marked_encoding(first) if is_start else None
    encoding = marked or encoding or "utf-8"
    try:
        "a".encode(encoding)
    except LookupError:
        raise InputError(
            f"{encoding!r} is not a known text encoding; give another --encoding"
        ) from None
    codec = codecs.lookup(encoding).name
    is_wide = codec.startswith(("utf-16", "utf-32"))
    if is_start:
        _require_text(first, codec, is_wide)
    if codec == "utf-8":
        yield first.removeprefix(codecs.BOM_UTF8) if is_start else first
        yield from blocks
        return
    decoder = codecs.getincrementaldecoder(encoding)("alignlib.keep_invalid")
    # The flag may be meant for another file. The first bytes beyond ASCII show that.
    may_be_utf8 = not marked and (not is_wide or (b"\0" not in first and b"\n" in first))
    try:
        for block in chain([first], blocks, [b""]):
            if may_be_utf8 and (is_wide or not block.isascii()):
                if _is_utf8(block):
                    yield from chain([block], blocks)
                    return
                may_be_utf8 = False
            yield decoder.decode(block, final=not block).encode("utf-8", "surrogatepass")
    except UnicodeError as error:
        raise UnreadableError(f"not {encoding} ({error})") from None


def _require_text(head: bytes, codec: str, is_wide: bool) -> None:
    kind = binary_kind(head)
    if kind and not (is_wide and kind is NOT_TEXT):  # wide characters hold any bytes
        raise UnreadableError(f"this is {kind.description}, which is not read here")
    if codec == "utf-8" and is_utf16(head):
        raise UnreadableError("UTF-16 with no byte-order mark (give --encoding utf-16-le or -be)")


def _is_utf8(block: bytes) -> bool:
    """Tell whether a block, which may end inside a character, shows that its file is UTF-8."""
    try:
        text = codecs.getincrementaldecoder("utf-8")().decode(block)
    except UnicodeDecodeError:
        return False
    return block.isascii() or not text.isascii()


def _marked_encoding(head: bytes) -> str | None:
    return next((name for mark, name in _BYTE_ORDER_MARKS.items() if head.startswith(mark)), None)


def _keep_invalid(error: UnicodeError) -> tuple[str, int]:
    """Stand in a lone surrogate, which `_split` then finds and reports with its line."""
    return "\udcff", error.end  # type: ignore[attr-defined]


codecs.register_error("alignlib.keep_invalid", _keep_invalid)


def _with_newlines(blocks: Iterator[bytes]) -> Iterator[bytes]:
    """Hold the text back until a `\\n` shows up. If none does, `\\r` stands for it."""
    with tempfile.SpooledTemporaryFile(4 * _BLOCK_BYTES) as held:
        has_newline = False
        for block in blocks:
            held.write(block)
            if has_newline := b"\n" in block:
                break
        held.seek(0)
        for block in iter(partial(held.read, _BLOCK_BYTES), b""):
            yield block if has_newline else block.replace(b"\r", b"\n")
    yield from blocks


def _split(text: bytes) -> pa.StringArray:
    if b"\r" in text:
        text = text.replace(b"\r\n", b"\n").removesuffix(b"\r")
    try:
        strings = pa.array([text], pa.binary()).cast(pa.string())
    except pa.ArrowInvalid:
        try:
            text.decode()
        except UnicodeDecodeError as error:
            raise UnreadableError(BAD_ENCODING, text.count(b"\n", 0, error.start)) from None
        raise
    return pc.split_pattern(strings, "\n").flatten()


def in_step(
    streams: tuple[Iterable[Any], Iterable[Any]],
    paths: tuple[AnyPath, AnyPath],
    limit: int | None = None,
) -> Iterator[tuple[Any, Any]]:
    """Give slices of equal length from two files' batches of lines, which must end together."""
    if paths == (STANDARD_STREAM, STANDARD_STREAM):
        raise InputError("only one of the two files can be standard input")
    lefts, rights = (filter(len, stream) for stream in streams)
    left = next(lefts, None)
    right = next(rights, None)
    lines = 0
    while left is not None and right is not None:
        size = min(len(left), len(right))
        yield left[:size], right[:size]
        lines += size
        if limit is not None and lines >= limit:
            return
        left = left[size:] if size < len(left) else next(lefts, None)
        right = right[size:] if size < len(right) else next(rights, None)
    if left is not None or right is not None:
        totals = [
            lines + (0 if batch is None else len(batch)) + sum(map(len, later))
            for batch, later in ((left, lefts), (right, rights))
        ]
        raise unequal_lines(paths, totals)


def unequal_lines(paths: Sequence[AnyPath], totals: Sequence[int]) -> InputError:
    names = [display_name(path) for path in paths]
    return InputError(
        f"{names[0]} has {totals[0]:,} lines but {names[1]} has {totals[1]:,}; "
        "the two files must have the same number"
    )
