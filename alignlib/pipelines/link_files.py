"""Jobs on links that already exist: exporting, symmetrising and evaluating."""

import logging
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import chain
from typing import IO, Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from alignlib.arrays import offsets_of, to_numpy
from alignlib.errors import InputError
from alignlib.evaluation import LinkScores
from alignlib.formats.files import read_table
from alignlib.formats.jsonl import format_jsonl
from alignlib.formats.lines import display_name, in_step, read_lines, write_lines
from alignlib.formats.naacl import format_naacl, is_naacl, parse_naacl
from alignlib.formats.pharaoh import format_pharaoh, parse_pharaoh
from alignlib.formats.results import OK
from alignlib.formats.tmx_writer import format_units, language_codes, write_tmx
from alignlib.formats.tsv import TSV_HEADER, format_tsv
from alignlib.links import Links
from alignlib.pipelines.origins import Origins
from alignlib.pipelines.run_folder import read_run
from alignlib.storage.files import names_in
from alignlib.storage.paths import AnyPath
from alignlib.text.languages import Languages
from alignlib.words.symmetrize import symmetrize

log = logging.getLogger(__name__)


def link_shards(run: AnyPath) -> list[AnyPath]:
    """A finished run's files of results, in input order."""
    manifest = read_run(run)
    if "links" not in manifest.get("outputs", ()):
        raise InputError(f"{run}: this run has no links; `alignlib align` makes them")
    files = [run / "links" / f"{shard:06}.parquet" for shard in range(manifest["counts"]["shards"])]
    present = names_in(run / "links")
    for file in files:
        if file.name not in present:
            raise InputError(f"{file}: missing, so the run is damaged")
    return files


def link_tables(run: AnyPath, columns: list[str] | None = None) -> Iterator[pa.Table]:
    return (read_table(file, columns) for file in link_shards(run))


def export(
    run: AnyPath,
    format_name: str,
    threshold: float | None,
    out: IO[bytes],
    languages: Languages = (None, None),
) -> None:
    """`languages` replace the run's own in TMX."""
    stored = link_tables(run, ["row", "links"] if format_name in ("pharaoh", "naacl") else None)
    tables = (_at_least(table, threshold) for table in stored)
    if format_name == "tmx":
        _export_tmx(read_run(run), tables, languages, out)
        return
    if format_name == "tsv":
        out.write(f"{TSV_HEADER}\n".encode())
    for table in tables:
        if format_name == "pharaoh":
            write_lines(format_pharaoh(Links.from_arrow(table["links"])), out)
        elif format_name == "naacl":
            write_lines(format_naacl(Links.from_arrow(table["links"]), to_numpy(table["row"])), out)
        else:
            write_lines({"jsonl": format_jsonl, "tsv": format_tsv}[format_name](table), out)


def _at_least(table: pa.Table, threshold: float | None) -> pa.Table:
    if not threshold:
        return table
    links = Links.from_arrow(table["links"]).at_least(threshold)
    return table.set_column(table.column_names.index("links"), "links", links.to_arrow())


def _export_tmx(
    manifest: dict[str, Any], tables: Iterable[pa.Table], asked: Languages, out: IO[bytes]
) -> None:
    """Every pair that was aligned; nothing is filtered."""
    known = manifest.get("languages") or [
        manifest["job"]["settings"].get(f"{side}_lang") for side in ("source", "target")
    ]
    languages = asked[0] or known[0], asked[1] or known[1]
    codes, origins, left_out = language_codes(languages), Origins.of(manifest), Counter[str]()

    def units() -> Iterator[pa.StringArray]:
        for table in tables:
            aligned = table.filter(pc.equal(table["status"], OK))
            xml, removed = format_units(aligned, origins.describe(aligned), codes)
            left_out.update(
                {"skipped rows": len(table) - len(aligned), "characters that XML forbids": removed}
            )
            yield xml

    write_tmx(units(), codes, out)
    if not all(languages):
        log.warning(
            "the languages are written as %s and %s; give --source-lang and --target-lang", *codes
        )
    for what, count in (+left_out).items():
        log.warning("left out %s %s", f"{count:,}", what)


def symmetrize_files(forward: AnyPath, reverse: AnyPath, method: str, out: IO[bytes]) -> None:
    lines = 0
    for a, b in in_step((read_lines(forward), read_lines(reverse)), (forward, reverse)):
        links = symmetrize(
            parse_pharaoh(a, forward, lines), parse_pharaoh(b, reverse, lines), method
        )
        write_lines(format_pharaoh(links), out)
        lines += len(a)


def read_links(path: AnyPath, most: int | None = None) -> tuple[Links, bool]:
    """Links from a run, or from a Pharaoh or NAACL file, stopping once `most` pairs are in.

    Also says whether the source has a row for every pair: NAACL cannot show that the last
    sentences have no links.
    """
    if path.is_dir():
        tables = link_tables(path, ["links"])
        return _gather((Links.from_arrow(table["links"]) for table in tables), most), True
    batches = read_lines(path)
    head = next(batches, pa.array([], pa.string()))
    batches = chain([head], batches)
    if is_naacl(next((line for line in head.to_pylist() if line.strip()), "")):
        return parse_naacl(chain.from_iterable(b.to_pylist() for b in batches), path), False
    return _gather(_pharaoh_batches(batches, path), most), True


def _pharaoh_batches(batches: Iterable[pa.StringArray], path: AnyPath) -> Iterator[Links]:
    lines = 0
    for batch in batches:
        yield parse_pharaoh(batch, path, lines)
        lines += len(batch)


def _gather(batches: Iterable[Links], most: int | None) -> Links:
    found, pairs = [], 0
    for links in batches:
        found.append(links)
        pairs += len(links)
        if most is not None and pairs > most:
            break
    return Links.concatenate(found)


def read_gold(path: AnyPath) -> Links:
    gold, _ = read_links(path)
    if not len(gold.source):
        raise InputError(f"{display_name(path)}: there is no gold link in it")
    # Empty lines at the end are an editor's, not pairs whose words all go unlinked.
    return gold.rows(0, int(np.flatnonzero(np.diff(gold.offsets))[-1]) + 1)


def evaluate(gold_path: AnyPath, predicted_path: AnyPath, sure_only: bool = False) -> LinkScores:
    """Score the first predicted rows, as many as the gold has."""
    gold = read_gold(gold_path)
    predicted, is_complete = read_links(predicted_path, len(gold))
    if len(predicted) > len(gold):
        log.info("scoring the first %s rows, which the gold covers", f"{len(gold):,}")
    elif len(predicted) < len(gold):
        if is_complete:
            raise InputError(
                f"{display_name(predicted_path)} has {len(predicted):,} rows, but "
                f"{display_name(gold_path)} has gold links for {len(gold):,}"
            )
        lengths = np.pad(np.diff(predicted.offsets), (0, len(gold) - len(predicted)))
        predicted = replace(predicted, offsets=offsets_of(lengths))
    predicted = predicted.rows(0, len(gold))
    return LinkScores.of(gold, predicted.where(predicted.sure) if sure_only else predicted)
