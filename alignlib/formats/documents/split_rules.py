"""The files with which users steer the splitting of sentences."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

import regex

from alignlib.errors import InputError
from alignlib.formats.lines import numbered_lines
from alignlib.formats.xml import children, file_events, local_name
from alignlib.storage.paths import AnyPath
from alignlib.text.java_regex import compiled
from alignlib.text.srx import Rule, Segmentation

if TYPE_CHECKING:
    from lxml.etree import _Element as Element

_OKAPI_ACTIVE = "{http://okapi.sf.net/srx-extensions}active"


def read_abbreviations(path: AnyPath) -> frozenset[str]:
    """Read one a line, with or without its last full stop. A # starts a comment."""
    lines = (line.partition("#")[0].strip() for _, line in numbered_lines(path))
    return frozenset(line.lower().removesuffix(".") for line in lines if line)


def read_srx(path: AnyPath) -> Segmentation:
    """Read the rules of SRX 1.0 or 2.0, with Okapi's extensions."""
    named = {}
    maps = []
    cascade = None
    version = None
    starts_from_icu = False
    ranges = None
    ends = ("options", "rangeRule", "languagerule", "languagemap")
    for element in file_events(path, None, ("srx", "header"), ends):
        kind = local_name(element)
        name = element.get("languagerulename")
        if kind == "srx":
            version = element.get("version")
        elif kind == "header":
            cascade = element.get("cascade")
        elif kind == "options":
            starts_from_icu = element.get("useIcu4jBreakRules") == "yes"
        elif kind == "rangeRule" and element.text:
            with _blaming_expression(path, element, kind):
                ranges = compiled(element.text, is_ascii=False)
        elif kind == "languagemap":
            with _blaming_expression(path, element, name):
                maps.append((compiled("(?i)" + element.get("languagepattern", ""), False), name))
        elif kind == "languagerule":
            named[name] = tuple(_active_rules(path, element, _is_omegats(version, cascade)))
    if not maps or any(name not in named for _, name in maps):
        raise InputError(f"{path}: not SRX, or its language maps name rules that it lacks")
    cascades = cascade == "yes" or _is_omegats(version, cascade)
    rules_by_pattern = tuple((pattern, named[name]) for pattern, name in maps)
    return Segmentation(rules_by_pattern, cascades, starts_from_icu, ranges)


def _is_omegats(version: str | None, cascade: str | None) -> bool:
    """Tell whether a file lacks the attribute `cascade`, which SRX 2.0 requires and OmegaT omits."""
    return cascade is None and version != "1.0"


def _active_rules(path: AnyPath, group: "Element", is_ascii: bool) -> Iterator[Rule]:
    for rule in children(group, "rule"):
        if rule.get(_OKAPI_ACTIVE) == "no":
            continue
        before = rule.findtext("{*}beforebreak") or ""
        after = rule.findtext("{*}afterbreak") or ""
        with _blaming_expression(path, rule, group.get("languagerulename")):
            yield Rule.of(rule.get("break") != "no", before, after, is_ascii)


@contextmanager
def _blaming_expression(path: AnyPath, element: "Element", name: str | None) -> Iterator[None]:
    try:
        yield
    except (regex.error, ValueError) as error:
        cause = getattr(error, "msg", error)
        raise InputError(
            f"{path}, line {element.sourceline}: not a regular expression in {name!r} ({cause})"
        ) from None
