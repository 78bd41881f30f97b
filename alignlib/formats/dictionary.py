"""Bilingual dictionaries: `source<TAB>target` on each line."""

from pathlib import Path

from alignlib.errors import InputError
from alignlib.formats.lines import display_name, numbered_lines


def read_dictionary(path: Path, encoding: str | None = None) -> list[tuple[str, str]]:
    """The entries in order. Further columns, empty lines and a `source`, `target` header are ignored."""
    entries: list[tuple[str, str]] = []
    for number, line in numbered_lines(path, encoding):
        if not line.strip():
            continue
        source, target, *_ = [*(cell.strip() for cell in line.split("\t")), ""]
        if not (source and target):
            raise InputError(
                f"{display_name(path)}, line {number}: expected a source term, a tab and a "
                f"target term, but found {line[:40]!r}"
            )
        if entries or (source.lower(), target.lower()) != ("source", "target"):
            entries.append((source, target))
    if not entries:
        raise InputError(f"{display_name(path)}: the dictionary has no entry")
    return entries
