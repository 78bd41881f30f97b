"""The `project` job: tags or labelled spans go from each source to its target."""

import json
from dataclasses import dataclass, replace
from typing import Any

import pyarrow as pa

from alignlib.errors import InputError
from alignlib.formats.files import read_json, write_json, write_table
from alignlib.formats.pairs.corpus import Corpus
from alignlib.formats.pairs.detect import detect_format
from alignlib.formats.pairs.parts import SCRATCH_TABLE, Part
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
from alignlib.projection.tags import share_a_tag, tagged, untagged
from alignlib.runs.manifest import Counts
from alignlib.runs.work import Work
from alignlib.storage.files import output_stream
from alignlib.storage.paths import AnyPath

LEAST_LINK = 0.1  # weak links count too, by their probability
_TAGGED = "tagged source"
_LINE_ENDS = str.maketrans("\n\r", "  ")


def project(job: WordJob, spans: str | None, output: AnyPath | None, work: Work) -> None:
    """Write each target with its source's tags, or with the spans in the column named `spans`."""
    corpus = job.corpus
    xliff = None if spans else _xliff_of(corpus)
    source = _units_of(xliff, str(corpus.paths[0]), work) if xliff else corpus.open(work)
    job = replace(job, corpus=replace(corpus, tokenizing=corpus.tokenizing.over(Tokenizing(True))))
    prepared = job.corpus_for(None).read(source, work)
    if not spans:
        prepared = _without_tags(prepared, bool(xliff), work)
    aligner = job.given_aligner or trained(job, prepared, work)
    aligner = aligner.decoded_as(job.decoding.over(Decoding(LEAST_LINK)))
    task = _Projection(aligner, spans, as_xml=bool(xliff), folder=work.scratch)
    with work.stages.run("project", len(prepared.shards)) as stage:
        files = work.engine.map(_Projection.write, task, prepared.shards, stage.tick)
    with output_stream(output) as out:
        if xliff:
            out.write(xliff.filled([line for file in files for line in read_json(file)]))
        else:
            for file in files:
                lines = (f"{line.translate(_LINE_ENDS)}\n" for line in read_json(file))
                out.write("".join(lines).encode())


def _xliff_of(corpus: CorpusInput) -> XliffTargets | None:
    """Read a corpus that is one XLIFF file, which is written back as such."""
    if len(corpus.paths) != 1:
        return None
    (path,) = corpus.paths
    if not path.is_file() or detect_format(path, corpus.reading) != "xliff":
        return None
    xliff = XliffTargets.read(path)
    if not xliff.segments:
        raise InputError(f"{path}: no unit has a target")
    return xliff


def _units_of(xliff: XliffTargets, name: str, work: Work) -> Corpus:
    file = work.scratch / "units.parquet"
    write_table(file, pa.table(list(zip(*xliff.pairs(), strict=True)), ["source", "target"]))
    return Corpus([Part.of(name, [file], SCRATCH_TABLE)], Reading()).as_one(name)


def _without_tags(prepared: Prepared, is_xliff: bool, work: Work) -> Prepared:
    folder = work.scratch / "plain"
    shards = [StoredShard(folder, f"{number:06}", number) for number in range(len(prepared.shards))]
    with work.stages.run("take the tags out", len(shards)) as stage:
        tasks = zip(prepared.shards, shards, strict=True)
        tally = Tally.sum(
            work.engine.map(_strip, (prepared.tokenizing, is_xliff), tasks, stage.tick)
        )
    tally.require_pairs("the corpus, without its tags")
    counts = prepared.counts | Counts(pairs=tally.pairs, cells=tally.cells)
    return replace(prepared, shards=shards, counts=counts)


def _strip(shared: tuple[Tokenizing, bool], task: tuple[StoredShard, StoredShard]) -> Tally:
    """Copy a shard with plain sources, and the tagged ones in a column of their own."""
    tokenizing, is_xliff = shared
    tagged_shard, plain_shard = task
    rows = tagged_shard.read_rows()
    sources = rows["source"]
    plain = [source and untagged(source, is_xliff).text for source in sources.to_pylist()]
    rows = rows.set_column(rows.column_names.index("source"), _TAGGED, sources)
    rows = rows.append_column("source", pa.array(plain, pa.string()))
    plain_shard.write_rows(rows)
    return tokenize_shard(tokenizing, plain_shard, rows)


@dataclass(frozen=True)
class _Projection:
    """The task that aligns a shard and writes its lines of output, as a JSON list."""

    aligner: Aligner
    spans: str | None  # the column that lists them; None to carry tags
    as_xml: bool
    folder: AnyPath

    def write(self, shard: StoredShard) -> AnyPath:
        results = self.aligner.results(shard.read_rows(), shard.read_tokens())
        column = self.spans or _TAGGED
        if column not in results.column_names:
            raise InputError(f"the corpus has no column {column!r}")
        names = ["row", "id", "source", "target", "source_offsets", "target_offsets", "links"]
        line_of = self._with_spans if self.spans else self._with_tags
        table = results.select(names)
        cells = results[column].to_pylist()
        lines = [line_of(table, position, cell) for position, cell in enumerate(cells)]
        file = self.folder / f"projected-{shard.number}.json"
        write_json(file, lines)
        return file

    def _with_tags(self, table: pa.Table, position: int, source: str | None) -> str:
        escape = escaped if self.as_xml else str
        plain, tags = untagged(source or "", self.as_xml)
        target = table["target"][position].as_py() or ""
        is_tagged_already = not self.as_xml and share_a_tag(source or "", target)
        if not tags or is_tagged_already:
            return escape(target)
        if source and not plain.strip() and not target.strip():
            return source  # nothing but placeholders
        (row,) = table.slice(position, 1).to_pylist()
        return tagged(_linked_pair(row), tags, escape)

    def _with_spans(self, table: pa.Table, position: int, cell: Any) -> str:
        (row,) = table.slice(position, 1).to_pylist()
        pair = _linked_pair(row)
        try:
            spans = json.loads(cell or "[]") if isinstance(cell, str) else cell
            projected = [carried(pair, span) for span in spans or []]
        except (ValueError, KeyError, TypeError, InputError) as error:
            raise InputError(
                f"row {row['row'] + 1}: {self.spans} must list spans of the source, "
                f"each with start, end and label ({error})"
            ) from None
        line = {
            "id": row["id"],
            "source": row["source"],
            "target": row["target"],
            "spans": projected,
        }
        return json.dumps(line, default=str)


def _linked_pair(row: dict[str, Any]) -> LinkedPair:
    offsets = [
        row[name] and [(span["start"], span["end"]) for span in row[name]]
        for name in ("source_offsets", "target_offsets")
    ]
    links = [(link["source"], link["target"], link["probability"]) for link in row["links"]]
    return LinkedPair.of(row["source"] or "", row["target"] or "", offsets, links)


def carried(pair: LinkedPair, span: Any) -> dict[str, Any]:
    """Carry a span to the target: a mapping, or a start, an end and perhaps a label.

    One that cannot be found there gets no start and no end.
    """
    if not isinstance(span, dict):
        span = dict(zip(("start", "end", "label"), span, strict=False))
    start, end = int(span["start"]), int(span["end"])
    if not 0 <= start <= end <= len(pair.source):
        raise InputError(
            f"{start} to {end} lies outside the source's {len(pair.source)} characters"
        )
    projected = project_span(pair, start, end)
    if projected is None:
        return {**span, "start": None, "end": None, "confidence": 0.0, "text": None}
    return {**span, **projected._asdict(), "text": pair.target[projected.start : projected.end]}
