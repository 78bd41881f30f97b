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
from itertools import chain, islice
from pathlib import Path

import pyarrow as pa

from alignlib.errors import InputError
from alignlib.formats.corpus import Corpus
from alignlib.formats.lines import display_name, numbered_lines
from alignlib.formats.tsv import term_rows
from alignlib.options import Reading

_BATCH = 200_000
_MOSES_ESCAPE = re.compile(r"&(?:amp|lt|gt|apos|quot|#124|#91|#93);")


def _moses(line: str) -> list[str]:
    return [
        _MOSES_ESCAPE.sub(lambda escape: html.unescape(escape[0]), t)
        for t in line.split("|||", 2)[:2]
    ]


def _hunalign(line: str) -> list[str]:
    return line.split(" @ ", 1)[::-1]


_PARSERS: dict[str, Callable[[str], list[str]]] = {"|||": _moses, " @ ": _hunalign}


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
    lines = ((number, line) for number, line in numbered_lines(path, encoding) if line.strip())
    first = list(islice(lines, 1))
    separator = next((s for _, line in first for s in ("\t", *_PARSERS) if s in line), "\t")
    if separator == "\t":
        rows = term_rows(chain(first, lines), display_name(path), verdicts=False)
        yield from ((source, target) for source, target, verdict in rows if verdict is not False)
        return
    for number, line in chain(first, lines):
        source, target, *_ = [*(term.strip() for term in _PARSERS[separator](line)), ""]
        if not (source and target):
            raise InputError(
                f"{display_name(path)}, line {number}: expected two terms with "
                f"{separator.strip()} between them, but found {line[:40]!r}"
            )
        yield source, target
