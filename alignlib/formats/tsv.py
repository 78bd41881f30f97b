"""Results as tab-separated text that is safe to open in a spreadsheet."""

import re
from collections.abc import Iterable, Iterator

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


def term_rows(
    lines: Iterable[tuple[int, str]], name: str, verdicts: bool
) -> Iterator[tuple[str, str, bool | None]]:
    """Source, target, and whether the pair is accepted, rejected or not judged.

    A header, if there is one, says where the columns are. Without one, source and target come
    first, and the third column is the verdict only if `verdicts` are what the file is for.
    """
    columns: list[int] = []
    for number, line in lines:
        cells, place = (
            [cell_text(cell.strip()).strip() for cell in line.split("\t")],
            f"{name}, line {number}",
        )
        if not any(cells):
            continue
        if not columns:
            names, wanted = [cell.lower() for cell in cells], ("source", "target", VERDICT)
            if "source" in names and "target" in names:
                columns = [names.index(column) for column in wanted if column in names]
                if verdicts and VERDICT not in names:
                    raise InputError(f"{place}: the header has no {VERDICT} column")
                continue
            if verdicts and len(cells) < len(wanted):
                raise InputError(
                    f"{place}: expected source, target and verdict with tabs between them"
                )
            columns = [0, 1, 2] if verdicts else [0, 1]
        source, target, verdict, *_ = [*("".join(cells[k : k + 1]) for k in columns), ""]
        if not (source and target):
            raise InputError(
                f"{place}: expected two terms with a tab between them, but found {line[:40]!r}"
            )
        if verdict and verdict.lower() not in _VERDICTS:
            raise InputError(
                f"{place}: the verdict must be accept, reject or empty, not {verdict!r}"
            )
        yield source, target, _VERDICTS.get(verdict.lower())


def _decimals(numbers: pa.Array) -> pa.Array:
    return pc.round(numbers.cast(pa.float64()), 4).cast(pa.string())
