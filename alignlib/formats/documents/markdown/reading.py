"""Markdown, by way of the HTML that it stands for."""

import re
from collections.abc import Iterator
from itertools import groupby
from typing import TYPE_CHECKING

from alignlib.errors import InputError
from alignlib.formats.documents.base import DocumentFormat, Part, ReadOptions, lines_within_limit
from alignlib.formats.documents.html import html_parts
from alignlib.formats.documents.markdown.blocks import without_boxes
from alignlib.formats.documents.markdown.templates import Templates
from alignlib.formats.documents.omissions import Cause, Omission
from alignlib.formats.lines import plain_suffix
from alignlib.storage.paths import AnyPath

if TYPE_CHECKING:
    from markdown_it import MarkdownIt

_DEEPEST = 100  # lists and quotes within each other
# YAML, TOML or JSON. A rule that opens a page is followed by an empty line, or by no setting.
_FRONT_MATTER = re.compile(
    r"""\s*(?:---+[ \t]*\n(?:(?=\s*(?:\#|[^\n:]+:)).*?\n)??(?:---+|\.\.\.)
    | \+\+\+[ \t]*\n(?:.*?\n)??\+\+\+ | \{\s*"[^"\n]+"\s*:.*?\n\})[ \t]*(?:\n|\Z)""",
    re.VERBOSE | re.DOTALL,
)
_HOLDS_MARKDOWN = re.compile(r"\smarkdown(?:=|>)")
_RAW_HTML = re.compile(r"<(?:pre|script|style|textarea|!--)", re.IGNORECASE)
_CHECKBOX = re.compile(r"(?m)^([ \t]*[-*+] +)(?:\[[ xX]\]|:) +")  # or the colon of a definition
_EQUATION = re.compile(r"(?ms)^[ \t]*\$\$(?:(?!\$\$|\n\s*\n).)+\$\$[ \t]*$")


def read_markdown(path: AnyPath, options: ReadOptions) -> Iterator[Part]:
    """Read CommonMark with tables, footnotes and definition lists, and without a site's markup."""
    page = "\n".join(lines_within_limit(path, options.encoding))
    if front_matter := _FRONT_MATTER.match(page):
        yield Omission(Cause.MARKUP, front_matter[0])
        page = page[front_matter.end() :]
    page, omissions = _as_commonmark(page)
    yield from omissions
    is_mdx = plain_suffix(path) == ".mdx"
    parser = _parser(is_mdx)
    env: dict[str, object] = {}
    tokens = parser.parse(page, env)
    # The parser would drop the rest in silence.
    if any(token.level >= _DEEPEST - 1 for token in tokens):
        raise InputError(f"{path}: nested over {_DEEPEST} deep")
    for token in tokens:
        is_html = token.type == "html_block" and not _RAW_HTML.search(token.content)
        if is_html and (is_mdx or _HOLDS_MARKDOWN.search(token.content)):
            token.content = parser.renderInline(
                token.content, {"references": env.get("references", {})}
            )
    yield from html_parts(parser.renderer.render(tokens, parser.options, env), path)


def _as_commonmark(page: str) -> tuple[str, list[Omission]]:
    lines = list(without_boxes(page.split("\n")))
    templates = Templates(page)
    omissions = [Omission(Cause.MARKUP, line.markup) for line in lines if line.markup]
    stretches = []
    for is_code, group in groupby(lines, lambda line: line.is_code):
        text = "\n".join(line.text for line in group)
        if not is_code:
            omissions += [Omission(Cause.CODE, equation) for equation in _EQUATION.findall(text)]
            text = templates.removed_from(_CHECKBOX.sub(r"\1", _EQUATION.sub("", text)))
        stretches.append(text)
    return "\n".join(stretches), omissions + templates.omissions


def _parser(is_mdx: bool) -> "MarkdownIt":
    from markdown_it import MarkdownIt
    from mdit_py_plugins.deflist import deflist_plugin
    from mdit_py_plugins.footnote import footnote_plugin

    parser = MarkdownIt("commonmark", {"maxNesting": _DEEPEST}).enable(["table", "strikethrough"])
    parser.use(footnote_plugin).use(deflist_plugin)
    # In MDX, indented lines are no code.
    return parser.disable("code") if is_mdx else parser


MARKDOWN = DocumentFormat(
    read_markdown, extensions=(".md", ".markdown", ".mdx", ".qmd", ".rmd"), has_lines=True
)
