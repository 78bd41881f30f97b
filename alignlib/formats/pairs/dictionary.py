"""Bilingual dictionaries and phrase tables. The first entry shows which kind a text file is.

- TSV, CSV or xlsx: source and target, with any further columns, and perhaps a `source`, `target` header;
  if that names a `verdict` column, as in a lexicon, rejected rows are left out
- Moses: `source ||| target ||| scores ...`, with Moses' XML escapes
- two words with a space between them
- hunalign: `target @ source`, in that order
- CC-CEDICT, dictd and TBX: see `published.py`
- Parquet, JSON Lines, TMX or XLIFF: read as a corpus is
"""

import html
import re
from collections.abc import Callable, Iterator
from itertools import chain, dropwhile, islice

import pyarrow as pa

from alignlib.errors import InputError
from alignlib.formats.lines import display_name, numbered_lines
from alignlib.formats.pairs.corpus import Corpus
from alignlib.formats.pairs.detect import ZIP, detect_format
from alignlib.formats.pairs.published import published_entries
from alignlib.formats.pairs.terms import term_rows
from alignlib.options import Reading
from alignlib.storage.paths import AnyPath

_AS_A_CORPUS = ("parquet", "jsonl", "json", "tmx", "xliff", "po", ZIP)
_COMMENT = re.compile(r"\s*$|#(?!\S*\t)")  # above the first entry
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


def read_dictionary(path: AnyPath, reading: Reading) -> Iterator[pa.Table]:
    """Batches of `source` and `target`. Of `reading`, the encoding and the languages count."""
    reading = Reading(
        source_lang=reading.source_lang, target_lang=reading.target_lang, encoding=reading.encoding
    )
    if path.is_dir() or detect_format(path, reading) in _AS_A_CORPUS:
        batches = Corpus.open([path], reading).batches()
        tables = (batch.pairs.select(["source", "target"]).drop_null() for _, batch in batches)
    else:
        entries = published_entries(path, reading) or _text_entries(path, reading)
        chunks = iter(lambda: list(islice(entries, _BATCH)), [])
        tables = (
            pa.table(list(zip(*chunk, strict=True)), ["source", "target"]) for chunk in chunks
        )
    found = 0
    for table in tables:
        found += len(table)
        yield table
    if not found:
        raise InputError(f"{display_name(path)}: the dictionary has no entry")


def _text_entries(path: AnyPath, reading: Reading) -> Iterator[tuple[str, str]]:
    is_text = detect_format(path, reading) != "xlsx"
    every: Iterator[tuple[int, str]] = (
        numbered_lines(path, reading.encoding) if is_text else iter(())
    )
    first = list(islice(dropwhile(lambda own: _COMMENT.match(own[1]), every), 20))
    lines = [line.split() for _, line in first if line.strip()]
    if (
        lines
        and all(len(own) == 2 for own in lines)
        and not re.search("[\t,;|]", "".join(line for _, line in first))
    ):
        first, every = (
            [(k, "\t".join(line.split())) for k, line in first],
            ((k, "\t".join(line.split(None, 1))) for k, line in every),
        )
    shown = (s for _, line in first for s in ("\t", *_PARSERS) if s in line)
    if (separator := next(shown, "\t")) == "\t":
        rows = term_rows(path, reading, verdicts=False, lines=chain(first, every))
        yield from ((source, target) for source, target, verdict in rows if verdict is not False)
        return
    for number, line in chain(first, every):
        if not line.strip():
            continue
        source, target, *_ = [*(term.strip() for term in _PARSERS[separator](line)), ""]
        if not (source and target):
            raise InputError(
                f"{display_name(path)}, line {number}: expected two terms with "
                f"{separator.strip()} between them, but found {line[:40]!r}"
            )
        yield source, target
