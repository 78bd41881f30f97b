"""Filling in a review page, whose script is several files."""

import base64
import hashlib
from functools import cache
from importlib import resources
from typing import Any

from alignlib.pages.templates import _parts

# They share one scope. review.js comes after them, and starts the page.
_SCRIPTS = ("text", "offsets", "store", "rows", "cuts", "file", "view", "links", "editor", "cutter")


def render_review(**values: Any) -> str:
    template, style, _ = _parts("review")
    script = _script()
    digest = base64.b64encode(hashlib.sha256(script.encode()).digest()).decode()
    return str(template.render(**values, style=style, script=script, script_digest=digest))


@cache
def _script() -> str:
    names = [*(f"review.{name}.js" for name in _SCRIPTS), "review.js"]
    texts = [(resources.files(__package__) / name).read_text("utf-8") for name in names]
    return "\n".join(['"use strict";', *texts])
