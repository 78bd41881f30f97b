"""The `project` job: tags or labelled spans go from each source to its target."""

import json
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

import pyarrow as pa

from alignlib.errors import InputError
from alignlib.formats.files import read_json, write_json, write_table
from alignlib.formats.pairs.detect import detect_format
from alignlib.formats.pairs.xliff_targets import XliffTargets
from alignlib.formats.stored.shards import StoredShard
from alignlib.formats.xml import escaped
from alignlib.options import Decoding, Reading, Tokenizing
from alignlib.pipelines.stages.aligner import Aligner
from alignlib.pipelines.stages.corpus_input import CorpusInput
from alignlib.pipelines.stages.linking import trained
from alignlib.pipelines.stages.prepare import Prepared, tokenize_shard
from alignlib.pipelines.stages.tokenizing import Tally
from alignlib.pipelines.stages.word_job import WordJob
from alignlib.projection.spans import LinkedPair, project_span
from alignlib.projection.tags import tagged, untagged
from alignlib.runs.manifest import Counts
from alignlib.runs.work import Work
from alignlib.storage.files import output_stream
from alignlib.storage.paths import AnyPath

LEAST_LINK = 0.1  # weak links count too, by their probability
_TAGGED = "tagged source"
_LINE_ENDS = str.maketrans("\n\r", "  ")


def project(job: WordJob, spans: str | None, output: AnyPath | None, work: Work) -> None:
    corpus, xliff = (
        replace(job.corpus, tokenizing=job.corpus.tokenizing.over(Tokenizing(True))),
        None,
    )
    if (
        not spans
        and len(corpus.paths) == 1
        and corpus.paths[0].is_file()
        and detect_format(corpus.paths[0], corpus.reading) == "xliff"
    ):
        if not (xliff := XliffTargets.read(corpus.paths[0])).segments:
            raise InputError(f"{corpus.paths[0]}: no unit has a target")
        write_table(
            file := work.scratch / "units.parquet",
            pa.table(list(zip(*xliff.pairs(), strict=True)), ["source", "target"]),
        )
        corpus = CorpusInput([file], Reading(), corpus.tokenizing)
    job = replace(job, corpus=corpus)
    prepared = job.corpus_for(None).read(corpus.open(work), work)
    prepared = prepared if spans else _without_tags(prepared, work)
    aligner = job.given_aligner or trained(job, prepared, work)
    task = _Projection(
        aligner.decoded_as(job.decoding.over(Decoding(LEAST_LINK))),
        spans,
        bool(xliff),
        work.scratch,
    )
    with work.stages.run("project", len(prepared.shards)) as stage:
        files = work.engine.map(_Projection.write, task, prepared.shards, stage.tick)
    with output_stream(output) as out:
        if xliff:
            out.write(xliff.filled([line for file in files for line in read_json(file)]))
        for file in () if xliff else files:
            out.write(
                "".join(f"{line.translate(_LINE_ENDS)}\n" for line in read_json(file)).encode()
            )


def _without_tags(prepared: Prepared, work: Work) -> Prepared:
    shards = [
        StoredShard(work.scratch / "plain", f"{k:06}", k) for k in range(len(prepared.shards))
    ]
    with work.stages.run("take the tags out", len(shards)) as stage:
        tally = Tally.sum(
            work.engine.map(
                _strip, prepared.tokenizing, zip(prepared.shards, shards, strict=True), stage.tick
            )
        )
    tally.require_pairs("the corpus, without its tags")
    return replace(
        prepared,
        shards=shards,
        counts=prepared.counts | Counts(pairs=tally.pairs, cells=tally.cells),
    )


def _strip(tokenizing: Tokenizing, task: tuple[StoredShard, StoredShard]) -> Tally:
    rows = task[0].read_rows()
    plain = pa.array([own and untagged(own)[0] for own in rows["source"].to_pylist()], pa.string())
    rows = rows.set_column(
        rows.column_names.index("source"), _TAGGED, rows["source"]
    ).append_column("source", plain)
    task[1].write_rows(rows)
    return tokenize_shard(tokenizing, task[1], rows)


@dataclass(frozen=True)
class _Projection:
    aligner: Aligner
    spans: str | None
    as_xml: bool
    folder: AnyPath

    def write(self, shard: StoredShard) -> AnyPath:
        table, column = (
            self.aligner.results(shard.read_rows(), shard.read_tokens()),
            self.spans or _TAGGED,
        )
        if column not in table.column_names:
            raise InputError(f"the corpus has no column {column!r}")
        names = ["row", "id", "source", "target", "source_offsets", "target_offsets", "links"]
        write_json(
            file := self.folder / f"projected-{shard.number}.json",
            list(self._lines(table.select(names), table[column].to_pylist())),
        )
        return file

    def _lines(self, table: pa.Table, given: list[Any]) -> Iterator[str]:
        for k, own in enumerate(given):
            tags = [] if self.spans else untagged(own or "")[1]
            if not self.spans and not tags:
                yield (escaped if self.as_xml else str)(table["target"][k].as_py() or "")
                continue
            (row,) = table.slice(k, 1).to_pylist()
            offsets = [
                row[name] and [(span["start"], span["end"]) for span in row[name]]
                for name in ("source_offsets", "target_offsets")
            ]
            links = [(link["source"], link["target"], link["probability"]) for link in row["links"]]
            pair = LinkedPair.of(row["source"] or "", row["target"] or "", offsets, links)
            if self.spans:
                found = {name: row[name] for name in ("id", "source", "target")} | {
                    "spans": list(self._carried(pair, own, row["row"]))
                }
                yield json.dumps(found, default=str)
            else:
                yield tagged(pair, tags, escaped if self.as_xml else str)

    def _carried(self, pair: LinkedPair, cell: Any, row: int) -> Iterator[dict[str, Any]]:
        try:
            spans = (json.loads(cell or "[]") if isinstance(cell, str) else cell) or []
            yield from (carried(pair, own) for own in spans)
        except (ValueError, KeyError, TypeError, InputError) as error:
            raise InputError(
                f"row {row + 1}: {self.spans} must list spans of the source, "
                f"each with start, end and label ({error})"
            ) from None


def carried(pair: LinkedPair, span: Any) -> dict[str, Any]:
    """From a mapping, or from start, end and perhaps a label. One that cannot be found has no place."""
    own = (
        dict(span)
        if isinstance(span, dict)
        else dict(zip(("start", "end", "label"), span, strict=False))
    )
    start, end = int(own["start"]), int(own["end"])
    if not 0 <= start <= end <= len(pair.source):
        raise InputError(
            f"{start} to {end} lies outside the source's {len(pair.source)} characters"
        )
    found = project_span(pair, start, end)
    place = dict(zip(("start", "end", "confidence"), found or (None, None, 0.0), strict=True))
    return own | place | {"text": found and pair.target[found[0] : found[1]]}
