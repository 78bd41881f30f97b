"""Markdown, by way of the HTML that it stands for."""

from alignlib.errors import InputError
from alignlib.formats.documents.base import (
    DocumentFormat,
    Paragraph,
    ReadOptions,
    lines_within_limit,
)
from alignlib.formats.documents.html import html_paragraphs
from alignlib.storage.paths import AnyPath

_DEEPEST = 100  # lists and quotes within each other


def read_markdown(path: AnyPath, options: ReadOptions) -> list[Paragraph]:
    """Read CommonMark with tables, footnotes and front matter, which is left out."""
    from markdown_it import MarkdownIt
    from mdit_py_plugins.footnote import footnote_plugin
    from mdit_py_plugins.front_matter import front_matter_plugin

    parser = MarkdownIt("commonmark", {"maxNesting": _DEEPEST}).enable(["table", "strikethrough"])
    parser.use(front_matter_plugin).use(footnote_plugin)
    env: dict[str, object] = {}
    tokens = parser.parse("\n".join(lines_within_limit(path, options.encoding)), env)
    # The parser would drop the rest in silence.
    if any(token.level >= _DEEPEST - 1 for token in tokens):
        raise InputError(f"{path}: nested over {_DEEPEST} deep")
    return html_paragraphs(parser.renderer.render(tokens, parser.options, env), path)


MARKDOWN = DocumentFormat(read_markdown, extensions=(".md", ".markdown"), has_lines=True)
