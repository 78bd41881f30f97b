"""Filling in the pages' templates. All text is escaped, and only the page's own script may run."""

import base64
import hashlib
import re
import unicodedata
from functools import cache
from importlib import resources
from typing import Any

_CONTROLS = re.compile("[\x00-\x08\x0b-\x1f\x7f-\x9f\ufffe\uffff]")
# A page's scripts share one scope. Its main one comes after these, and starts the page.
_SCRIPT_PARTS = {"review": "text offsets store rows cuts file view links editor cutter".split()}


def render_page(name: str, **values: Any) -> str:
    """Make a page from the template, style sheet and scripts of that name."""
    template, style, script = _parts(name)
    digest = base64.b64encode(hashlib.sha256(script.encode()).digest()).decode()
    return str(template.render(**values, style=style, script=script, script_digest=digest))


@cache
def _parts(name: str) -> tuple[Any, str, str]:
    import jinja2

    def text_of(file: str) -> str:
        return (resources.files(__package__) / file).read_text("utf-8")

    environment = jinja2.Environment(
        loader=jinja2.DictLoader({"head.html": text_of("head.html")}),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters.update(number="{:,}".format, short=_short, direction=direction)
    scripts = [f"{name}.{part}.js" for part in _SCRIPT_PARTS.get(name, ())]
    script = "\n".join(['"use strict";', *map(text_of, scripts), text_of(f"{name}.js")])
    template = environment.from_string(text_of(f"{name}.html"))
    return template, text_of("page.css") + text_of(f"{name}.css"), script


def _short(text: str | None, most: int) -> str:
    text = _CONTROLS.sub("\ufffd", (text or "")[: most + 1])
    return text if len(text) <= most else text[: most - 1] + "…"


def direction(text: str | None) -> str:
    """Give the direction of most of the letters, since a sentence may start with a name in another script."""
    kinds = [unicodedata.bidirectional(character) for character in (text or "")[:400]]
    return "rtl" if kinds.count("R") + kinds.count("AL") > kinds.count("L") else "ltr"
