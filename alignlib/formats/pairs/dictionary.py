"""Bilingual dictionaries and phrase tables. The first lines show which kind a text file is.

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
from alignlib.formats.pairs.detect import detect_format
from alignlib.formats.pairs.parts import kind_of
from alignlib.formats.pairs.published import published_entries
from alignlib.formats.pairs.terms import term_rows
from alignlib.options import Reading
from alignlib.storage.paths import AnyPath

_SAMPLE = 20  # lines that show the kind of a text file
_COMMENT = re.compile(r"\s*$|#(?!\S*\t)")  # above the first entry
_BATCH = 200_000
_MOSES_ESCAPE = re.compile(r"&(?:amp|lt|gt|apos|quot|#124|#91|#93);")


def _moses(line: str) -> list[str]:
    terms = line.split("|||", 2)[:2]
    return [_MOSES_ESCAPE.sub(lambda escape: html.unescape(escape[0]), term) for term in terms]


def _hunalign(line: str) -> list[str]:
    return line.split(" @ ", 1)[::-1]


_PARSERS: dict[str, Callable[[str], list[str]]] = {"|||": _moses, " @ ": _hunalign}


def read_dictionary(path: AnyPath, reading: Reading) -> Iterator[pa.Table]:
    """Give batches of `source` and `target`. Of `reading`, the encoding and the languages count."""
    reading = Reading(
        source_lang=reading.source_lang, target_lang=reading.target_lang, encoding=reading.encoding
    )
    if _is_corpus(path, reading):
        batches = Corpus.open([path], reading).batches()
        tables = (batch.pairs.select(["source", "target"]).drop_null() for _, batch in batches)
    else:
        entries = published_entries(path, reading) or _text_entries(path, reading)
        chunks = iter(lambda: list(islice(entries, _BATCH)), [])
        tables = (
            pa.table(list(zip(*chunk, strict=True)), ["source", "target"]) for chunk in chunks
        )
    count = 0
    for table in tables:
        count += len(table)
        yield table
    if not count:
        raise InputError(f"{display_name(path)}: the dictionary has no entry")


def _is_corpus(path: AnyPath, reading: Reading) -> bool:
    if path.is_dir():
        return True
    name = detect_format(path, reading)
    return name is not None and not kind_of(name).is_term_list


def _are_two_words(lines: list[str]) -> bool:
    """Tell whether each line is two words, with nothing that would part the cells of a table."""
    sizes = {len(line.split()) for line in lines if line.strip()}
    return sizes == {2} and not re.search("[\t,;|]", "".join(lines))


def _as_two_cells(line: str, number: int, path: AnyPath) -> str:
    """Put a tab between a line's two words. With more, only a tab can show where the source ends."""
    if "\t" in line:
        return line
    words = line.split()
    if len(words) > 2:
        raise InputError(
            f"{display_name(path)}, line {number}: expected two words, but found {line[:40]!r}; "
            "put a tab between the source and the target"
        )
    return "\t".join(words)


def _text_entries(path: AnyPath, reading: Reading) -> Iterator[tuple[str, str]]:
    rest: Iterator[tuple[int, str]] = iter(())
    if detect_format(path, reading) != "xlsx":
        rest = numbered_lines(path, reading.encoding)
    head = list(islice(dropwhile(lambda numbered: _COMMENT.match(numbered[1]), rest), _SAMPLE))
    if _are_two_words([line for _, line in head]):
        head = [(number, _as_two_cells(line, number, path)) for number, line in head]
        rest = ((number, _as_two_cells(line, number, path)) for number, line in rest)
    separators = (mark for _, line in head for mark in ("\t", *_PARSERS) if mark in line)
    separator = next(separators, "\t")
    if separator == "\t":
        rows = term_rows(path, reading, verdicts=False, lines=chain(head, rest))
        yield from ((source, target) for source, target, verdict in rows if verdict is not False)
        return
    for number, line in chain(head, rest):
        if not line.strip():
            continue
        source, target, *_ = [*(term.strip() for term in _PARSERS[separator](line)), ""]
        if not (source and target):
            raise InputError(
                f"{display_name(path)}, line {number}: expected two terms with "
                f"{separator.strip()} between them, but found {line[:40]!r}"
            )
        yield source, target
