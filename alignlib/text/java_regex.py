"""The regular expressions of Java and ICU, translated for the `regex` module."""

import regex

_TOKEN = regex.compile(
    r"""\\Q(?<quoted>.*?)(?:\\E|\Z)
    | \\(?<property>[pP])(?:\{(?<name>[^}]*)\}|(?<name>\w))
    | (?<surrogates>\\u[dD][89abAB]\w\w\\u[dD][c-fC-F]\w\w)
    | \\x\{(?<hexadecimal>[0-9a-fA-F]+)\}
    | \\0(?<octal>[0-3]?[0-7]{1,2})
    | \\c(?<control>.)
    | \\(?<escaped>.)
    | .""",
    regex.VERBOSE | regex.DOTALL,
)
_SET_OPENING = regex.compile(r"\[\^?\]?")
_POSIX_SET = regex.compile(r"\[:\^?\w+:\]")
_SET_OPERATOR = regex.compile(r"&&|--(?=\[|\\[pP])")
_INLINE_FLAGS = regex.compile(r"\(\?(?<on>[idmsuxU]*)(?:-(?<off>[idmsuxU]*))?(?<end>[:)])")
_GROUP_REFERENCE = regex.compile(r"\\k(<\w+>)")

# Each value is what stands between the brackets of a set.
_ASCII_SETS = {
    "Lower": "a-z",
    "Upper": "A-Z",
    "Alpha": "a-zA-Z",
    "Digit": "0-9",
    "Alnum": "a-zA-Z0-9",
    "Punct": r"!-/:-@\[-`{-~",
    "Graph": "!-~",
    "Print": r"\x20-~",
    "Blank": r"\x20\t",
    "Cntrl": r"\x00-\x1f\x7f",
    "XDigit": "0-9a-fA-F",
    "Space": r"\x20\t-\r",
    "d": "0-9",
    "s": r"\x20\t-\r",
    "w": "a-zA-Z0-9_",
}
_IGNORABLE = r"\x00-\x08\x0e-\x1b\x7f-\x9f\p{Cf}"
_SETS = {
    "h": r"\t\u180e\p{Zs}",
    "v": r"\n-\r\x85\u2028\u2029",
    "Punct": r"\p{P}",
    "javaLowerCase": r"\p{Lowercase}",
    "javaUpperCase": r"\p{Uppercase}",
    "javaTitleCase": r"\p{Lt}",
    "javaAlphabetic": r"\p{Alphabetic}",
    "javaIdeographic": r"\p{Ideographic}",
    "javaLetter": r"\p{L}",
    "javaDigit": r"\p{Nd}",
    "javaLetterOrDigit": r"\p{L}\p{Nd}",
    "javaSpaceChar": r"\p{Z}",
    "javaWhitespace": r"\t-\r\x1c-\x1f[\p{Z}--[\xa0\u2007\u202f]]",
    "javaISOControl": r"\p{Cc}",
    "javaMirrored": r"\p{Bidi_Mirrored}",
    "javaDefined": r"\P{Cn}",
    "javaIdentifierIgnorable": _IGNORABLE,
    "javaJavaIdentifierStart": r"\p{L}\p{Nl}\p{Sc}\p{Pc}",
    "javaJavaIdentifierPart": r"\p{L}\p{Nl}\p{Sc}\p{Pc}\p{Nd}\p{Mc}\p{Mn}" + _IGNORABLE,
    "javaUnicodeIdentifierStart": r"\p{ID_Start}",
    "javaUnicodeIdentifierPart": r"\p{ID_Continue}" + _IGNORABLE,
}
_ESCAPES = {"e": r"\x1b", "z": r"\Z", "Z": r"(?=(?:\r\n|[\n\r\x85\u2028\u2029])?\Z)"}


def compiled(pattern: str, is_ascii: bool, followed_by: str = "") -> "regex.Pattern[str]":
    r"""Compile a pattern, and another that has to follow it. A faulty one raises `regex.error`.

    With `is_ascii`, which is Java's default, `\s`, `\w`, `\d` and the likes of `\p{Lower}` hold
    only ASCII until the pattern says `(?U)`. Without it they hold all of Unicode, as in ICU.
    """
    matched, ahead = (_translated(part, is_ascii) for part in (pattern, followed_by))
    # Version 1 has nested sets. Without its flag f, ß does not match ss.
    return regex.compile(f"(?-f)(?:{matched})(?={ahead})", regex.VERSION1 | regex.DOTALL)


def _translated(pattern: str, is_ascii: bool) -> str:
    pieces: list[str] = []
    depth = 0  # of sets in sets
    position = 0
    while position < len(pattern):
        if depth and not is_ascii and (token := _POSIX_SET.match(pattern, position)):
            piece = token[0]
        elif token := _SET_OPENING.match(pattern, position):
            depth += 1
            piece = token[0].replace("]", r"\]")
        elif depth and (token := _SET_OPERATOR.match(pattern, position)):
            piece = token[0]
        elif not depth and (token := _INLINE_FLAGS.match(pattern, position)):
            is_ascii = is_ascii and "U" not in token["on"]
            piece = _inline_flags(token)
        elif token := _GROUP_REFERENCE.match(pattern, position):
            piece = rf"\g{token[1]}"
        else:
            token = _TOKEN.match(pattern, position)
            piece = _piece(token, is_ascii)
            if depth and token[0] == "]":
                depth -= 1
            elif depth and _would_be_an_operator(token[0], pieces[-1]):
                piece = rf"\{piece}"
        pieces.append(piece)
        position = token.end()
    if depth:
        raise regex.error("a set is not closed")
    return "".join(pieces)


def _would_be_an_operator(character: str, before: str) -> bool:
    """Tell whether `regex` might take a plain character of a Java set for part of its syntax."""
    return character in ("|", "~", ":") or (character == "-" and before in ("-", "[", "[^"))


def _inline_flags(flags: "regex.Match[str]") -> str:
    """Keep the flags that `regex` has too."""
    on, off = (regex.sub("[duU]", "", flags[part] or "") for part in ("on", "off"))
    kept = f"{on}-{off}" if off else on
    if not kept and flags["end"] == ")":
        return ""
    return f"(?{kept}{flags['end']}"


def _piece(token: "regex.Match[str]", is_ascii: bool) -> str:
    if token["quoted"] is not None:
        return "".join(_literal(ord(character)) for character in token["quoted"])
    if token["surrogates"]:
        halves = bytes.fromhex(token[0].replace(r"\u", ""))
        return _literal(ord(halves.decode("utf-16-be")))
    if token["hexadecimal"]:
        return _literal(int(token["hexadecimal"], 16))
    if token["octal"]:
        return _literal(int(token["octal"], 8))
    if token["control"]:
        return _literal(ord(token["control"]) ^ 64)
    if token["property"]:
        name = token["name"]
        as_written = rf"\{token['property']}{{{name.removeprefix('Is')}}}"
        return _set(name, token["property"] == "P", is_ascii) or as_written
    if letter := token["escaped"]:
        return _set(letter.lower(), letter.isupper(), is_ascii) or _ESCAPES.get(letter, token[0])
    return str(token[0])


def _set(name: str, is_negated: bool, is_ascii: bool) -> str | None:
    """Spell out a named set, unless `regex` means the same by that name."""
    members = _SETS.get(name)
    if is_ascii:
        members = _ASCII_SETS.get(name, members)
    if not members:
        return None
    return f"[^{members}]" if is_negated else f"[{members}]"


def _literal(code: int) -> str:
    return rf"\U{code:08x}"
