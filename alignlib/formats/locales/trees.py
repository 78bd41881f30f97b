"""Which locale files of one tree, or of two, translate each other. Only their names are looked at."""

from collections import defaultdict
from collections.abc import Collection
from pathlib import PurePosixPath

from alignlib.errors import InputError
from alignlib.formats.locales.names import tagged_names
from alignlib.text.languages import matches, primary, standard

NamePair = tuple[str, str]  # a source's and a target's path, each relative to its tree


def pairs_in_one_tree(names: Collection[str], source: str, target: str) -> list[NamePair]:
    """Pair the files of two languages, as `values/strings.xml` with `values-de/strings.xml`."""
    pairs = []
    by_extension = defaultdict(list)
    for name in names:
        by_extension[PurePosixPath(name).suffix].append(name)
    for alike in by_extension.values():
        sources = _files_in(source, alike, is_source=True)
        targets = _files_in(target, alike, is_source=False)
        for untagged in sources.keys() & targets.keys():
            if sources[untagged] != targets[untagged]:
                pairs.append((_only(sources[untagged], source), _only(targets[untagged], target)))
    return sorted(pairs)


def _files_in(language: str, names: list[str], is_source: bool) -> dict[str, list[str]]:
    """Give the files that suit a language best, by their names without it.

    Files that state no language are English, or else in a source language that no file states.
    """
    exact = defaultdict(list)
    close = defaultdict(list)
    for name in names:
        for stated, untagged in tagged_names(name):
            if stated == standard(language):
                exact[untagged].append(name)
            elif matches(stated, language):
                close[untagged].append(name)
    may_be_default = primary(language) == "en" or (is_source and not close)
    defaults = {name: [name] for name in names} if may_be_default and not exact else {}
    return close | defaults | exact


def _only(names: list[str], language: str) -> str:
    if len(names) > 1:
        raise InputError(
            f"{' and '.join(names)} are all in {language}; give a language with its region or script"
        )
    return names[0]


def pairs_in_two_trees(sources: Collection[str], targets: Collection[str]) -> list[NamePair]:
    """Pair files of the same name, and then those whose names differ by a language alone."""
    shared = set(sources) & set(targets)
    source_groups = _by_untagged_name(set(sources) - shared)
    target_groups = _by_untagged_name(set(targets) - shared)
    pairs = {name: name for name in shared}
    for untagged in sorted(source_groups.keys() & target_groups.keys()):
        source, *more_sources = source_groups[untagged]
        target, *more_targets = target_groups[untagged]
        if not more_sources and not more_targets:
            pairs.setdefault(source, target)
    return sorted(pairs.items())


def _untagged_names(name: str) -> set[str]:
    """Give a name itself, and what it is without each language that it may state."""
    return {name, *(tagged.untagged for tagged in tagged_names(name))}


def _by_untagged_name(names: Collection[str]) -> dict[str, list[str]]:
    groups = defaultdict(list)
    for name in names:
        for untagged in _untagged_names(name):
            groups[untagged].append(name)
    return groups
