"""The corrections that the review pages write. They name pairs by their text, so they outlive a run.

    {"format": "alignlib corrections", "version": 2,
     "pairs": [{"source": "…", "target": "…", "verdict": "accept", "links": "0-0 1-2"}],
     "beads": [[{"source": "…", "target": "…", "sentences": [1, 2]}, …]]}

Each list in `beads` is a stretch of rows as it should be cut. `terms` is a list like `pairs`.

Files add up. A `verdict` or `links` of null takes back what an earlier file said, and an absent one
says nothing. In version 1, null says nothing either.
"""

import json
import logging
from collections.abc import Callable, Sequence
from contextlib import closing
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, NamedTuple

import pyarrow as pa

from alignlib.errors import InputError, blaming
from alignlib.formats.exports.pharaoh import parse_pharaoh
from alignlib.formats.files import read_versioned
from alignlib.formats.lines import read_blocks
from alignlib.formats.pairs.terms import term_verdicts
from alignlib.storage.paths import AnyPath
from alignlib.text.normalize import compared_form, fold

log = logging.getLogger(__name__)

FORMAT, VERSION = "alignlib corrections", 2
# What is in force takes nothing back, so version 1 can say it. Runs record a digest of that JSON.
_VERSION_IN_FORCE = 1
_FAULTS = KeyError, TypeError, ValueError, AttributeError, OverflowError, RecursionError
_IS_ACCEPTED = {"accept": True, "reject": False, None: None}
VERDICT_NAMES = {is_accepted: name for name, is_accepted in _IS_ACCEPTED.items()}
Pair = tuple[str, str]


class Row(NamedTuple):
    source: str
    target: str
    sentences: tuple[int, int]  # on each side


@dataclass(frozen=True)
class Corrections:
    verdicts: dict[Pair, bool] = field(default_factory=dict)  # whether it is accepted
    links: dict[Pair, str] = field(default_factory=dict)  # as a Pharaoh line
    beads: list[list[Row]] = field(default_factory=list)
    terms: dict[Pair, bool] = field(default_factory=dict)  # verdicts from a glossary

    def __bool__(self) -> bool:
        return bool(self.verdicts or self.links or self.beads or self.terms)

    def verdict_on(self, pair: Pair) -> bool | None:
        """Tell whether the pair is accepted, in any spelling that a memory counts as a duplicate."""
        return self._compared_verdicts.get(_compared(pair)) if self.verdicts else None

    @cached_property
    def _compared_verdicts(self) -> dict[Pair, bool]:
        return {_compared(pair): is_accepted for pair, is_accepted in self.verdicts.items()}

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
        )

    def with_turned_verdicts(self) -> "Corrections":
        """Give these, with each verdict also on the pair whose sides are the other way round."""

        def both_ways(verdicts: dict[Pair, bool]) -> dict[Pair, bool]:
            turned = {(target, source): verdict for (source, target), verdict in verdicts.items()}
            return turned | verdicts

        return replace(self, verdicts=both_ways(self.verdicts), terms=both_ways(self.terms))

    def to_json(self) -> dict[str, Any]:
        def entries(
            verdicts: dict[Pair, bool], links: dict[Pair, str]
        ) -> list[dict[str, str | None]]:
            return [
                {
                    "source": source,
                    "target": target,
                    "verdict": VERDICT_NAMES[verdicts.get((source, target))],
                    "links": links.get((source, target)),
                }
                for source, target in sorted({*verdicts, *links})
            ]

        beads = [[row._asdict() for row in stretch] for stretch in self.beads]
        values = {
            "pairs": entries(self.verdicts, self.links),
            "beads": beads,
            "terms": entries(self.terms, {}),
        }
        return {"format": FORMAT, "version": _VERSION_IN_FORCE, **values}


def _compared(pair: Pair) -> Pair:
    return compared_form(pair[0]), compared_form(pair[1])


def unspaced_text(rows: Sequence[Row]) -> Pair:
    """Give each side of some rows without its spaces, which is the same however they are cut."""
    source = "".join(row.source for row in rows)
    target = "".join(row.target for row in rows)
    return "".join(source.split()), "".join(target.split())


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

    def add_glossary(self, file: AnyPath, encoding: str | None) -> None:
        verdicts = term_verdicts(file, encoding)
        if not verdicts:
            log.warning("%s holds no verdict, so it corrects nothing", file)
        for pair, is_accepted in verdicts.items():
            self.terms.give(pair, is_accepted)

    def add_corrections(self, file: AnyPath) -> None:
        values = read_versioned(file, FORMAT, VERSION)
        for name, verdicts in (("pairs", self.pairs), ("terms", self.terms)):
            entries = values.get(name, [])
            if values["version"] == 1:
                entries = _without_nulls(entries, file)
            for entry in entries:
                if entry.get("verdict", "") != "":
                    verdicts.give(_pair(entry), _verdict(entry, file))
                if "links" in entry:
                    self._link(_pair(entry), entry["links"], file)
        for stretch in filter(None, values.get("beads", [])):
            rows = list(map(_row, stretch))
            text = unspaced_text(rows)
            self.stretches.pop(text, None)
            self.stretches[text] = rows

    def _link(self, pair: Pair, links: str | None, file: AnyPath) -> None:
        if links is None:
            self.links.pop(pair, None)
            return
        parse_pharaoh(pa.array([links], pa.string()), file)
        self.links[pair] = links


def _without_nulls(entries: list[dict[str, Any]], file: AnyPath) -> list[dict[str, Any]]:
    """Give entries of version 1 as version 2 has them. No alignlib wrote one of nothing but nulls."""
    said = [{key: value for key, value in entry.items() if value is not None} for entry in entries]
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


def _pair(values: dict[str, Any]) -> Pair:
    """Give an entry's source and target. Half a surrogate pair raises a ValueError."""
    return values["source"].encode().decode(), values["target"].encode().decode()


def _row(values: dict[str, Any]) -> Row:
    source_count, target_count = values.get("sentences") or map(bool, _pair(values))
    return Row(*_pair(values), (int(source_count), int(target_count)))


def is_corrections(file: AnyPath) -> bool:
    if not file.is_file():
        return False
    with closing(read_blocks(file, 4096)) as blocks:
        head = next(blocks, b"")
    # JSON may be in UTF-8, UTF-16 or UTF-32, with or without a byte-order mark.
    text = head.decode(json.detect_encoding(head), errors="replace")
    return text.lstrip().startswith("{")
