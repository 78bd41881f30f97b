"""Pairs in which one document is as a run has it, and a new file stands for the other.

The new file is an edit, a new translation, or another text whose counterpart has yet to come.
"""

from typing import NamedTuple

from alignlib.errors import InputError
from alignlib.formats.documents.pairing import TwoFiles
from alignlib.pipelines.sentences.by_content import are_counterparts, stored_sentences
from alignlib.pipelines.sentences.splitter import Splitter
from alignlib.runs.identity import suggests_an_edit
from alignlib.runs.stored_text import StoredText, TextCache
from alignlib.storage.s3_client import ForbiddenError


class HalfChanged(NamedTuple):
    files: TwoFiles
    new_side: int  # 0 for the source
    stored: StoredText  # the rows that the other file is in


def is_misfit(splitter: Splitter, pair: HalfChanged) -> bool:
    """Tell whether the new file neither has the text of the one before it nor translates the other."""
    try:
        read = splitter.sentences(pair.files[pair.new_side], pair.new_side)
    except (InputError, ForbiddenError):
        return False  # aligning the pair will say why it cannot be read
    new = [sentence.text for sentence in read]
    cache = TextCache()
    sides = [list(stored_sentences(pair.stored, splitter, side, cache)) for side in (0, 1)]
    if not new or not all(sides) or _is_edit(sides[pair.new_side], new):
        return False
    sides[pair.new_side] = new
    return not are_counterparts(*sides)


def _is_edit(old: list[str], new: list[str]) -> bool:
    shared = len(set(old) & set(new))
    return suggests_an_edit(of_old=shared / len(set(old)), of_new=shared / len(set(new)))
