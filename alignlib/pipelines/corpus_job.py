"""What all jobs on a corpus share: opening it, identifying it, and writing links for it."""

from collections.abc import Callable
from dataclasses import asdict, dataclass
from functools import partial
from typing import Any

import pyarrow as pa

from alignlib.arrays import from_lists
from alignlib.engine.base import Engine
from alignlib.errors import InputError
from alignlib.formats.files import read_table
from alignlib.formats.pairs.corpus import Corpus
from alignlib.formats.stored.results import result_table, write_results
from alignlib.formats.stored.shards import StoredShard
from alignlib.options import Options, Reading, Tokenizing, flag
from alignlib.pipelines.prepare import Prepared, Start, prepare, resolve_tokenizing
from alignlib.runs.checkpoints import Checkpoints
from alignlib.runs.folder import MANIFEST, read_run, require_finished
from alignlib.runs.progress import Stages
from alignlib.storage.files import digest
from alignlib.storage.paths import AnyPath, lies_in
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
    paths: list[AnyPath]
    reading: Reading
    tokenizing: Tokenizing

    @property
    def is_run(self) -> bool:
        return len(self.paths) == 1 and (self.paths[0] / MANIFEST).is_file()

    def open(self, output: AnyPath) -> Corpus | Prepared:
        """The corpus, the pairs that `sentences` made, or the shards that `prepare` made."""
        folder = self.paths[0]
        require_apart(self.paths, output)
        if not self.is_run:
            return Corpus.open(self.paths, self.reading)
        manifest = read_run(folder)
        if "pairs" in manifest["outputs"]:
            known = Reading(
                source_lang=manifest["languages"][0], target_lang=manifest["languages"][1]
            )
            return Corpus.open([folder / "pairs"], self.reading.over(known))
        if "shards" not in manifest["outputs"]:
            raise InputError(
                f"{folder} is a run of `alignlib {manifest['job']['command']}`, not a corpus"
            )
        for name in given(self.reading, self.tokenizing).keys() - _NOT_FOR_THE_CORPUS_ALONE:
            raise InputError(
                f"{folder} is already prepared, so {flag(name)} belongs to `alignlib prepare`"
            )
        tokenizing = Tokenizing(**manifest["settings"]["tokenizing"])
        return Prepared.stored((folder / "shards").resolve(), tokenizing, manifest)

    @property
    def tokenize_was_given(self) -> bool:
        in_run = self.is_run and "tokenize" in read_run(self.paths[0])["job"]["settings"]
        return in_run or self.tokenizing.tokenize is not None

    def digest(self, source: Corpus | Prepared) -> str | None:
        if isinstance(source, Corpus):
            return source.digests.combined
        return digest([self.paths[0] / MANIFEST])

    def prepared(
        self,
        source: Corpus | Prepared,
        scratch: AnyPath,
        checkpoints: Checkpoints,
        engine: Engine,
        stages: Stages,
        keep_text: bool = True,
        start: Start | None = None,
    ) -> Prepared:
        if isinstance(source, Prepared):
            return source
        tokenizing, folder = resolve_tokenizing(self.tokenizing, source.is_raw), scratch / "shards"
        start = start or Start()
        found = checkpoints.value(
            "tokenising",
            partial(prepare, source, tokenizing, folder, start, engine, stages, keep_text),
        )
        return Prepared.stored(folder, tokenizing, found, start.shard)

    def record(
        self, prepared: Prepared, outputs: list[str], settings: dict[str, Any], **counts: int
    ) -> dict[str, Any]:
        """What goes into run.json."""
        asked = self.reading.languages
        return {
            "corpus": list(map(str, self.paths)),
            "outputs": outputs,
            "languages": [
                own or found for own, found in zip(asked, prepared.languages, strict=True)
            ],
            "settings": {"tokenizing": asdict(prepared.tokenizing), **settings},
            "counts": prepared.counts | counts,
            "files": prepared.files,
        }


def require_apart(inputs: list[AnyPath], output: AnyPath) -> None:
    """A run must not read its own output, nor that of a run which is not finished."""
    for path in inputs:
        if lies_in(output, path) and path.is_dir():
            raise InputError(f"{output} lies inside the corpus; use another -o")
        require_finished(path)


def write_links(
    shard: StoredShard, align: Callable[[Bitext], Aligned], folder: AnyPath, in_full: bool
) -> int:
    """Write a shard's results, or just its bare links. Returns how many links there are."""
    file = folder / f"{shard.name}.parquet"
    if file.is_file():  # from an earlier attempt at this run
        return len(from_lists(read_table(file, ["links"])["links"])[1])
    tokenized = shard.read_tokens()
    aligned = align(tokenized.bitext())
    if in_full:
        results = result_table(shard.read_rows(), tokenized.tokens, tokenized.status, aligned)
    else:
        results = pa.table({"row": tokenized.rows, "links": aligned.links.to_arrow()})
    write_results(file, results)
    return len(aligned.links.source)
