"""The corrections that the review pages write. They name pairs by their text, so they outlive a run.

    {"format": "alignlib corrections", "version": 3,
     "pairs": [{"source": "…", "target": "…", "verdict": "accept", "links": "0-0 1-2"}],
     "edits": [{"source": "…", "target": "…", "edited": {"target": "…"}}],
     "beads": [[{"source": "…", "target": "…", "sentences": [1, 2]}, …]]}

Each list in `beads` is a stretch of rows as it should be cut. `terms` is a list like `pairs`.
Rows are cut first and edited then, so `beads` and `edits` name text as it was read, and `pairs` as edited.

Files add up. A `verdict`, `links` or `edited` of null takes back what an earlier file said, and an
absent `verdict` or `links` says nothing. In version 1, null says nothing either.
"""

import json
import logging
from collections.abc import Callable, Sequence
from contextlib import AbstractContextManager, closing
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import pyarrow as pa

from alignlib.errors import InputError, blaming
from alignlib.formats.exports.pharaoh import parse_pharaoh
from alignlib.formats.files import read_versioned
from alignlib.formats.lines import read_blocks
from alignlib.formats.pairs.terms import term_verdicts
from alignlib.formats.stored.correction_entries import (
    Edit,
    Pair,
    Row,
    read_edit,
    read_pair,
    read_row,
    unspaced_text,
)
from alignlib.storage.paths import AnyPath
from alignlib.text.normalize import compared_form, fold

log = logging.getLogger(__name__)

FORMAT, VERSION = "alignlib corrections", 3
_FAULTS = KeyError, TypeError, ValueError, AttributeError, OverflowError, RecursionError
_IS_ACCEPTED = {"accept": True, "reject": False, None: None}
VERDICT_NAMES = {is_accepted: name for name, is_accepted in _IS_ACCEPTED.items()}


@dataclass(frozen=True)
class Corrections:
    verdicts: dict[Pair, bool] = field(default_factory=dict)  # whether it is accepted
    links: dict[Pair, str] = field(default_factory=dict)  # as a Pharaoh line
    beads: list[list[Row]] = field(default_factory=list)
    terms: dict[Pair, bool] = field(default_factory=dict)  # verdicts from a glossary
    edits: dict[Pair, Edit] = field(
        default_factory=dict
    )  # by the compared form of the text as read

    def __bool__(self) -> bool:
        return bool(self.verdicts or self.links or self.beads or self.terms or self.edits)

    def verdict_on(self, pair: Pair) -> bool | None:
        """Tell whether the pair is accepted, in any spelling that a memory counts as a duplicate."""
        return self._compared_verdicts.get(compared_pair(pair)) if self.verdicts else None

    def wording_of(self, pair: Pair) -> Pair:
        """Give the pair as it is edited. An edit covers the same spellings as a verdict."""
        edit = self.edits.get(compared_pair(pair)) if self.edits else None
        return edit.applied_to(pair) if edit else pair

    @property
    def made_texts(self) -> list[str]:
        """The texts of the rows that are cut anew or edited, which may stand in no input."""
        cut = [
            text for stretch in self.beads for row in stretch for text in (row.source, row.target)
        ]
        return cut + [text for edit in self.edits.values() for text in edit if text]

    @cached_property
    def _compared_verdicts(self) -> dict[Pair, bool]:
        return {compared_pair(pair): is_accepted for pair, is_accepted in self.verdicts.items()}

    @staticmethod
    def read(files: Sequence[AnyPath], encoding: str | None = None) -> "Corrections":
        """Lay each file over those before it. A file may also be a glossary with verdicts."""
        layers = _Layers()
        for file in files:
            if is_corrections(file):
                with blaming(file, "damaged", *_FAULTS):
                    layers.add_corrections(file)
            else:
                layers.add_glossary(file, encoding)
        return Corrections(
            verdicts=layers.pairs.in_force,
            links=layers.links,
            beads=list(layers.stretches.values()),
            terms=layers.terms.in_force,
            edits=layers.edits,
        )

    def with_turned_verdicts(self) -> "Corrections":
        """Give these, with each verdict also on the pair whose sides are the other way round."""

        def both_ways(verdicts: dict[Pair, bool]) -> dict[Pair, bool]:
            turned = {(target, source): verdict for (source, target), verdict in verdicts.items()}
            return turned | verdicts

        return replace(self, verdicts=both_ways(self.verdicts), terms=both_ways(self.terms))

    def with_turned_edits(self, earlier: "Corrections") -> "Corrections":
        """Give these, with the sides changed over in each edit that `earlier` has too."""
        turned = {}
        new = {}
        for (source, target), edit in self.edits.items():
            if earlier.edits.get((source, target)) == edit:
                turned[target, source] = Edit(edit.target, edit.source)
            else:
                new[source, target] = edit
        return replace(self, edits=turned | new)

    def to_json(self) -> dict[str, Any]:
        """Give the file of those in force. Runs record its digest, so it is version 1 if it can be."""
        values: dict[str, Any] = {
            "format": FORMAT,
            "version": 1,
            "pairs": _entries(self.verdicts, self.links),
            "beads": [[row.to_json() for row in stretch] for stretch in self.beads],
            "terms": _entries(self.terms, {}),
        }
        if self.edits or any(row.needs_version_3 for stretch in self.beads for row in stretch):
            values["version"] = 3
            values["pairs"] = _without_nulls(values["pairs"])
            values["terms"] = _without_nulls(values["terms"])
            values["edits"] = [
                {"source": source, "target": target, "edited": self.edits[source, target].to_json()}
                for source, target in sorted(self.edits)
            ]
        return values


def _entries(verdicts: dict[Pair, bool], links: dict[Pair, str]) -> list[dict[str, str | None]]:
    return [
        {
            "source": source,
            "target": target,
            "verdict": VERDICT_NAMES[verdicts.get((source, target))],
            "links": links.get((source, target)),
        }
        for source, target in sorted({*verdicts, *links})
    ]


def compared_pair(pair: Pair) -> Pair:
    return compared_form(pair[0]), compared_form(pair[1])


class _VerdictsInForce:
    """Verdicts on pairs, of which the last counts for all the spellings that `form` makes equal."""

    def __init__(self, form: Callable[[str], str]) -> None:
        self.in_force: dict[Pair, bool] = {}
        self._form = form
        self._spellings: dict[Pair, set[Pair]] = {}

    def give(self, pair: Pair, is_accepted: bool | None) -> None:
        """Record a verdict, or with None take it back."""
        spellings = self._spellings.setdefault((self._form(pair[0]), self._form(pair[1])), set())
        for spelling in spellings:
            if self.in_force.get(spelling) != is_accepted:
                self.in_force.pop(spelling, None)
        if is_accepted is not None:
            spellings.add(pair)
            self.in_force[pair] = is_accepted


class _Layers:
    """What the files that have been read so far add up to."""

    def __init__(self) -> None:
        self.pairs = _VerdictsInForce(compared_form)
        self.terms = _VerdictsInForce(fold)
        self.links: dict[Pair, str] = {}
        self.stretches: dict[Pair, list[Row]] = {}  # by their unspaced text, the latest last
        self.edits: dict[Pair, Edit] = {}

    def add_glossary(self, file: AnyPath, encoding: str | None) -> None:
        verdicts = term_verdicts(file, encoding)
        if not verdicts:
            log.warning("%s holds no verdict, so it corrects nothing", file)
        for pair, is_accepted in verdicts.items():
            self.terms.give(pair, is_accepted)

    def add_corrections(self, file: AnyPath) -> None:
        values = read_versioned(file, FORMAT, VERSION)
        version = values["version"]
        for name, verdicts in (("pairs", self.pairs), ("terms", self.terms)):
            entries = values.get(name, [])
            if version == 1:
                entries = _upgraded(entries, file)
            for number, entry in enumerate(entries, 1):
                with _blaming_entry(file, name, number):
                    self._add_entry(entry, verdicts, file)
        for number, stretch in enumerate(values.get("beads", []), 1):
            with _blaming_entry(file, "beads", number):
                self._add_stretch([read_row(row, version) for row in stretch or []])
        if version < 3 and values.get("edits"):
            raise InputError(f'{file}: "edits" need a file of "version": 3')
        for number, entry in enumerate(values.get("edits", []), 1):
            with _blaming_entry(file, "edits", number):
                self._add_edit(read_pair(entry), read_edit(entry))

    def _add_entry(self, entry: dict[str, Any], verdicts: _VerdictsInForce, file: AnyPath) -> None:
        if "edited" in entry:
            raise ValueError('"edited" belongs in the list "edits"')
        if entry.get("verdict", "") != "":
            verdicts.give(read_pair(entry), _verdict(entry, file))
        if "links" in entry:
            self._link(read_pair(entry), entry["links"], file)

    def _add_stretch(self, rows: list[Row]) -> None:
        if rows:
            text = unspaced_text(rows)
            self.stretches.pop(text, None)
            self.stretches[text] = rows

    def _add_edit(self, pair: Pair, edit: Edit | None) -> None:
        if edit is None:
            self.edits.pop(compared_pair(pair), None)
        else:
            self.edits[compared_pair(pair)] = edit

    def _link(self, pair: Pair, links: str | None, file: AnyPath) -> None:
        if links is None:
            self.links.pop(pair, None)
            return
        parse_pharaoh(pa.array([links], pa.string()), file)
        self.links[pair] = links


def _blaming_entry(file: AnyPath, name: str, number: int) -> AbstractContextManager[None]:
    return blaming(file, f'entry {number} of "{name}" is damaged', *_FAULTS)


def _without_nulls(entries: list[dict[str, Any]]) -> list[dict[str, Any]]:
    return [{key: value for key, value in entry.items() if value is not None} for entry in entries]


def _upgraded(entries: list[dict[str, Any]], file: AnyPath) -> list[dict[str, Any]]:
    """Give entries of version 1 as version 2 has them. No alignlib wrote one of nothing but nulls."""
    said = _without_nulls(entries)
    if any(not entry.keys() & {"verdict", "links"} for entry in said):
        log.warning('%s: null takes a correction back only in a file of "version": 2', file)
    return said


def _verdict(entry: dict[str, Any], file: AnyPath) -> bool | None:
    if entry["verdict"] not in list(_IS_ACCEPTED):
        raise InputError(
            f'{file}: the verdict on {entry["source"][:50]!r} must be "accept", "reject" or null, '
            f"not {entry['verdict']!r}"
        )
    return _IS_ACCEPTED[entry["verdict"]]


def is_corrections(file: AnyPath) -> bool:
    if not file.is_file():
        return False
    with closing(read_blocks(file, 4096)) as blocks:
        head = next(blocks, b"")
    # JSON may be in UTF-8, UTF-16 or UTF-32, with or without a byte-order mark.
    text = head.decode(json.detect_encoding(head), errors="replace")
    return text.lstrip().startswith("{")
