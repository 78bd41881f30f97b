"""Bilingual dictionaries and phrase tables. The first entry shows which kind a text file is.

- TSV: `source<TAB>target`, with any further columns, and perhaps a `source`, `target` header;
  if that names a `verdict` column, as in a lexicon, rejected rows are left out
- Moses: `source ||| target ||| scores ...`, with Moses' XML escapes
- hunalign: `target @ source`, in that order
- Parquet: two text columns, found as those of a corpus are
"""

import html
import re
from collections.abc import Callable, Iterator
from itertools import islice
from pathlib import Path

import pyarrow as pa

from alignlib.errors import InputError
from alignlib.formats.corpus import Corpus
from alignlib.formats.lines import display_name, numbered_lines
from alignlib.formats.tsv import VERDICT, cell_text, is_accepted
from alignlib.options import Reading

_BATCH = 200_000
_MOSES_ESCAPE = re.compile(r"&(?:amp|lt|gt|apos|quot|#124|#91|#93);")


def _tsv(line: str) -> list[str]:
    return [cell_text(cell) for cell in line.split("\t", 2)[:2]]


def _moses(line: str) -> list[str]:
    return [
        _MOSES_ESCAPE.sub(lambda escape: html.unescape(escape[0]), t)
        for t in line.split("|||", 2)[:2]
    ]


def _hunalign(line: str) -> list[str]:
    return line.split(" @ ", 1)[::-1]


_PARSERS: dict[str, Callable[[str], list[str]]] = {"\t": _tsv, "|||": _moses, " @ ": _hunalign}


def read_dictionary(path: Path, reading: Reading) -> Iterator[pa.Table]:
    """Batches of `source` and `target`. Of `reading`, the encoding and the languages count."""
    corpus = Corpus.open(
        [path], Reading(source_lang=reading.source_lang, target_lang=reading.target_lang)
    )
    if corpus.is_table:
        tables = (batch.select(["source", "target"]).drop_null() for _, batch in corpus.batches())
    else:
        entries = _text_entries(path, reading.encoding)
        batches = iter(lambda: list(islice(entries, _BATCH)), [])
        tables = (
            pa.table(list(zip(*batch, strict=True)), ["source", "target"]) for batch in batches
        )
    found = 0
    for table in tables:
        found += len(table)
        yield table
    if not found:
        raise InputError(f"{display_name(path)}: the dictionary has no entry")


def _text_entries(path: Path, encoding: str | None) -> Iterator[tuple[str, str]]:
    separator, verdict = None, None
    for number, line in numbered_lines(path, encoding):
        if not line.strip():
            continue
        is_first = separator is None
        separator = separator or next((s for s in _PARSERS if s in line), "\t")
        source, target, *_ = [*(term.strip() for term in _PARSERS[separator](line)), ""]
        if not (source and target):
            between = (
                "a tab, ||| or @" if is_first else {"\t": "a tab"}.get(separator, separator.strip())
            )
            raise InputError(
                f"{display_name(path)}, line {number}: expected two terms with {between} "
                f"between them, but found {line[:40]!r}"
            )
        cells = line.lower().split("\t")
        if is_first and (source.lower(), target.lower()) == ("source", "target"):
            verdict = next((k for k, cell in enumerate(cells) if cell_text(cell) == VERDICT), None)
        elif (
            verdict is None
            or is_accepted(
                "".join(cells[verdict : verdict + 1]).strip('"'), f"{path}, line {number}"
            )
            is not False
        ):
            yield source, target
