"""The corrections that the review pages write. They name pairs by their text, so they outlive a run.

    {"format": "alignlib corrections", "version": 1,
     "pairs": [{"source": "…", "target": "…", "verdict": "accept", "links": "0-0 1-2"}],
     "beads": [[{"source": "…", "target": "…", "sentences": [1, 2]}, …]]}

Each list in `beads` is a stretch of rows as it should be cut.
"""

from collections.abc import Sequence
from contextlib import closing
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import pyarrow as pa

from alignlib.errors import blaming
from alignlib.formats.exports.pharaoh import parse_pharaoh
from alignlib.formats.files import read_versioned
from alignlib.formats.lines import read_blocks
from alignlib.formats.pairs.terms import term_rows
from alignlib.options import Reading
from alignlib.storage.paths import AnyPath

FORMAT, VERSION = "alignlib corrections", 1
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
        return any(vars(self).values())

    @staticmethod
    def read(files: Sequence[AnyPath], encoding: str | None = None) -> "Corrections":
        """The last word counts. A file may also be a glossary or a lexicon with verdicts."""
        found = Corrections()
        for file in files:
            if is_corrections(file):
                with blaming(file, "damaged", KeyError, TypeError, ValueError, AttributeError):
                    found._add(read_versioned(file, FORMAT, VERSION), file)
            else:
                rows = term_rows(file, Reading(encoding=encoding), verdicts=True)
                found.terms.update(
                    {(e, f): verdict for e, f, verdict in rows if verdict is not None}
                )
        return found

    def _add(self, values: dict[str, Any], file: AnyPath) -> None:
        for name, verdicts in (("pairs", self.verdicts), ("terms", self.terms)):
            for own in values.get(name, []):
                if own.get("verdict"):
                    verdicts[_pair(own)] = {"accept": True, "reject": False}[own["verdict"]]
                if own.get("links") is not None:
                    parse_pharaoh(pa.array([own["links"]], pa.string()), file)
                    self.links[_pair(own)] = own["links"]
        self.beads.extend(
            list(map(_row, stretch)) for stretch in values.get("beads", []) if stretch
        )

    def to_json(self) -> dict[str, Any]:
        def entries(
            verdicts: dict[Pair, bool], links: dict[Pair, str]
        ) -> list[dict[str, str | None]]:
            names = {True: "accept", False: "reject", None: None}
            return [
                {
                    "source": e,
                    "target": f,
                    "verdict": names[verdicts.get((e, f))],
                    "links": links.get((e, f)),
                }
                for e, f in sorted({*verdicts, *links})
            ]

        beads = [[own._asdict() for own in stretch] for stretch in self.beads]
        values = {
            "pairs": entries(self.verdicts, self.links),
            "beads": beads,
            "terms": entries(self.terms, {}),
        }
        return {"format": FORMAT, "version": VERSION, **values}


def _pair(values: dict[str, Any]) -> Pair:
    """Raises a ValueError for half a character."""
    return values["source"].encode().decode(), values["target"].encode().decode()


def _row(values: dict[str, Any]) -> Row:
    n, m = values.get("sentences") or map(bool, _pair(values))
    return Row(*_pair(values), (int(n), int(m)))


def is_corrections(file: AnyPath) -> bool:
    if not file.is_file():
        return False
    with closing(read_blocks(file, 4096)) as blocks:
        return next(blocks, b"").lstrip(b"\xef\xbb\xbf \r\n\t").startswith(b"{")
