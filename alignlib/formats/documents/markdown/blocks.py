"""The boxes and attributes that site generators add to Markdown, rewritten as CommonMark."""

import re
from collections.abc import Iterator
from typing import NamedTuple

_FENCE = re.compile(
    r"(?P<indent>[\s>]*(?:(?:[-*+]|\d+[.)])\s+)?)(?P<fence>`{3,}(?=[^`]*$)|~{3,})(?P<info>.*)"
)
_PROSE_DIRECTIVES = """note tip hint warning important caution attention danger error seealso admonition
    sidebar margin topic dropdown card grid grid-item grid-item-card tab-set tab-item epigraph figure table
    glossary versionadded versionchanged deprecated only div container""".split()
_DIRECTIVE = re.compile(rf"\s*(?:\{{(?:{'|'.join(_PROSE_DIRECTIVES)})\}}|ad-\w+)\s*(?P<title>.*)")
_OPTION = re.compile(r"\s*:[\w-]+:(?:\s.*)?")
# The body of these is indented, as MkDocs has it.
_INDENTED_BOX = re.compile(
    r"""(?P<indent>\s*)(?:(?:!!!|\?\?\?\+?)\ *[\w-]+(?:\ +[a-z-]+)*|===[+!]*(?=\ +["']))
    \s*(?:["'\u201c](?P<title>.*)["'\u201d]|(?P<bare>.*))\s*""",
    re.VERBOSE,
)
_FENCED_BOX = re.compile(
    r"""(?P<indent>\s*)(?::{3,}|/{3,})\s*(?:\{[^}]*\}|[\w-]+)?
    (?:\[(?P<title>.*)\]|\s*\|?\s*(?P<bare>[^{]*?))\s*(?:\{.*\})?\s*:*\s*""",
    re.VERBOSE,
)
_ALERT = re.compile(r"(?P<indent>\s*(?:>\s*)+)\[![\w-]+[^\]]*\][-+]?\s*(?P<title>.*)")
# Lines that only steer the generator: contents, targets, abbreviations and included files.
_STEERING = re.compile(
    r"\s*(?:\[\[?_?(?:toc|TOC)_?\]?\]|\([\w:.-]+\)=|\*\[[^\]]+\]:.*|-+8<-+.*|<<< .*"
    r"|\+\+\+(?: .*)?|\^\^\^|\{[*!].*[*!]\})\s*"
)
_BOX_INDENT = 4


class Line(NamedTuple):
    text: str
    is_code: bool = False
    markup: str = ""  # that was taken out of it


def without_boxes(lines: list[str]) -> Iterator[Line]:
    """Give the lines without the marks of boxes. A box's title becomes a paragraph."""
    code_fence = ""
    prose_fences: list[str] = []
    indents: list[int] = []  # of the open boxes whose bodies are indented
    takes_options = False
    for line in lines:
        if not code_fence and line.strip():
            while indents and _indent_of(line) <= indents[-1]:
                indents.pop()
        written_indent = _indent_of(line)
        line = _dedented(line, indents)
        fence = _FENCE.fullmatch(line)
        if code_fence:
            code_fence = "" if fence and _closes(fence, code_fence) else code_fence
            yield Line(line, is_code=True)
        elif takes_options and _OPTION.fullmatch(line):
            yield Line("", markup=line)
            continue
        elif fence and prose_fences and _closes(fence, prose_fences[-1]):
            prose_fences.pop()
            yield Line("")
        elif fence and (directive := _DIRECTIVE.fullmatch(fence["info"])):
            prose_fences.append(fence["fence"])
            is_file = "{figure}" in line
            yield from _opening(line, fence["indent"], "" if is_file else directive["title"])
        elif fence:
            code_fence = fence["fence"]
            yield Line(line, is_code=True)
        elif box := _INDENTED_BOX.fullmatch(line):
            indents.append(written_indent)
            yield from _opening(line, box["indent"], box["title"] or box["bare"] or "")
        elif box := _FENCED_BOX.fullmatch(line):
            yield from _opening(line, box["indent"], box["title"] or box["bare"] or "")
        elif alert := _ALERT.fullmatch(line):
            yield from _opening(line, alert["indent"], alert["title"])
        else:
            yield Line("", markup=line) if _STEERING.fullmatch(line) else Line(line)
        takes_options = bool(fence or ":::" in line) and not code_fence


def _indent_of(line: str) -> int:
    return len(line[: len(line) - len(line.lstrip())].expandtabs(_BOX_INDENT))


def _dedented(line: str, box_indents: list[int]) -> str:
    if not box_indents:
        return line
    indent = max(_indent_of(line) - _BOX_INDENT * len(box_indents), 0)
    return " " * indent + line.lstrip()


def _closes(fence: re.Match[str], opening: str) -> bool:
    return fence["fence"].startswith(opening) and not fence["info"].strip()


def _opening(line: str, indent: str, title: str) -> list[Line]:
    blank = indent if ">" in indent else ""
    return [Line(blank, markup=line.replace(title, "", 1)), Line(indent + title), Line(blank)]
