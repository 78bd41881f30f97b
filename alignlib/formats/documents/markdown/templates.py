"""The code that sites put into Markdown: shortcodes of Hugo, tags of Liquid, and JSX.

What only wraps or steers text is taken out. What stands for words within a sentence stays, as a
code span, for the sentence would have a hole without it.
"""

import re
from html import escape

from alignlib.formats.documents.omissions import Cause, Omission

_CODE_SPAN = r"(?<![`\\])(?P<ticks>`+)(?!`)(?:[^\n]|\n(?!\s*\n)){1,2000}?(?<!`)(?P=ticks)(?!`)"
_STRING = r""""[^"]{0,2000}"|'[^'\n]{0,2000}'|`[^`]{0,9000}`"""
_BRACES = r"\{[^{}]{0,2000}\}"
for _ in range(4):
    _BRACES = rf"\{{(?:[^{{}}]++|{_BRACES}){{0,500}}+\}}"
_ATTRIBUTE = r"""(?:[#.][\w:.\-]+|[\w-]+=(?:"[^"\n]*"|'[^'\n]*'|[^\s}]+))"""
_TAG = re.compile(
    rf"""(?P<code_span>{_CODE_SPAN})
    | (?P<comment>\{{/\*.{{0,9000}}?\*/\}}|\{{\#\s.{{0,9000}}?\#\}}
        | \{{[\#/](?:if|each)\b[^{{}}\n]*\}} | (?<=\S)\ ?\[\[[\w-]+\]\](?=[ \t]*(?:\n|\Z)))
    | (?P<shortcode>\{{\{{[<%](?!/\*)-?\s*(?P<name>/?\s*[\w./-]+).{{0,9000}}?[>%]\}}\}})
    | (?P<liquid>\{{%-?\s*(?P<keyword>[\w-]+).{{0,9000}}?%\}})
    | (?P<variable>\{{\{{[^\n]{{1,500}}?\}}\}})
    | (?P<component></?[A-Z]+[a-z][\w.]*(?:\s(?:[^<>{{"'`]++|{_STRING}|{_BRACES})*+)?/?>)
    | (?P<attributes>\\?\{{(?::[^{{}}\n]*|\s*{_ATTRIBUTE}(?:\s+{_ATTRIBUTE})*\s*\\?)\}}|\{{[\w:-]+\}}(?=`))
    """,
    re.VERBOSE | re.DOTALL,
)
_CODE_NAMES = "highlight|code|codeblock|mermaid|math|katex|comment|capture|text|prism"
_CODE_BLOCK = re.compile(
    rf"""\{{\{{[<%]\s*({_CODE_NAMES})\b(?:(?!\{{\{{[<%]\s*\1\b).)*?\{{\{{[<%]\s*/\s*\1\s*[>%]\}}\}}
    | \{{%-?\s*({_CODE_NAMES})\b(?:(?!\{{%-?\s*\2\b).)*?\{{%-?\s*end\2\s*-?%\}}""",
    re.VERBOSE | re.DOTALL,
)
# Within a line, only the first branch of a condition can be part of the sentence.
_OTHER_BRANCH = re.compile(
    r"\{%-?\s*(?:else|elsif|elif)\b(?:(?!\{%-?\s*if)[^\n])*?(?=\{%-?\s*endif)"
)
_MODULE_LINES = re.compile(
    r"""^(?:import\s(?:[\w\s{},*$]{1,2000}\sfrom\s*)?["'][^"'\n]+["'];?[ \t]*$
    | export\ (?:const|default|function|let|var|async|\{).*(?:\n.*\S.*|\n\s*\n(?=[\s})]))*)""",
    re.VERBOSE | re.MULTILINE,
)
_REFERENCE = re.compile(r"\{[\w:-]+\}`([^`<\n]+?) ?<[^`>\n]+>`")  # of MyST, with its target
_SHOWN = re.compile(r"""\b(?:text|caption|title|label|header|summary)=(?:"([^"]*)"|'([^']*)')""")
# MDN's links to other pages: a name, and perhaps the words that stand for it.
_MACRO = re.compile(
    r"""\{\{\s*(?:\w*(?:ref|element|attr|header|method|status)|glossary)\(\s*(["'])(?P<name>.+?)\1
    (?:\s*,\s*(["'])(?P<shown>.*?)\3)?""",
    re.VERBOSE | re.IGNORECASE,
)
_CLOSING = re.compile(r"\{\{[<%]-?\s*/\s*([\w./-]+)|\{%-?\s*end([\w-]+)")
_STEERING = frozenset("if ifversion else elsif elif unless case when for assign raw break".split())
_ADDRESS_START = re.compile(r"""(?:\]\(|\]:\s*|(?:href|src)=["'])[^\s)"']*$""")
_CONTEXT = 300  # characters


class Templates:
    """Takes the code out of the stretches of a page that lie between its code blocks."""

    def __init__(self, page: str) -> None:
        self.omissions: list[Omission] = []
        self._wrappers = {name or keyword for name, keyword in _CLOSING.findall(page)}

    def removed_from(self, text: str) -> str:
        text = _CODE_BLOCK.sub(lambda code: self._left_out(code[0], Cause.CODE), text)
        for pattern in (_OTHER_BRANCH, _MODULE_LINES):
            text = pattern.sub(lambda code: self._left_out(code[0]), text)
        return _TAG.sub(self._replacement, _REFERENCE.sub(r"\1", text))

    def _left_out(self, text: str, cause: Cause = Cause.MARKUP) -> str:
        self.omissions.append(Omission(cause, text))
        return ""

    def _replacement(self, tag: re.Match[str]) -> str:
        if tag["code_span"]:
            return tag[0]
        before = tag.string[max(tag.start() - _CONTEXT, 0) : tag.start()].rpartition("\n")[2]
        after = tag.string[tag.end() : tag.end() + _CONTEXT].partition("\n")[0]
        if tag["comment"] or tag["attributes"]:
            return self._left_out(tag[0])
        if _ADDRESS_START.search(before):
            return re.sub(r"""[\s"'<>()]+""", "_", tag[0])
        shown = _SHOWN.search(tag[0])
        words = (shown[1] or shown[2] or "") if shown else ""
        if macro := _MACRO.match(tag[0]):
            self._left_out(tag[0])
            return _as_text(macro["shown"] or macro["name"])
        if not _TAG.sub("", before + after).strip():
            self._left_out(tag[0].replace(words, "", 1))
            indent = before if before.isspace() else ""
            return f"\n\n{indent}{words}\n\n{indent}"
        if self._wraps(tag):
            return self._left_out(tag[0])
        if words:
            self._left_out(tag[0].replace(words, "", 1))
            return words
        if tag["component"]:
            return self._left_out(tag[0])
        return f"<code>{_as_text(tag[0])}</code>"

    def _wraps(self, tag: re.Match[str]) -> bool:
        if tag["component"]:
            return not tag[0].endswith("/>")
        name = tag["name"] or tag["keyword"] or ""
        return name.startswith(("/", "end")) or name in self._wrappers or name in _STEERING


def _as_text(code: str) -> str:
    """Write code so that neither Markdown nor HTML sees marks in it."""
    return re.sub(
        r"[*_\[\]`|\\~]", lambda mark: f"&#{ord(mark[0])};", escape(" ".join(code.split()))
    )
