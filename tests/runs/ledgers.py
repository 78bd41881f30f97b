"""Entries, inputs and jobs that a test lays out by hand. None of their files exists."""

from pathlib import Path

from alignlib.runs.changes import reading_of
from alignlib.runs.identity import Overlap
from alignlib.runs.ledger import Entry
from alignlib.runs.sources import HashedInput
from alignlib.storage.inputs import Input


def job_of(command="align", **parts):
    return {
        "command": command,
        "input": "same",
        "settings": {},
        "model": None,
        "gold": None,
    } | parts


def found_at(*paths, content="text", name=None, aliases=(), inodes=None, size=1):
    """Make an input. Its content serves as its stamp too."""
    files = tuple(map(Path, paths))
    source = Input(name or files[0].name, aliases, files, content, size)
    return HashedInput(source, content.encode(), inodes)


def entry_of(found, first_row=0, rows=10, **fields):
    """Make the entry that reading this input with no flags would have left."""
    fields = {"place": found.place, "reading": reading_of(job_of()), **fields}
    return Entry(first_row, rows, found.digest, **fields)


def overlap(of_old=0.0, of_new=0.0, has_all=False, has_a_side=False, starts_alike=False):
    return Overlap(of_old, of_new, has_all, has_a_side, starts_alike)
