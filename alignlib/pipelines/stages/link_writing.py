"""Aligning one shard, and writing its links as results or as Pharaoh lines."""

from collections.abc import Callable

from alignlib.formats.exports.pharaoh import format_pharaoh
from alignlib.formats.files import read_table
from alignlib.formats.lines import write_lines
from alignlib.formats.stored.results import link_count, result_table, write_results
from alignlib.formats.stored.shards import StoredShard
from alignlib.runs.layout import shard_name
from alignlib.storage.files import output_stream, writing
from alignlib.storage.paths import AnyPath
from alignlib.words.bitext import Bitext
from alignlib.words.model import Aligned

Align = Callable[[Bitext], Aligned]
WriteLinks = Callable[[StoredShard, Align, AnyPath], int]


def write_links(shard: StoredShard, align: Align, folder: AnyPath) -> int:
    """Write a shard's results. Returns how many links there are."""
    file = folder / shard_name(shard.number)
    if file.is_file():  # from an earlier attempt at this run
        return link_count(read_table(file, ["links"]))
    tokenized = shard.read_tokens()
    aligned = align(tokenized.bitext())
    rows = shard.read_rows()
    results = result_table(rows, tokenized.tokens, tokenized.status, aligned, is_for_a_file=True)
    write_results(file, results)
    return len(aligned.links.source)


def write_pharaoh(shard: StoredShard, align: Align, folder: AnyPath) -> int:
    """Write a shard's links as lines for `print_pharaoh`. Returns how many there are."""
    links = align(shard.load()).links
    with writing(folder / f"{shard.number}.txt") as stream:
        write_lines(format_pharaoh(links), stream)
    return len(links.source)


def print_pharaoh(shards: list[StoredShard], folder: AnyPath, output: AnyPath | None) -> None:
    with output_stream(output) as out:
        for shard in shards:
            out.write((folder / f"{shard.number}.txt").read_bytes())
