"""Shards, results and finished runs that a test lays out by hand, with no job to make them."""

import pyarrow as pa

from alignlib.engine.local import LocalEngine
from alignlib.formats.files import write_json, write_table
from alignlib.formats.stored.shards import StoredShard
from alignlib.options import Tokenizing
from alignlib.pipelines.stages.prepare import tokenize_shard
from alignlib.runs.checkpoints import Checkpoints
from alignlib.runs.finished import FinishedRun
from alignlib.runs.layout import shard_name
from alignlib.runs.manifest import Manifest
from alignlib.runs.progress import Stages
from alignlib.runs.work import Work
from tests.support import links_of

AT_SPACES = Tokenizing(False, 1024)


def work_in(folder):
    return Work(folder / "scratch", Checkpoints(), LocalEngine(1), Stages())


def facts_of(stages):
    """Give what each finished stage has recorded, but for its time, by the stage's name."""
    return {
        record["stage"]: {key: record[key] for key in record.keys() - {"stage", "seconds"}}
        for record in stages.finished
    }


def pair_table(*lines, first_row=0):
    """Number lines such as `a b ||| x y`."""
    sides = [line.split("|||") for line in lines]
    columns = {
        "row": range(first_row, first_row + len(lines)),
        "source": [source.strip() for source, _ in sides],
        "target": [target.strip() for _, target in sides],
    }
    return pa.table(columns)


def stored_shards(folder, *groups, tokenizing=AT_SPACES):
    """Write a shard for each group of lines."""
    shards = []
    first_row = 0
    for number, lines in enumerate(groups):
        shard = StoredShard(folder / "shards", str(number), number)
        pairs = pair_table(*lines, first_row=first_row)
        shard.write_rows(pairs)
        tokenize_shard(tokenizing, shard, pairs)
        shards.append(shard)
        first_row += len(lines)
    return shards


def result_row(source="a b c", target="x y z", links="0-0", **columns):
    return {
        "source": source,
        "target": target,
        "source_tokens": source.split(),
        "target_tokens": target.split(),
        "links": links,
        "score": 0.9,
        "status": "ok",
        **columns,
    }


def results(*rows, first_row=0):
    """Make a shard's table of `result_row`s. A row's number is its id, unless it has one."""
    numbered = [{"row": number, "id": number} | row for number, row in enumerate(rows, first_row)]
    table = pa.Table.from_pylist(numbered)
    links = links_of(*table["links"].to_pylist()).to_arrow()
    return table.drop_columns("links").append_column("links", links)


def manifest(command="align", outputs=("links",), counts=None, **fields):
    fields = {"job": {"command": command, "settings": {}}, "corpus": ["in/corpus.txt"], **fields}
    return Manifest(list(outputs), ("en", "de"), {}, counts or {}, **fields)


def finished_run(folder, command="align", counts=None, **tables_by_output):
    """Write a run whose outputs, such as `links` and `verdicts`, have these shards."""
    for output, tables in tables_by_output.items():
        for number, table in enumerate(tables):
            write_table(folder / output / shard_name(number), table)
    shards = max(map(len, tables_by_output.values()), default=0)
    made = manifest(command, tables_by_output, {"shards": shards, **(counts or {})})
    write_json(folder / "run.json", made.to_json())
    return FinishedRun.open(folder)
