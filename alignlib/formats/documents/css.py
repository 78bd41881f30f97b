"""Which elements a page's own style sheets hide. Where that is in doubt, the text counts as shown."""

import re
from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

_HIDING = re.compile(r"(?:display\s*:\s*none|visibility\s*:\s*hidden)(\s*!\s*important)?", re.I)
_SHOWING = re.compile(r"display\s*:\s*(?!none)\w|visibility\s*:\s*visible", re.I)
_ONE_CLASS = re.compile(r"\.[\w-]+")
_CLASSES = re.compile(r"\w*((?:\.[\w-]+)+)")  # and perhaps a tag before them
_COMMENT = re.compile(r"/\*.*?(?:\*/|$)", re.S)


class _Rule(NamedTuple):
    """A rule that hides or shows. Of those that fit an element, the greatest wins."""

    is_important: bool
    specificity: int  # the number of classes and ids in its selector
    position: int
    classes: frozenset[str]  # that the element has to have
    hides: bool


class Visibility:
    """The rules of a style sheet that hide or show elements by their classes."""

    def __init__(self, sheet: str) -> None:
        # An element needs all of a rule's classes, so any one of them serves to look it up.
        self._rules_by_class: dict[str, list[_Rule]] = defaultdict(list)
        for rule in _rules(sheet):
            self._rules_by_class[min(rule.classes)].append(rule)

    def hides(self, classes: set[str], inline_style: str) -> bool:
        if _HIDING.search(inline_style):
            return True
        candidates = (rule for name in classes for rule in self._rules_by_class.get(name, ()))
        winner = max((rule for rule in candidates if rule.classes <= classes), default=None)
        if not (winner and winner.hides):
            return False
        return winner.is_important or not _SHOWING.search(inline_style)


def _rules(sheet: str) -> Iterator[_Rule]:
    """Yield the rules that hide one class on any screen, and all that may show some classes."""
    for position, (selectors, declarations, is_conditional) in enumerate(_blocks(sheet)):
        hiding = _HIDING.search(declarations)
        for selector in filter(None, map(str.strip, selectors.split(","))):
            subject = _CLASSES.fullmatch(re.split(r"[\s>+~]", selector)[-1])
            if not subject:
                continue
            classes = frozenset(subject[1].split(".")[1:])
            specificity = selector.count(".") + selector.count("#")
            if hiding and _ONE_CLASS.fullmatch(selector) and not is_conditional:
                is_important = bool(hiding[1])
                yield _Rule(is_important, specificity, position, classes, hides=True)
            elif not hiding and _SHOWING.search(declarations):
                is_important = "important" in declarations
                yield _Rule(is_important, specificity, position, classes, hides=False)


def _blocks(sheet: str) -> Iterator[tuple[str, str, bool]]:
    """Yield each rule's selectors and declarations, and whether it lies in a block such as `@media`.

    Rules for print are left out.
    """
    open_blocks: list[str] = []  # the text before each one's brace
    parts = re.split(r"([{}])", _COMMENT.sub("", sheet))
    for text, brace in zip(parts[::2], parts[1::2], strict=False):
        if brace == "{":
            open_blocks.append(text.rpartition(";")[2].strip())
        elif open_blocks:
            selectors = open_blocks.pop()
            if open_blocks[:1] != ["@media print"]:
                yield selectors, text, bool(open_blocks)
