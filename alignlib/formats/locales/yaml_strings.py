"""YAML files of strings, as Rails and Symfony have them."""

from functools import cache
from itertools import count
from typing import Any

from alignlib.errors import InputError
from alignlib.formats.lines import display_name
from alignlib.formats.locales.entries import LocaleFile, LocaleFormat
from alignlib.formats.locales.loading import fault, last_of_each_key, load_text
from alignlib.formats.locales.nested import nested_file
from alignlib.storage.paths import AnyPath

MAX_VALUES = 2**21  # a few aliases can stand for any number of values
_STANDARD_TAG = "tag:yaml.org,2002:"
_NOT_TEXT = tuple(f"{_STANDARD_TAG}{kind}" for kind in ("null", "int", "float", "binary"))


def read_yaml_strings(path: AnyPath, encoding: str | None) -> LocaleFile:
    import yaml

    text = load_text(path, encoding)
    try:
        root = yaml.compose(text, _loader())
        members = {} if root is None else _Builder(path).value_of(root)
    except yaml.MarkedYAMLError as error:
        line = error.problem_mark.line + 1 if error.problem_mark else None
        cause = ", ".join(filter(None, (error.context, error.problem)))
        raise fault(path, line, f"not usable YAML ({cause})") from None
    except yaml.reader.ReaderError as error:
        line = text.count("\n", 0, error.position) + 1
        raise fault(path, line, f"not usable YAML ({error.reason})") from None
    except RecursionError:
        raise InputError(f"{display_name(path)}: its keys are nested too deeply") from None
    if not isinstance(members, dict):
        raise fault(path, 1, "the file is not a YAML mapping of keys to strings")
    return nested_file(members, path)


@cache
def _loader() -> Any:
    """Make a loader that takes Ruby's symbols in a list, as in `order: [:day, :month]`."""
    import yaml

    class SymbolLoader(yaml.SafeLoader):
        def starts_symbol(self) -> bool:
            return self.peek() == ":" and self.peek(1).isalpha() and self.allow_simple_key

        def check_value(self) -> bool:
            return not self.starts_symbol() and super().check_value()

        def check_plain(self) -> bool:
            return self.starts_symbol() or super().check_plain()

    return SymbolLoader


class _Builder:
    """Builds plain values from YAML's nodes. Unlike a loader, it keeps `no` and `Off` as words."""

    def __init__(self, path: AnyPath) -> None:
        self._path = path
        self._values = count(1)

    def value_of(self, node: Any) -> Any:
        if next(self._values) > MAX_VALUES:
            raise self._fault(node, f"with its aliases the file has over {MAX_VALUES:,} values")
        if node.id == "mapping":
            return self._mapping(node)
        if node.id == "sequence":
            return [self.value_of(item) for item in node.value]
        is_bare = node.style is None
        is_code = node.value.lower() in ("true", "false") or node.value.startswith(":")
        return None if node.tag in _NOT_TEXT or (is_bare and is_code) else node.value

    def _mapping(self, node: Any) -> dict[str, Any]:
        merged: dict[str, Any] = {}
        unmerged = []
        for key, value_node in node.value:
            if key.id != "scalar":
                raise self._fault(
                    key, "a key is a list or a mapping; quote a text that starts with { or ["
                )
            value = self.value_of(value_node)
            if key.tag != f"{_STANDARD_TAG}merge":
                unmerged.append((key.value, value))
                continue
            for mapping in value if isinstance(value, list) else [value]:
                if not isinstance(mapping, dict):
                    raise self._fault(key, "<< is not followed by a mapping")
                merged = mapping | merged
        return merged | last_of_each_key(self._path, unmerged)

    def _fault(self, node: Any, cause: str) -> InputError:
        return fault(self._path, node.start_mark.line + 1, cause)


YAML_STRINGS = LocaleFormat(read_yaml_strings, (".yml", ".yaml"))
