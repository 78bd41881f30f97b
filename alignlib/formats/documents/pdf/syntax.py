"""The syntax of a page's content: operators, and the operands that stand before each."""

import re
from collections.abc import Iterator
from typing import Any

from playa.parser import ObjectParser

# Browsers place every glyph by itself. A row of such steps passes for one operation of this name.
STEPS = b"steps"
_DEEPEST_BRACKETS = 8
_STEP = rb"\s*+([-\d.]++) 0 Td <([0-9A-F]++)> Tj"


def _literal(depth: int) -> bytes:
    """Make the pattern of a string in round brackets, which may hold pairs of them."""
    inner = b"|" + _literal(depth - 1) if depth else b""
    return rb"\((?:[^()\\]++|\\." + inner + rb")*+\)"


_LITERAL = _literal(_DEEPEST_BRACKETS)
_NAME = rb"/[^\s/\[\]()<>{}%\0]*+"
_OPERAND = b"|".join(
    [rb"[-+\d.\s\[\]\0]++", _NAME, rb"<<|>>|<[^<>]*+>", _LITERAL, rb"true|false|null|%[^\r\n]*+"]
)
# The bytes of a picture may hold "EI" too, but then no plain text follows.
_PICTURE = rb"ID\s.*?(?:EI(?=\s[\s -~]{8}|\s[\s -~]*+\Z|\Z)|\Z)"
_OPERATION = re.compile(
    rb"((?:\s*+[-\d.]++ 0 Td <[0-9A-F]++> Tj)++)|((?:%s)*+)(%s|[A-Za-z]++\*?|.|\Z)"
    % (_OPERAND, _PICTURE),
    re.DOTALL,
)
_STEPS = re.compile(_STEP)
_NUMBER = re.compile(rb"-?(?:\d+\.?\d*|\.\d+)")
_SHOWN = re.compile(rb"(%s)|<([^<>]*+)>|(%s)" % (_LITERAL, _NUMBER.pattern), re.DOTALL)
_ESCAPE = re.compile(rb"\\([0-7]{1,3}|\r\n|.)", re.DOTALL)
_ESCAPED = {b"n": b"\n", b"r": b"\r", b"t": b"\t", b"b": b"\b", b"f": b"\f"}
_COMMENT = re.compile(rb"(%s)|%%[^\r\n]*" % _LITERAL, re.DOTALL)


def operations(content: bytes) -> Iterator[tuple[bytes, bytes]]:
    """Give each operator, with its operands as they are written."""
    for operation in _OPERATION.finditer(content):
        row_of_steps, operands, operator = operation.groups()
        if row_of_steps:
            yield STEPS, row_of_steps
        elif b"%" in operands:
            yield operator, _COMMENT.sub(rb"\1", operands)
        else:
            yield operator, operands


def steps(operands: bytes) -> list[tuple[bytes, bytes]]:
    """List the steps of a row: how far each moves, and its codes in hexadecimal."""
    return _STEPS.findall(operands)


def numbers(operands: bytes) -> list[float]:
    try:
        return list(map(float, operands.split()))
    except ValueError:
        return list(map(float, _NUMBER.findall(operands)))


def first_name(operands: bytes) -> str:
    name = re.search(_NAME, operands)
    if not name:
        return ""
    if b"#" in name[0] or not name[0].isascii():
        return str(objects(name[0])[0].name)
    return name[0][1:].decode()


def objects(operands: bytes) -> list[Any]:
    """Parse operands of any kind, which is slow."""
    return [value for _, value in ObjectParser(operands)]


def shown(operands: bytes) -> list[bytes | float]:
    """List the strings of an operation that shows text, and the moves between them."""
    parts: list[bytes | float] = []
    for literal, digits, move in _SHOWN.findall(operands):
        if move:
            parts.append(float(move))
        elif b"\\" in literal:
            parts.append(_ESCAPE.sub(_unescaped, literal[1:-1]))
        elif literal:
            parts.append(literal[1:-1])
        else:
            parts.append(from_hexadecimal(digits))
    return parts


def from_hexadecimal(digits: bytes) -> bytes:
    try:
        return bytes.fromhex(digits.decode())
    except ValueError:
        digits = re.sub(rb"[^0-9A-Fa-f]", b"", digits)
        return bytes.fromhex(digits.decode() + "0" * (len(digits) % 2))


def _unescaped(escape: re.Match[bytes]) -> bytes:
    code = escape[1]
    if code[0] in b"01234567":
        return bytes([int(code, 8) % 256])
    if code[0] in b"\r\n":
        return b""
    return _ESCAPED.get(code, code)
