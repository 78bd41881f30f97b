"""The files of sentence pairs in a ZIP archive."""

from collections import defaultdict
from typing import NamedTuple

from alignlib.formats.pairs.detect import PARALLEL, format_in_folder
from alignlib.options import Reading
from alignlib.storage.paths import AnyPath
from alignlib.text.languages import agree, is_language


class PartMember(NamedTuple):
    """A file of pairs, or two line-parallel ones, in an archive or as the whole of a part."""

    name: str
    files: tuple[AnyPath, ...]
    format: str


def pair_files(members: dict[str, AnyPath], reading: Reading) -> tuple[list[PartMember], list[str]]:
    """Find the members that have pairs, and the names of the others.

    Two files such as `news.de` and `news.en` are line-parallel.
    """
    with_pairs = []
    names_by_stem = defaultdict(list)
    for name, file in members.items():
        stem, _, tag = name.removesuffix(".txt").rpartition(".")
        if is_language(tag):
            names_by_stem[stem].append((tag, name))
        elif kind := format_in_folder(file, reading, is_nested=True):
            with_pairs.append(PartMember(name, (file,), kind))
    for sides in names_by_stem.values():
        if len(sides) != 2:
            continue
        for (source_tag, source), (target_tag, target) in (sides, sides[::-1]):
            if agree((source_tag, target_tag), reading.languages):
                with_pairs.append(PartMember(source, (members[source], members[target]), PARALLEL))
                break
    taken = {id(file) for member in with_pairs for file in member.files}
    others = [name for name, file in members.items() if id(file) not in taken]
    return sorted(with_pairs, key=lambda member: member.name), others
