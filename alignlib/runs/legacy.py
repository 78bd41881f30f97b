"""Working out what runs of format versions 1 and 2 did not record."""

import re
from collections.abc import Iterable
from dataclasses import replace
from itertools import accumulate, count, takewhile

import pyarrow.compute as pc

from alignlib.arrays import to_numpy
from alignlib.formats.exports.glossary import GLOSSARY_FILES
from alignlib.formats.exports.lexicon import LEXICON_FILES
from alignlib.formats.files import read_table
from alignlib.runs.changes import reading_of
from alignlib.runs.commit import Commit, staged_sizes
from alignlib.runs.finished import FinishedRun
from alignlib.runs.layout import DOCUMENTS, PROFILES, SKIPPED, UNALIGNED, tmx_part_name
from alignlib.runs.manifest import MANIFEST, VERSION, Manifest
from alignlib.storage.files import names_in, visible_files
from alignlib.storage.paths import AnyPath, relative_name

_FILES_OF_FOLDERS = {
    "links": r"\d{6}\.parquet",
    "verdicts": r"\d{6}\.parquet",
    "pairs": r"\d{6}\.parquet",
    "shards": r"\d{6}\.(rows|tokens|types)\.parquet",
    "model": r"model\.json|\w+\.parquet",
    "beads": r".*\.txt",
}


def with_written(manifest: Manifest, folder: AnyPath) -> Manifest:
    """Give a manifest that lists the run's files, as far as they are in the folder."""
    if manifest.version == VERSION:
        return manifest
    outputs = list(manifest.outputs)
    if "lexicon" in outputs:
        outputs += LEXICON_FILES
    if "glossary" in outputs:
        outputs += GLOSSARY_FILES
    if "documents" in manifest.counts:
        outputs += [SKIPPED, DOCUMENTS] if manifest.version > 1 else [SKIPPED]
    outputs += {"sentences": [UNALIGNED], "lexicon": PROFILES}.get(manifest.command, [])
    return replace(manifest, written=_files_of(outputs, folder))


def completed(commit: Commit, folder: AnyPath) -> Commit:
    """Give a commit that broke off with the lists of files that version 3 would have made."""
    if commit.manifest.version == VERSION:
        return commit
    written = with_written(commit.manifest, folder).written | staged_sizes(folder)
    replaced = (
        Manifest.read(folder / MANIFEST) if (folder / MANIFEST).is_file() else commit.manifest
    )
    stale = {name for name in written if _is_past_the_end(name, commit.manifest)}
    written = {name: size for name, size in written.items() if name not in stale}
    removed = sorted(with_written(replaced, folder).written.keys() - written.keys())
    return Commit(replace(commit.manifest, written=written), commit.staged, removed)


def _is_past_the_end(name: str, manifest: Manifest) -> bool:
    number = re.match(r"(?:links|verdicts|pairs|shards)/(\d{6})", name)
    return number is not None and int(number[1]) >= manifest.counts["shards"]


def leftovers(outputs: Iterable[str], folder: AnyPath) -> list[str]:
    """List the files of these outputs that a run has left with no manifest to name them."""
    outputs = list(outputs)
    if tmx_part_name(1) in outputs:
        outputs += takewhile(names_in(folder).__contains__, map(tmx_part_name, count(2)))
    return list(_files_of(outputs, folder))


def _files_of(outputs: Iterable[str], folder: AnyPath) -> dict[str, int]:
    files = []
    for name in sorted(names_in(folder).intersection(outputs)):
        if pattern := _FILES_OF_FOLDERS.get(name):
            inside = visible_files(folder / name)
            files += [f for f in inside if re.fullmatch(pattern, relative_name(f, folder / name))]
        elif (folder / name).is_file():
            files.append(folder / name)
    return {relative_name(file, folder): file.stat().st_size for file in files}


def ready_to_grow(run: FinishedRun) -> Manifest:
    """Give the manifest of a run with links and a model, with all that a plan needs of it."""
    manifest = run.manifest
    if manifest.learned_from and manifest.shard_starts:
        return manifest
    reading = reading_of(manifest.job)
    entries = {
        name: replace(entry, reading=entry.reading or reading)
        for name, entry in manifest.ledger.entries.items()
    }
    return replace(
        manifest,
        ledger=replace(manifest.ledger, entries=entries),
        shard_starts=manifest.shard_starts or _shard_starts(run),
        learned_from=_learned_from(run),
    )


def _shard_starts(run: FinishedRun) -> list[int]:
    if_empty = run.manifest.ledger.next_row or run.manifest.counts["rows"]
    rows = (to_numpy(read_table(file, ["row"])["row"]) for file in run.links())
    firsts = [int(numbers.min(initial=if_empty)) for numbers in rows]
    return list(accumulate(reversed(firsts), min))[::-1]


def _learned_from(run: FinishedRun) -> int:
    """Estimate the rows that the model was trained on from the words that it counted."""
    rows = run.manifest.counts["rows"]
    words = run.file("model/source_words.parquet")
    if "cells" in run.manifest.counts or not words.is_file():  # only increments lack the count
        return max(rows, 1)
    tokens = pc.sum(read_table(words)["count"]).as_py() or 0
    sentences = (read_table(file, ["source_tokens"])["source_tokens"] for file in run.links())
    lengths = (pc.mean(pc.list_value_length(column)).as_py() for column in sentences)
    return max(round(tokens / next(filter(None, lengths), 1)), 1)
