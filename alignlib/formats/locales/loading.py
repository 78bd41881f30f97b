"""Loading a whole locale file as text, XML or JSON, with errors that name the line."""

import json
import logging
import re
from contextlib import closing
from functools import partial
from typing import TYPE_CHECKING, Any

from alignlib.errors import InputError
from alignlib.formats.lines import display_name, numbered_lines, read_blocks
from alignlib.formats.xml import local_name, whole_tree
from alignlib.storage.paths import AnyPath

if TYPE_CHECKING:
    from lxml.etree import _Element as Element

log = logging.getLogger(__name__)

MAX_CHARACTERS = 2**27
_DECLARED_ENCODING = re.compile(rb"""\s*<\?xml[^>]*encoding=["'](?!utf)([\w-]+)""", re.I)
_DECLARATION = re.compile(r"\A(\s*)<\?xml[^>]*>")
# A string comes first, so that nothing inside one is taken for a comment or a last comma.
_JSON_EXTRAS = re.compile(r'"(?:[^"\\]|\\.)*+"|//[^\n]*|/\*.*?\*/|,(?=\s*[}\]])', re.S)


def fault(path: AnyPath, line: int | None, cause: str) -> InputError:
    """Make the error for something that is wrong at a line of a file."""
    return InputError(f"{display_name(path)}, line {line or 1}: {cause}")


def load_text(path: AnyPath, encoding: str | None) -> str:
    """Give a file's text, in which every line ends in a line feed."""
    lines = []
    size = 0
    for _, line in numbered_lines(path, encoding):
        lines.append(f"{line}\n")
        size += len(line) + 1
        if size > MAX_CHARACTERS:
            limit = MAX_CHARACTERS >> 20
            raise InputError(f"{display_name(path)}: a locale file may have {limit} MB")
    return "".join(lines)


def load_xml(path: AnyPath, encoding: str | None, root_name: str) -> "Element":
    """Give the root of an XML file, with the comments in place. It must have that name."""
    with closing(read_blocks(path)) as blocks:
        declared = _DECLARED_ENCODING.match(next(blocks, b""))
    if declared and not encoding:
        encoding = declared[1].decode()
    # The text is recoded now, so its declaration no longer holds.
    text = _DECLARATION.sub(r"\1", load_text(path, encoding))
    root = whole_tree(iter([text.encode()]), display_name(path))
    if local_name(root) != root_name:
        raise fault(path, root.sourceline, f"the root is <{local_name(root)}>, not <{root_name}>")
    return root


def has_root(root_name: str, text: str) -> bool:
    """Tell whether a text starts as XML whose root has that name."""
    prolog = r"(?:\s|<\?.*?\?>|<!--.*?-->|<!DOCTYPE[^\[>]*(?:\[.*?\])?\s*>)*+"
    return re.match(rf"{prolog}<{root_name}[\s/>]", text, re.S) is not None


def load_json(path: AnyPath, encoding: str | None) -> dict[str, Any]:
    """Give a file's outer object. Comments and commas before a closing bracket are allowed."""
    text = _JSON_EXTRAS.sub(_blanked, load_text(path, encoding))
    as_object = partial(last_of_each_key, path)
    try:
        members = json.loads(text, strict=False, parse_int=float, object_pairs_hook=as_object)
    except json.JSONDecodeError as error:
        raise fault(path, error.lineno, f"not usable JSON ({error.msg})") from None
    except RecursionError:
        raise InputError(f"{display_name(path)}: its objects are nested too deeply") from None
    if not isinstance(members, dict):
        raise fault(path, 1, "the file is not a JSON object of keys and strings")
    return members


def last_of_each_key(path: AnyPath, members: list[tuple[str, Any]]) -> dict[str, Any]:
    """Make an object of its members, with a warning for each text that a later one replaces."""
    values: dict[str, Any] = {}
    for key, value in members:
        if values.get(key, value) != value:
            log.warning("%s: the key %r is given twice; the last counts", display_name(path), key)
        values[key] = value
    return values


def _blanked(match: re.Match[str]) -> str:
    is_string = match[0].startswith('"')
    return match[0] if is_string else "\n" * match[0].count("\n")


def joined_surrogates(text: str) -> str:
    """Make one character of each two UTF-16 escapes that belong together. A lone one becomes U+FFFD."""
    return text.encode("utf-16", "surrogatepass").decode("utf-16", "replace")
