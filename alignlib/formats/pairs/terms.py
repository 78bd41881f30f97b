"""Tables of term pairs, which may carry a verdict: dictionaries, lexicons and corrections."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, islice

from alignlib.errors import InputError
from alignlib.formats.exports.tsv import cell_text
from alignlib.formats.lines import display_name, numbered_lines
from alignlib.formats.pairs.cells import SAMPLE, Rows, csv_rows, tsv_rows, xlsx_rows
from alignlib.formats.pairs.columns import USUAL_NAMES, plain_name
from alignlib.formats.pairs.detect import detect_format
from alignlib.formats.pairs.parts import kind_of
from alignlib.formats.pairs.sheet import find_header
from alignlib.formats.pairs.termbase import TermRule, Usage
from alignlib.options import Reading
from alignlib.storage.paths import AnyPath
from alignlib.text.languages import closest, language_named

VERDICT = "verdict"
_STATUS_COLUMNS = ("status", "usage", "flags")
_VERDICTS = {
    **dict.fromkeys(("accept", "accepted", "yes"), True),
    **dict.fromkeys(("reject", "rejected", "no"), False),
}


def term_verdicts(path: AnyPath, encoding: str | None) -> dict[tuple[str, str], bool]:
    """Read whether each judged pair is accepted. An empty cell says nothing."""
    rows = term_rows(path, Reading(encoding=encoding), verdicts=True)
    return {(source, target): verdict for source, target, verdict in rows if verdict is not None}


def table_languages(path: AnyPath, reading: Reading) -> list[str]:
    """List the languages that a table's header names, if those are what tell its columns."""
    names, _ = _headed_table(path, reading)
    if any(set(pair) <= set(names) for pair in USUAL_NAMES):
        return []
    tags = [tag for name in names if (tag := _language_of(name, reading))]
    return tags if len(tags) > 1 else []


def table_rules(path: AnyPath, reading: Reading) -> list[TermRule] | None:
    """Read a table with a header, or give None. If any entry is accepted, only those are allowed.

    A row that lacks one of its terms says nothing, unless its status is not to translate.
    """
    names, rows = _headed_table(path, reading)
    if not names:
        return None
    columns = _columns(names, reading)
    status_columns = [column for column, name in enumerate(names) if name in _STATUS_COLUMNS]
    if {*columns[:2]} & {*status_columns, *columns[2:]}:
        raise InputError(
            f"{display_name(path)}: expected columns for the source and the target, "
            f"but the header has {', '.join(names)}"
        )
    verdicts: dict[TermRule, bool | None] = {}
    for number, row in rows:
        source, target, verdict, *_ = [*_cells(row, columns), ""]
        usage = Usage.of(_cells(row, status_columns))
        if usage.is_untranslatable:
            target = source
        if source and target:
            rule = TermRule(source, target, usage.is_forbidden)
            is_accepted = _verdict(verdict, f"{display_name(path)}, line {number}")
            verdicts[rule] = verdicts.get(rule) if is_accepted is None else is_accepted
        elif len(row) < 2:
            raise _not_two_terms(row, f"{display_name(path)}, line {number}")
    binding = True if any(verdicts.values()) else None
    return [rule for rule, verdict in verdicts.items() if rule.is_forbidden or verdict is binding]


def _headed_table(path: AnyPath, reading: Reading) -> tuple[list[str], Rows]:
    """Give the names of a table's columns, and the rows below. Any other file has no names."""
    if not path.is_file() or path.name.endswith((".index", ".dict", ".dict.dz")):
        return [], iter(())
    kind = detect_format(path, reading)
    if kind is not None and not kind_of(kind).is_term_list:
        return [], iter(())
    if kind != "xlsx" and not _has_cells(path, reading):
        return [], iter(())
    rows = _rows(path, reading, None)
    head = list(islice(rows, SAMPLE))
    header = find_header([row for _, row in head], reading)
    if header is None:
        return [], iter(())
    return list(map(plain_name, head[header][1])), chain(head[header + 1 :], rows)


def _has_cells(path: AnyPath, reading: Reading) -> bool:
    """Tell whether a text file starts like a table, and not like a dictionary of another kind."""
    lines = islice(numbered_lines(path, reading.encoding), SAMPLE)
    text = "".join(line for _, line in lines if not line.startswith("#"))
    is_other_kind = any(mark in text for mark in ("|||", " @ ", "] /"))
    return "\t" in text or (not is_other_kind and any(mark in text for mark in ",;|"))


def term_rows(
    path: AnyPath, reading: Reading, verdicts: bool, lines: Iterable[tuple[int, str]] | None = None
) -> Iterator[tuple[str, str, bool | None]]:
    """Give each source and target, and whether the pair is accepted, rejected or not judged.

    A header, if there is one, says where the columns are. Without one, source and target come
    first, and the third column is the verdict only if `verdicts` are what the file is for.
    `lines` are the file's, if the caller has begun to read them.
    """
    name = display_name(path)
    rows = _rows(path, reading, lines)
    head = list(islice(rows, SAMPLE))
    header = find_header([row for _, row in head], reading)
    columns = [0, 1, 2] if verdicts else [0, 1]
    if header is not None:
        number, labels = head[header]
        head = head[header + 1 :]
        columns = _columns(list(map(plain_name, labels)), reading)
        if verdicts and len(columns) < 3:
            raise InputError(f"{name}, line {number}: the header has no {VERDICT} column")
    elif verdicts and head:
        number, row = head[0]
        if len(row) < 3:
            raise InputError(
                f"{name}, line {number}: expected source, target and verdict with tabs between them"
            )
    for number, row in chain(head, rows):
        source, target, verdict, *_ = [*_cells(row, columns), ""]
        if not (source and target):
            raise _not_two_terms(row, f"{name}, line {number}")
        yield source, target, _verdict(verdict, f"{name}, line {number}")


def _cells(row: Sequence[str], columns: list[int]) -> list[str]:
    return [cell_text(row[column].strip()) if column < len(row) else "" for column in columns]


def _not_two_terms(row: Sequence[str], place: str) -> InputError:
    found = " ".join(row)[:40]
    return InputError(f"{place}: expected two terms with a tab between them, but found {found!r}")


def _verdict(cell: str, place: str) -> bool | None:
    if cell and cell.lower() not in _VERDICTS:
        raise InputError(f"{place}: the verdict must be accept, reject or empty, not {cell!r}")
    return _VERDICTS.get(cell.lower())


def _rows(path: AnyPath, reading: Reading, lines: Iterable[tuple[int, str]] | None) -> Rows:
    if detect_format(path, reading) == "xlsx":
        return xlsx_rows(path, None)
    lines = iter(lines or numbered_lines(path, reading.encoding))
    head = list(islice(lines, SAMPLE))
    if any("\t" in line for _, line in head):
        return tsv_rows(chain(head, lines), is_quoted=True)
    return csv_rows(chain(head, lines), display_name(path), None)


def _columns(names: list[str], reading: Reading) -> list[int]:
    """Find the columns of the source, the target and, if there is one, the verdict."""
    verdict = [names.index(VERDICT)] if VERDICT in names else []
    for pair in USUAL_NAMES:
        if set(pair) <= set(names):
            return [*map(names.index, pair), *verdict]
    tags = [_language_of(name, reading) for name in names]
    asked = [closest(tags, code) if code else None for code in reading.languages]
    others = (column for column, tag in enumerate(tags) if tag and column not in asked)
    sides = [next(others, side) if column is None else column for side, column in enumerate(asked)]
    return [*sides, *verdict]


def _language_of(name: str, reading: Reading) -> str:
    """Give the language that a column's name stands for, or an empty string."""
    if name in ("", "id"):
        return ""
    return language_named(name) or (name if name in reading.languages else "")
