"""The single entries of a corrections file. A faulty one raises a ValueError that gives the cause."""

from collections.abc import Sequence
from typing import Any, NamedTuple

SIDES = ("source", "target")
Pair = tuple[str, str]


class Row(NamedTuple):
    """A row of a stretch, in the words of the documents, without any edit."""

    source: str
    target: str
    sentences: tuple[int, int]  # on each side
    confidence: float | None = None  # None is a reviewer's certainty
    joined: tuple["Row", ...] = ()  # the rows that a join made it of
    is_cut: bool = False  # by a split, a cut or a move, so that the pages ask for a verdict

    @property
    def needs_version_3(self) -> bool:
        return self.confidence is not None or bool(self.joined) or self.is_cut

    def to_json(self) -> dict[str, Any]:
        values: dict[str, Any] = {
            "source": self.source,
            "target": self.target,
            "sentences": self.sentences,
        }
        if self.confidence is not None:
            values["confidence"] = self.confidence
        if self.joined:
            values["joined"] = [row.to_json() for row in self.joined]
        if self.is_cut:
            values["isCut"] = True
        return values


class Edit(NamedTuple):
    """A pair's new wording. A side that is None stays as it is."""

    source: str | None = None
    target: str | None = None

    def applied_to(self, pair: Pair) -> Pair:
        source = pair[0] if self.source is None else self.source
        target = pair[1] if self.target is None else self.target
        return source, target

    def to_json(self) -> dict[str, str]:
        return {side: text for side, text in self._asdict().items() if text is not None}


def read_pair(entry: Any) -> Pair:
    if not isinstance(entry, dict):
        raise ValueError('it must be an object with "source" and "target"')
    return _text(entry, "source"), _text(entry, "target")


def read_row(entry: Any, version: int) -> Row:
    source, target = read_pair(entry)
    source_count, target_count = entry.get("sentences") or (bool(source), bool(target))
    row = Row(source, target, (int(source_count), int(target_count)))
    if min(row.sentences) < 0:
        raise ValueError('"sentences" cannot be negative')
    if version < 3:
        return row
    confidence = entry.get("confidence")
    is_share = type(confidence) in (int, float) and 0 <= confidence <= 1
    if confidence is not None and not is_share:
        raise ValueError(f'"confidence" must be a number from 0 to 1, not {confidence!r}')
    joined = tuple(read_row(part, version) for part in entry.get("joined") or ())
    if joined and unspaced_text(joined) != unspaced_text([row]):
        raise ValueError('the rows in "joined" must have the text of the row that they make')
    return row._replace(confidence=confidence, joined=joined, is_cut=entry.get("isCut") is True)


def read_edit(entry: dict[str, Any]) -> Edit | None:
    """Give the new wording in an entry of `edits`, or None if the entry takes an edit back."""
    wording = entry.get("edited", {})
    if wording is None:
        return None
    if not isinstance(wording, dict) or not wording or wording.keys() - set(SIDES):
        raise ValueError('"edited" must be null, or an object with "source", "target" or both')
    if not "".join(read_pair(entry)).strip():
        raise ValueError("an edit cannot name a pair that has no text")
    return Edit(**{side: _text(wording, side) for side in wording})


def unspaced_text(rows: Sequence[Row]) -> Pair:
    """Give each side of some rows without its spaces, which is the same however they are cut."""
    source = "".join(row.source for row in rows)
    target = "".join(row.target for row in rows)
    return "".join(source.split()), "".join(target.split())


def _text(values: dict[str, Any], side: str) -> str:
    """Give one side's text. Half a surrogate pair raises a ValueError too."""
    if side not in values:
        raise ValueError(f'"{side}" is missing')
    if not isinstance(values[side], str):
        raise ValueError(f'"{side}" must be text, not {values[side]!r}')
    return str(values[side].encode().decode())
