"""The files of sentence pairs in a ZIP archive."""

from collections import defaultdict
from typing import NamedTuple

from alignlib.formats.pairs.detect import PARALLEL, format_in_folder
from alignlib.options import Reading
from alignlib.storage.paths import AnyPath
from alignlib.text.languages import agree, is_language


class Member(NamedTuple):
    name: str
    files: tuple[AnyPath, ...]
    format: str


def pair_files(members: dict[str, AnyPath], reading: Reading) -> tuple[list[Member], list[str]]:
    """And the names of the others. Two such as `news.de` and `news.en` are line-parallel."""
    found, sides = [], defaultdict(list)
    for name, file in members.items():
        stem, _, tag = name.removesuffix(".txt").rpartition(".")
        if is_language(tag):
            sides[stem].append((tag, name))
        elif kind := format_in_folder(file, reading, is_nested=True):
            found.append(Member(name, (file,), kind))
    for own in sides.values():
        if len(own) == 2:
            (e, source), (f, target) = (
                own if agree((own[0][0], own[1][0]), reading.languages) else own[::-1]
            )
            if agree((e, f), reading.languages):
                found.append(Member(source, (members[source], members[target]), PARALLEL))
    taken = {id(file) for own in found for file in own.files}
    return sorted(found, key=lambda own: own.name), [
        n for n, file in members.items() if id(file) not in taken
    ]
