"""Tables of term pairs, which may carry a verdict: dictionaries, lexicons and corrections."""

from collections.abc import Iterable, Iterator
from itertools import chain, islice

from alignlib.errors import InputError
from alignlib.formats.exports.tsv import cell_text
from alignlib.formats.lines import display_name, numbered_lines
from alignlib.formats.pairs.cells import SAMPLE, Rows, csv_rows, tsv_rows, xlsx_rows
from alignlib.formats.pairs.columns import USUAL_NAMES, plain_name
from alignlib.formats.pairs.detect import detect_format
from alignlib.formats.pairs.head import FileHead
from alignlib.formats.pairs.sheet import find_header
from alignlib.options import Reading
from alignlib.storage.paths import AnyPath
from alignlib.text.languages import closest, language_named

VERDICT = "verdict"
_VERDICTS = {
    **dict.fromkeys(("accept", "accepted", "yes"), True),
    **dict.fromkeys(("reject", "rejected", "no"), False),
}


def term_verdicts(
    path: AnyPath, encoding: str | None, are_required: bool = True
) -> dict[tuple[str, str], bool]:
    """Read whether each judged pair is accepted. An empty cell says nothing.

    Unless verdicts `are_required`, the file may be any dictionary, and only a header shows them.
    """
    reading = Reading(encoding=encoding)
    if not (are_required or _may_have_verdicts(path, reading)):
        return {}
    rows = term_rows(path, reading, verdicts=are_required)
    return {(source, target): verdict for source, target, verdict in rows if verdict is not None}


def _may_have_verdicts(path: AnyPath, reading: Reading) -> bool:
    if detect_format(path, reading) == "xlsx":
        return True
    first_lines = FileHead(path, reading).lines[:1] if path.is_file() else []
    return any(VERDICT in line.lower() for line in first_lines)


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
        cells = [cell_text(row[column].strip()) if column < len(row) else "" for column in columns]
        source, target, verdict, *_ = [*cells, ""]
        if not (source and target):
            raise InputError(
                f"{name}, line {number}: expected two terms with a tab between them, "
                f"but found {' '.join(row)[:40]!r}"
            )
        if verdict and verdict.lower() not in _VERDICTS:
            raise InputError(
                f"{name}, line {number}: the verdict must be accept, reject or empty, not {verdict!r}"
            )
        yield source, target, _VERDICTS.get(verdict.lower())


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
