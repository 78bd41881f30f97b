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
from alignlib.formats.kinds import binary_kind, is_utf16
from alignlib.storage.paths import STDIN, AnyPath, as_text

MAX_LINE_BYTES = 2**26
BAD_ENCODING = (
    "not valid in its encoding; if the file is not UTF-8, give --encoding, such as cp1252"
)
COMPRESSED = (".gz", ".xz", ".bz2", ".zst")

MARGIN = 64

_HEAD_BYTES, _BLOCK_BYTES, _SPAN_BYTES = 2**18, 2**22, 2**24
_COMPRESSIONS: dict[tuple[bytes, ...], Callable[[IO[bytes]], Any]] = {
    (b"\x1f\x8b",): gzip.open,
    (b"\xfd7zXZ\x00",): lzma.open,
    tuple(b"BZh%d%s" % (k, start) for k in range(1, 10) for start in (b"1AY", b"\x17rE")): bz2.open,
    (b"\x28\xb5\x2f\xfd",): lambda stream: pa.CompressedInputStream(stream, "zstd"),
}
_MARKS = {  # the UTF-32 marks come first, because one of them starts with a UTF-16 mark
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}


def display_name(path: AnyPath) -> str:
    return "standard input" if path == STDIN else as_text(path)


def plain_suffix(path: AnyPath) -> str:
    """The extension in lower case, that of the compression aside."""
    *_, inner, outer = ["", "", *(f".{part}" for part in path.name.lower().split(".")[1:])]
    return inner if outer in COMPRESSED else outer


class LineSpan(NamedTuple):
    """Some lines of a plain file, and bytes that hold them with MARGIN lines on either side."""

    first: int  # from 0
    stop: int
    start: int  # this need not be where a line starts
    end: int | None  # nor this where one ends; None for the end of the file
    newlines_before: int  # `start`


def read_lines(path: AnyPath, encoding: str | None = None) -> Iterator[pa.StringArray]:
    """The file's lines, without their ends, in batches of a few megabytes.

    A line ends at `\\n` or `\\r\\n`. Only in a file that has no `\\n` at all does `\\r` end one.
    """
    return _lines(_with_newlines(as_utf8(read_blocks(path), encoding)), display_name(path), 0)


def line_batches(
    path: AnyPath, encoding: str | None, span: LineSpan | None, margin: int = 0
) -> Iterator[tuple[int, pa.StringArray]]:
    """Those of the span, or all. Each batch comes with the number of lines before it."""
    if span is None:
        at, first, stop, batches = 0, 0, sys.maxsize, read_lines(path, encoding)
    else:
        at, first, stop = (
            span.newlines_before + bool(span.start),
            span.first - margin,
            span.stop + margin,
        )
        text = as_utf8(_whole_lines(path, span), encoding, is_start=not span.start)
        batches = _lines(text, display_name(path), at)
    for lines in batches:
        skipped = max(first - at, 0)
        if len(wanted := lines[skipped : max(stop - at, 0)]):
            yield at + skipped, wanted
        at += len(lines)


def _whole_lines(path: AnyPath, span: LineSpan) -> Iterator[bytes]:
    left, rest, is_inside = (span.end or sys.maxsize) - span.start, b"", bool(span.start)
    with blaming(path), path.open("rb") as stream:
        stream.seek(span.start)
        while block := stream.read(min(left, _SPAN_BYTES)):
            left -= len(block)
            if is_inside:
                is_inside, block = b"\n" not in block, block.partition(b"\n")[2]
            lines, newline, rest = (rest + block).rpartition(b"\n")
            if newline or len(rest) > MAX_LINE_BYTES:
                yield lines + newline or rest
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
            lines_read, rest = lines_read + len(lines), block[cut + 1 :]
            yield lines
        if rest:
            yield _split(rest)
    except UnreadableError as error:
        raise InputError(f"{name}, line {lines_read + error.lines_before + 1}: {error}") from None


def numbered_lines(path: AnyPath, encoding: str | None = None) -> Iterator[tuple[int, str]]:
    """Each line with its number from 1, for files that are small enough to parse in Python."""
    return enumerate(chain.from_iterable(b.to_pylist() for b in read_lines(path, encoding)), 1)


def first_lines(path: AnyPath, encoding: str | None, filled: int) -> list[tuple[int, str]]:
    """With their numbers, as far as it takes to have that many with text."""
    found: list[tuple[int, str]] = []
    text = as_utf8(read_blocks(path, _HEAD_BYTES), encoding)
    for lines in _lines(text, display_name(path), 0):
        found += enumerate(own := lines.to_pylist(), len(found) + 1)
        if (filled := filled - sum(bool(line.strip()) for line in own)) <= 0:
            break
    return found


def can_be_cut(path: AnyPath, encoding: str | None) -> bool:
    """Whether the byte 10 ends its lines, and means nothing else, wherever reading starts."""
    with blaming(path), path.open("rb") as stream:
        head = stream.read(_HEAD_BYTES)
    marked = _marked(head)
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
    def __init__(self, cause: str, lines_before: int = 0) -> None:
        super().__init__(cause)
        self.lines_before = lines_before


class BlockStream(io.RawIOBase):
    """Blocks of bytes as a file."""

    def __init__(self, blocks: Iterator[bytes]) -> None:
        self._blocks, self._held = filter(None, blocks), memoryview(b"")

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        self._held = self._held or memoryview(next(self._blocks, b""))
        size = min(len(buffer), len(self._held))
        buffer[:size], self._held = self._held[:size], self._held[size:]
        return size


def read_blocks(path: AnyPath, size: int = _BLOCK_BYTES) -> Generator[bytes, None, None]:
    """The file's bytes, decompressed if they start as gzip, xz, bzip2 or zstd data does."""
    with ExitStack() as stack:
        with blaming(display_name(path)):
            file = sys.stdin.buffer if path == STDIN else stack.enter_context(path.open("rb"))
            head = file.read(16)
        # A pipe cannot seek, so its first bytes are put back.
        blocks = chain([head], iter(partial(file.read, size), b""))
        stream: IO[bytes] = io.BufferedReader(BlockStream(blocks))
        for starts, opener in _COMPRESSIONS.items():
            if head.startswith(starts):
                stream = stack.enter_context(opener(stream))
        with blaming(
            display_name(path), "damaged or cut short", EOFError, lzma.LZMAError, zlib.error
        ):
            yield from iter(partial(stream.read, size), b"")


def as_utf8(
    blocks: Iterator[bytes], encoding: str | None, is_start: bool = True
) -> Iterator[bytes]:
    """Recode. A byte-order mark overrules `encoding`, as does valid UTF-8. Undecodable bytes stay
    invalid UTF-8.
    """
    first = next(blocks, b"")
    marked = _marked(first) if is_start else None
    encoding = marked or encoding or "utf-8"
    try:
        "a".encode(encoding)
    except LookupError:
        raise InputError(
            f"{encoding!r} is not a known text encoding; give another --encoding"
        ) from None
    is_wide = re.match("utf-(16|32)", codecs.lookup(encoding).name)
    if is_start and (kind := binary_kind(first)) and not (is_wide and kind.startswith("not")):
        raise UnreadableError(f"this is {kind}, which is not read here")
    if codecs.lookup(encoding).name == "utf-8":
        if is_start and is_utf16(first):
            raise UnreadableError(
                "UTF-16 with no byte-order mark (give --encoding utf-16-le or -be)"
            )
        yield from chain([first.removeprefix(codecs.BOM_UTF8 * is_start)], blocks)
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


def _is_utf8(block: bytes) -> bool:
    """It may end inside a character."""
    try:
        return (
            not codecs.getincrementaldecoder("utf-8")().decode(block).isascii() or block.isascii()
        )
    except UnicodeDecodeError:
        return False


def _marked(head: bytes) -> str | None:
    return next((name for mark, name in _MARKS.items() if head.startswith(mark)), None)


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
    """Slices of equal length from two files' batches of lines, which must end together."""
    if paths == (STDIN, STDIN):
        raise InputError("only one of the two files can be standard input")
    first, second = (filter(len, stream) for stream in streams)
    a, b, lines = next(first, None), next(second, None), 0
    while a is not None and b is not None:
        size = min(len(a), len(b))
        yield a[:size], b[:size]
        lines += size
        if limit is not None and lines >= limit:
            return
        a = a[size:] if size < len(a) else next(first, None)
        b = b[size:] if size < len(b) else next(second, None)
    if a is not None or b is not None:
        totals = [
            lines + (0 if head is None else len(head)) + sum(map(len, tail))
            for head, tail in ((a, first), (b, second))
        ]
        raise unequal_lines(paths, totals)


def unequal_lines(paths: Sequence[AnyPath], totals: Sequence[int]) -> InputError:
    names = [display_name(path) for path in paths]
    return InputError(
        f"{names[0]} has {totals[0]:,} lines but {names[1]} has {totals[1]:,}; "
        "the two files must have the same number"
    )
