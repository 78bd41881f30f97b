"""Results as tab-separated text that is safe to open in a spreadsheet."""

import re

import pyarrow as pa
import pyarrow.compute as pc

from alignlib.arrays import from_lists, to_lists, whole
from alignlib.errors import InputError
from alignlib.formats.pharaoh import format_pharaoh
from alignlib.links import Links

VERDICT = "verdict"
_VERDICTS = dict.fromkeys(("accept", "accepted", "yes"), True) | dict.fromkeys(
    ("reject", "rejected", "no"), False
)
_FORMULA = r"^\s*[=+\-@]"
TSV_HEADER = "id\tsource\ttarget\tsource_tokens\ttarget_tokens\tlinks\tprobabilities\tscore\tstatus"


def format_tsv(results: pa.Table) -> pa.StringArray:
    offsets, links = from_lists(results["links"])
    ids = results["id"]
    if pa.types.is_integer(ids.type):
        ids = ids.cast(pa.string())
    else:
        ids = text_cells(
            pa.array([i if i is None else str(i) for i in ids.to_pylist()], pa.string())
        )
    cells = [
        ids,
        *(text_cells(results[side]) for side in ("source", "target")),
        *(
            text_cells(pc.binary_join(results[f"{side}_tokens"], " "))
            for side in ("source", "target")
        ),
        format_pharaoh(Links.from_arrow(results["links"])),
        pc.binary_join(to_lists(offsets, _decimals(links.field("probability"))), " "),
        _decimals(results["score"]),
        results["status"],
    ]
    return whole(pc.binary_join_element_wise(*cells, "\t", null_handling="replace"))


def text_cells(texts: pa.Array) -> pa.Array:
    """Keep text on its line and in its cell, and keep spreadsheets from running it.

    Tabs and line breaks become spaces. A cell that starts like a formula gets an apostrophe in
    front. A cell with a double quote is quoted as in CSV.
    """
    texts = pc.replace_substring_regex(texts, r"[\t-\r\x1c-\x1e\x{85}\x{2028}\x{2029}]", " ")
    texts = pc.replace_substring_regex(texts, _FORMULA, r"'\0", max_replacements=1)
    quoted = pc.binary_join_element_wise('"', pc.replace_substring(texts, '"', '""'), '"', "")
    return pc.if_else(pc.match_substring(texts, '"'), quoted, texts)


def cell_text(cell: str) -> str:
    """Undo the quoting and the apostrophe of `text_cells`, or of a spreadsheet."""
    if re.fullmatch(r'"(?:[^"]|"")*"', cell):
        cell = cell[1:-1].replace('""', '"')
    return cell[1:] if cell.startswith("'") and re.match(_FORMULA, cell[1:]) else cell


def is_accepted(verdict: str, place: str) -> bool | None:
    """What a cell of the `verdict` column says; None if it is empty."""
    said = verdict.strip().lower()
    if said and said not in _VERDICTS:
        raise InputError(f"{place}: the verdict must be accept, reject or empty, not {verdict!r}")
    return _VERDICTS.get(said)


def _decimals(numbers: pa.Array) -> pa.Array:
    return pc.round(numbers.cast(pa.float64()), 4).cast(pa.string())
