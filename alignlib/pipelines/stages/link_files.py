"""Reading links that already exist, from a run or from a Pharaoh or NAACL file."""

from collections.abc import Iterable, Iterator
from itertools import chain

import pyarrow as pa

from alignlib.formats.exports.naacl import is_naacl, parse_naacl
from alignlib.formats.exports.pharaoh import parse_pharaoh
from alignlib.formats.files import read_table
from alignlib.formats.lines import read_line_batches
from alignlib.links import Links
from alignlib.runs.finished import FinishedRun
from alignlib.storage.paths import AnyPath


def link_tables(run: AnyPath, columns: list[str] | None = None) -> Iterator[pa.Table]:
    return (read_table(file, columns) for file in FinishedRun.open(run).links())


def read_links(path: AnyPath, most: int | None = None) -> tuple[Links, bool]:
    """Read links from a run, or from a Pharaoh or NAACL file, stopping once `most` pairs are in.

    Also says whether the source has a row for every pair: NAACL cannot show that the last
    sentences have no links.
    """
    if path.is_dir():
        tables = link_tables(path, ["links"])
        return _gather((Links.from_arrow(table["links"]) for table in tables), most), True
    batches = read_line_batches(path)
    head = next(batches, pa.array([], pa.string()))
    batches = chain([head], batches)
    if is_naacl(next((line for line in head.to_pylist() if line.strip()), "")):
        return parse_naacl(chain.from_iterable(batch.to_pylist() for batch in batches), path), False
    return _gather(_pharaoh_batches(batches, path), most), True


def _pharaoh_batches(batches: Iterable[pa.StringArray], path: AnyPath) -> Iterator[Links]:
    lines = 0
    for batch in batches:
        yield parse_pharaoh(batch, path, lines)
        lines += len(batch)


def _gather(batches: Iterable[Links], most: int | None) -> Links:
    parts = []
    pairs = 0
    for links in batches:
        parts.append(links)
        pairs += len(links)
        if most is not None and pairs > most:
            break
    return Links.concatenate(parts)
