"""What all jobs on a corpus share: opening it, identifying it, and writing links for it."""

from collections.abc import Callable
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

import pyarrow as pa

from alignlib.engine.base import Engine
from alignlib.errors import InputError
from alignlib.formats.corpus import Corpus, digest
from alignlib.formats.results import result_table, write_results
from alignlib.formats.shards import StoredShard
from alignlib.options import Options, Reading, Tokenizing, flag
from alignlib.pipelines.prepare import Prepared, prepare, resolve_tokenizing
from alignlib.pipelines.progress import Stages
from alignlib.pipelines.run_folder import MANIFEST, read_run
from alignlib.words.bitext import Bitext
from alignlib.words.model import Aligned

_NOT_FOR_THE_CORPUS_ALONE = ("source_lang", "target_lang", "encoding")


def given(*groups: Options) -> dict[str, Any]:
    """The options that the user set."""
    return {
        name: value
        for group in groups
        for name, value in asdict(group).items()
        if value is not None
    }


@dataclass(frozen=True)
class CorpusInput:
    paths: list[Path]
    reading: Reading
    tokenizing: Tokenizing

    @property
    def is_run(self) -> bool:
        return len(self.paths) == 1 and (self.paths[0] / MANIFEST).is_file()

    def open(self, output: Path) -> Corpus | Prepared:
        """The corpus, or the shards that `alignlib prepare` made of one."""
        folder = self.paths[0]
        if folder.is_dir() and output.resolve().is_relative_to(folder.resolve()):
            raise InputError(f"{output} lies inside the corpus; use another -o")
        if not self.is_run:
            return Corpus.open(self.paths, self.reading)
        manifest = read_run(folder)
        if "shards" not in manifest["outputs"]:
            raise InputError(
                f"{folder} is a run of `alignlib {manifest['job']['command']}`, not a corpus"
            )
        for name in given(self.reading, self.tokenizing).keys() - _NOT_FOR_THE_CORPUS_ALONE:
            raise InputError(
                f"{folder} is already prepared, so {flag(name)} belongs to `alignlib prepare`"
            )
        counts, shards = manifest["counts"], (folder / "shards").resolve()
        stored = [StoredShard(shards, f"{number:06}") for number in range(counts["shards"])]
        return Prepared(stored, Tokenizing(**manifest["settings"]["tokenizing"]), counts)

    @property
    def tokenize_was_given(self) -> bool:
        if self.is_run:
            return "tokenize" in read_run(self.paths[0])["job"]["settings"]
        return self.tokenizing.tokenize is not None

    def digest(self, source: Corpus | Prepared) -> str | None:
        return digest(source.files if isinstance(source, Corpus) else [self.paths[0] / MANIFEST])

    def prepared(
        self,
        source: Corpus | Prepared,
        scratch: Path,
        engine: Engine,
        stages: Stages,
        keep_text: bool,
    ) -> Prepared:
        if isinstance(source, Prepared):
            return source
        tokenizing = resolve_tokenizing(self.tokenizing, source.is_table)
        return prepare(source, tokenizing, scratch, engine, stages, keep_text)

    def record(
        self,
        prepared: Prepared,
        outputs: list[str],
        settings: dict[str, Any],
        engine: Engine,
        stages: Stages,
        **counts: int,
    ) -> dict[str, Any]:
        """What goes into run.json."""
        return {
            "corpus": list(map(str, self.paths)),
            "outputs": outputs,
            "settings": {"tokenizing": asdict(prepared.tokenizing), **settings},
            "counts": prepared.counts | counts,
            "engine": engine.name,
            "stages": stages.finished,
        }


def write_links(
    shard: StoredShard, align: Callable[[Bitext], Aligned], folder: Path, in_full: bool
) -> int:
    """Write a shard's results, or just its bare links. Returns how many links there are."""
    tokenized = shard.read_tokens()
    aligned = align(tokenized.bitext())
    if in_full:
        results = result_table(shard.read_rows(), tokenized.tokens, tokenized.status, aligned)
    else:
        results = pa.table({"row": tokenized.rows, "links": aligned.links.to_arrow()})
    write_results(folder / f"{shard.name}.parquet", results)
    return len(aligned.links.source)
