"""Warning of documents that have lost much of their text, or that align poorly."""

import logging

from alignlib.formats.documents.omissions import LOSSES, Cause, count_characters, described
from alignlib.pipelines.sentences.splitter import SplitSide
from alignlib.runs.ledger import Paired

log = logging.getLogger(__name__)

_MOST_LISTED = 5
_MUCH = 0.5  # of a document's characters
_FEW_CHARACTERS = 500  # that may be left out on purpose without a word
_POORLY_ALIGNED = 0.7  # of a side's sentences
_FEW_SENTENCES = 10  # of which a share says little


def loss_of(side: SplitSide) -> str | None:
    """Say what a document has lost: any text that could not be read, or most of it on purpose."""
    if unread := [omission for omission in side.omissions if omission.cause in LOSSES]:
        needs_ocr = any(omission.cause in (Cause.SCAN, Cause.BROKEN_FONT) for omission in unread)
        advice = "; --ocr reads such pages" if needs_ocr else ""
        return f"has text that cannot be read ({described(unread)}){advice}"
    omissions = [each for each in side.omissions if each.cause != Cause.OTHER_LANGUAGE]
    left_out = sum(omission.characters for omission in omissions)
    if left_out <= _FEW_CHARACTERS:
        return None
    share = left_out / (left_out + sum(count_characters(each.text) for each in side.sentences))
    return (
        f"has {share:.0%} of its text left out ({described(omissions)})" if share > _MUCH else None
    )


def poor_alignment_of(name: str, pair: Paired) -> str | None:
    sides = [
        (pair.source_aligned, pair.source_sentences, "source"),
        (pair.target_aligned, pair.target_sentences, "target"),
    ]
    share, sentences, side = min(sides)
    if share >= _POORLY_ALIGNED or sentences < _FEW_SENTENCES:
        return None
    return f"{name} aligns poorly: {share:.0%} of its {sentences:,} {side} sentences have a partner"


def warn_of(findings: list[str], what: str) -> None:
    for finding in findings[:_MOST_LISTED]:
        log.warning("%s", finding)
    if others := findings[_MOST_LISTED:]:
        log.warning("%s more documents have %s; see documents.tsv", f"{len(others):,}", what)
