"""What a program fills in or acts on within its strings: placeholders, tags and accelerator marks."""

import re
from collections import Counter
from enum import Enum
from typing import NamedTuple

from alignlib.text.icu_messages import syntax_of
from alignlib.text.languages import Languages, primary
from alignlib.text.scripts import UNSPACED

# A text without any of these has no placeholder. Arrow can search for it too.
MAY_HAVE_PLACEHOLDERS = r"[%{<]|\$[A-Za-z(]|&[#a-z][a-z\d]*;"
# A word such as Or_dner, in two groups. Arrow can use it too.
ACCELERATED = r"^([^_&~]*)[_&~](\pL[^_&~]*)$"

_MAY_BE_UNBREAKABLE = re.compile(f"[_&~]|{MAY_HAVE_PLACEHOLDERS}")
_NAME = r"[A-Za-z_0-9][\w.]*(?:-\w+)?"
_PLACEHOLDER = re.compile(
    rf"""(?P<sign>%% | &(?:\#x?[\da-fA-F]+|quot|amp|[lg]t|nbsp|apos);
        | <!DOCTYPE\s[^<>]*> | <style\b[^<>]*>[^<]*</style>)
    | (?P<named>%\((?P<key>[^()\s]+)\)[-+\#0]*\d*(?:\.\d+)?[A-Za-z] | %\#@\w+@ | [%$]\{{{_NAME}\}}
        | \{{'[^'{{}}]+'\}} | \{{[\w\u00c0-\u1fff]+\}}
        | <%[=-]\s*{_NAME}\s*%> | \$\({_NAME}\) | \$[A-Za-z]\w*\$ | %[A-Z][A-Z_]{{2,}}[A-Z\d]%
        | \{{\{{-?\s*[$.]?{_NAME}\s*(?:[|,][^{{}}]*)?\}}\}}
        | \{{\s*\$?{_NAME}\s*(?:![rsa])?(?::[^{{}}\s]*|,\s*(?:-?\d|number|date|time|choice)[^{{}}]*)?\}})
    | (?P<printf>(?!(?<=\d)%[^\W\d]{{2}}|%-[a-z]{{3}}|%0(?![\d.*]))%(?:(?P<position>\d+)\$)?
        (?:[-+\#0']|,(?=[\d.]*[df](?![a-z]))|I(?!64))*(?:\d+|\*(?:\d+\$)?)?
        (?:\.(?:\d+|\*(?:\d+\$)?)?)?(?:hh?|ll?|I64|[Lqjzt])?(?P<type>[diouxXeEfFgGcsp@]|<PRI\w+>)
        | \{{(?::[^{{}}\s]*)?\}})
    | (?P<numbered>%L?[0-9](?![\d$]|[.,]\d))
    | (?P<field>(?<!\d)%(?!-[a-z]{{3}})[-_0^]?[A-Za-z])
    | (?P<tag></?(?P<element>[A-Za-z][\w:.-]*|\d+)(?:\s+[\w:-]+\s*=\s*(?:"[^"<]*"|'[^'<]*'|[^\s<>]+))*\s*/?>)
    """,
    re.VERBOSE | re.ASCII,
)
_ESCAPE_IN_ADDRESS = re.compile(r"://\S*%[0-9A-F]{2}\S*")
# Any other name in angle brackets is a tag only if it is closed, for `<file>` is translated.
_LONE_TAGS = frozenset("a b i u em strong span br hr p li".split())
# Python's \w lacks the marks of accents, and the vowel signs of Hebrew, Arabic and Indic scripts.
_MARKS = "\u0300-\u036f\u0591-\u05bd\u064b-\u065f\u0670\u0900-\u0963\u0981-\u0df3"
_LETTER = rf"(?:[^\W\d_]|[{_MARKS}])"
_MARK_IN_WORD = re.compile(
    rf"(?<![\w{_MARKS}&~/@=-])({_LETTER}*+)[_&~]({_LETTER}++)(?![\w&~/@=]|;|\.\w)"
)
_APPENDED_KEY = re.compile(r"\s?[(\uff08][_&~][A-Za-z0-9][)\uff09]")  # as in 開く(_O)
_SAME_TYPE = {"i": "d", "X": "x", "E": "e", "F": "f", "G": "g"}
_SIGN_BEFORE_PERCENTAGE = frozenset(("tr", "az", "eu", "ku", "tk", "ug"))


class Kind(Enum):
    SIGN = "a character that is written in code, or syntax of an ICU message"
    NAMED = "such as {name}, %(name)s and {0}, which may be used any number of times"
    PRINTF = "such as %s, %2$d and {}, which count in their order"
    NUMBERED = "such as %1"
    FIELD = "another letter after a percent sign, as in the format of a date"
    TAG = "such as <b> and </b>"


class Placeholder(NamedTuple):
    start: int
    end: int
    kind: Kind
    key: str  # what it has in common with its counterpart in a translation
    position: int | None = None  # of the argument, where printf's says it
    widths: tuple[int | None, ...] = ()  # the positions of the arguments that its stars take


def placeholders_in(text: str) -> list[Placeholder]:
    """Find a text's placeholders and tags, in order."""
    if not re.search(MAY_HAVE_PLACEHOLDERS, text):
        return []
    found = []
    # What is dealt with is blanked, so that nothing else is seen in it.
    rest = list(_ESCAPE_IN_ADDRESS.sub(lambda address: " " * len(address[0]), text))
    for start, end, argument, is_broken in syntax_of(text):
        key = f"{{{argument}, \u2026" if is_broken else f"{{{argument}}}"
        found.append(Placeholder(start, end, Kind.NAMED if argument else Kind.SIGN, key))
        rest[start:end] = " " * (end - start)
    matches = list(_PLACEHOLDER.finditer("".join(rest)))
    closed = {match["element"] for match in matches if match[0].startswith("</")}
    found += [_placeholder(match) for match in matches if not _is_angled_word(match, closed)]
    return sorted(found, key=lambda placeholder: placeholder.start)


def _is_angled_word(match: re.Match[str], closed: set[str]) -> bool:
    name = match["element"]
    return match[0] == f"<{name}>" and name not in closed and name not in _LONE_TAGS


def _placeholder(match: re.Match[str]) -> Placeholder:
    kind = next(kind for kind in Kind if match[kind.name.lower()])
    key = match[0]
    if kind == Kind.TAG:
        key = f"<{'/' * key.startswith('</')}{match['element'].lower()}>"
    elif kind == Kind.PRINTF:
        key = f"%{_SAME_TYPE.get(match['type'], match['type'])}" if match["type"] else "{}"
    elif match["key"]:
        key = f"%({match['key']}){key[-1]}".replace(")i", ")d")
    elif kind == Kind.NAMED:
        key = re.sub(r"\s|[!:,|].*?(?=\}+$)", "", key)
    elif kind == Kind.NUMBERED:
        key = key.replace("L", "")
    position = int(match["position"] or 0) or None
    widths = tuple(int(digits or 0) or None for digits in re.findall(r"\*(\d*)", match[0]))
    return Placeholder(*match.span(), kind, key, position, widths)


def is_placeholder(token: str) -> bool:
    found = placeholders_in(token)
    return len(found) == 1 and found[0][:2] == (0, len(token))


def blanked(text: str, filling: str = " ", but: Kind | None = None) -> str:
    """Put `filling` in the place of each placeholder and tag, but for those of one kind."""
    pieces = []
    position = 0
    for placeholder in placeholders_in(text):
        if placeholder.kind == but:
            continue
        pieces += [text[position : placeholder.start], filling]
        position = placeholder.end
    return "".join([*pieces, text[position:]])


def without_placeholders(text: str) -> str:
    """Leave only a string's words: placeholders and tags become spaces, and accelerator marks go."""
    return without_accelerator(_APPENDED_KEY.sub("", blanked(text)))


def _is_accelerated(word: re.Match[str]) -> bool:
    """AT&T and MAX_SIZE are not, nor is text without spaces, whose key is appended."""
    return not (word[1] and word[0].isupper()) and not UNSPACED.search(word[0])


def without_accelerator(text: str) -> str:
    return _MARK_IN_WORD.sub(
        lambda word: word[1] + word[2] if _is_accelerated(word) else word[0], text
    )


def unbreakable_spans(text: str) -> list[tuple[int, int]]:
    """Find the placeholders and the words with accelerators, in order, for a tokenizer."""
    if not _MAY_BE_UNBREAKABLE.search(text):
        return []
    words = filter(_is_accelerated, _MARK_IN_WORD.finditer(text))
    spans = [placeholder[:2] for placeholder in placeholders_in(text)]
    spans += [match.span() for match in (*words, *_APPENDED_KEY.finditer(text))]
    apart: list[tuple[int, int]] = []
    for start, end in sorted(spans):
        if start < end and (not apart or start >= apart[-1][1]):
            apart.append((start, end))
    return apart


def differing_placeholders(
    source: str, target: str, languages: Languages = (None, None), is_plural: bool = False
) -> tuple[list[str], list[str]]:
    """Give the placeholders and tags that only the source has, and those that only the target has.

    One form of a plural may spell its number out on one side, as in "One file".
    """
    sides = [placeholders_in(source), placeholders_in(target)]
    if any(placeholder.kind == Kind.NUMBERED for side in sides for placeholder in side):
        sides = [
            [_as_in_qt(each, source) for each in sides[0]],
            [_as_in_qt(each, target) for each in sides[1]],
        ]
    ignored = {Kind.SIGN, Kind.FIELD}
    # Each language writes a date in its own way.
    if any(placeholder.kind == Kind.FIELD for placeholder in sides[0]):
        ignored.add(Kind.PRINTF)
    writes_sign_first = any(tag and primary(tag) in _SIGN_BEFORE_PERCENTAGE for tag in languages)
    if writes_sign_first and re.search(r"\d\s?(?:%|per ?cent)", f"{source}\n{target}"):
        ignored.add(Kind.NUMBERED)
    in_source, in_target = (
        _needs([placeholder for placeholder in side if placeholder.kind not in ignored])
        for side in sides
    )
    only_in_source, only_in_target = _named(in_source - in_target), _named(in_target - in_source)
    differing = only_in_source + only_in_target
    if is_plural and len(differing) == 1 and "<" not in differing[0]:
        return [], []
    return only_in_source, only_in_target


def _as_in_qt(placeholder: Placeholder, text: str) -> Placeholder:
    """Among numbered placeholders, `%2s` is the second with a unit, and not printf's."""
    numbered = re.fullmatch("(%[0-9])[a-z]", text[placeholder.start : placeholder.end])
    return placeholder._replace(kind=Kind.NUMBERED, key=numbered[1]) if numbered else placeholder


def _needs(placeholders: list[Placeholder]) -> Counter[tuple[int, str]]:
    """Count what a translation has to have too, each with the position of its argument or 0."""
    needs = Counter[tuple[int, str]]()
    arguments = 0
    for placeholder in placeholders:
        if placeholder.kind == Kind.PRINTF:
            widths = [(position, "%d") for position in placeholder.widths]
            for position, key in [*widths, (placeholder.position, placeholder.key)]:
                arguments += 1
                needs[position or arguments, key] = 1
        else:
            needs[0, placeholder.key] = 1
    # A translation may use a tag more or less often, but has to close it as often as it opens it.
    tags = Counter(placeholder.key for placeholder in placeholders if placeholder.kind == Kind.TAG)
    for closing in (tag for tag in tags if tag.startswith("</")):
        if tags[closing] != tags[closing.replace("/", "")]:
            needs[0, f"an unpaired {closing}"] = 1
    return needs


def _named(needs: Counter[tuple[int, str]]) -> list[str]:
    return [f"{key} as argument {position}" if position > 1 else key for position, key in needs]


def placeholder_difference(
    source: str, target: str, languages: Languages = (None, None), is_plural: bool = False
) -> str | None:
    """Say how the placeholders of a pair differ, as in "only the source has %s", if they do."""
    differing = differing_placeholders(source, target, languages, is_plural)
    sides = zip(("source", "target"), differing, strict=True)
    details = [f"only the {side} has {' and '.join(items)}" for side, items in sides if items]
    return "; ".join(details) or None
