"""What all jobs on a corpus share: opening it, reading it into a run, and writing links for it."""

from collections.abc import Collection, Iterator
from dataclasses import asdict, dataclass, replace
from functools import partial
from typing import Any

import pyarrow as pa

from alignlib.arrays import whole
from alignlib.errors import InputError
from alignlib.formats.pairs.corpus import Corpus
from alignlib.formats.stored.shards import KeptShard, StoredShard
from alignlib.options import Options, Reading, Tokenizing, flag
from alignlib.pipelines.stages.prepare import Prepared, Start, prepare, tokenized_as
from alignlib.pipelines.stages.tokenizing import resolve_tokenizing
from alignlib.runs.finished import FinishedRun, current, is_run
from alignlib.runs.folder import Folder
from alignlib.runs.history import History
from alignlib.runs.manifest import MANIFEST, Counts, Job, Manifest
from alignlib.runs.plan import Outcome
from alignlib.runs.run import Run
from alignlib.runs.sources import Passage, Sources, TextReader
from alignlib.runs.work import Work
from alignlib.storage.inputs import Input
from alignlib.storage.paths import AnyPath, lies_in
from alignlib.text.languages import Languages

_NOT_FOR_THE_CORPUS_ALONE = ("source_lang", "target_lang", "encoding")

FRAME = "table"  # the name of such an input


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
    keeps_spaces: bool = False  # only a plain space or a tab ends a token, as for fast_align
    is_frame: bool = False  # the paths are a scratch copy of a caller's table

    @property
    def is_run(self) -> bool:
        return len(self.paths) == 1 and is_run(self.paths[0])

    @property
    def tokenize_was_given(self) -> bool:
        job = FinishedRun.open(self.paths[0]).manifest.job if self.is_run else {"settings": {}}
        return "tokenize" in job["settings"] or self.tokenizing.tokenize is not None

    @property
    def first_flag_for_reading(self) -> str | None:
        """Name an option that was given for reading the corpus, which a run has done already."""
        names = given(self.reading, self.tokenizing).keys() - _NOT_FOR_THE_CORPUS_ALONE
        return min(names, default=None)

    @property
    def roots(self) -> list[str]:
        """The input as the user named it."""
        return [FRAME] if self.is_frame else list(map(str, self.paths))

    def stated_languages(self) -> Languages:
        """Give the languages that flags or else the first file say. A stream is not looked into."""
        asked = self.reading.languages
        if all(asked) or not all(path.is_file() or path.is_dir() for path in self.paths):
            return asked
        if self.is_run:
            stated = FinishedRun.open(self.paths[0]).manifest.languages
        else:
            batches = Corpus.open(self.paths, self.reading).batches()
            stated = next((languages for _, (_, languages) in batches), asked)
        return asked[0] or stated[0], asked[1] or stated[1]

    def open_for(self, folder: Folder, job: Job) -> tuple[Corpus | Prepared, Sources]:
        """Open the input for this job to write into this folder."""
        require_apart(self.paths, folder.path)
        history = folder.history(job)
        if history:
            history.require_same_order(self.paths[0], self.paths[-1])
        source = self.open(folder.work, history)
        if isinstance(source, Prepared):
            manifest = Input.of(MANIFEST, [self.paths[0] / MANIFEST])
            digests = {entry.digest for entry in source.ledger.entries.values()}
            sources = Sources(self.roots, [manifest], holds=digests)
        else:
            readers = _readers(source, history.languages if history else (None, None))
            sources = Sources(self.roots, source.inputs, readers, source.unused, source.is_raw)
        return source, sources

    def open(self, work: Work, history: History | None = None) -> Corpus | Prepared:
        """Open the corpus, the pairs that `sentences` made, or the shards that `prepare` made."""
        if not self.is_run:
            paths = list(map(current, self.paths))
            corpus = Corpus.open(paths, self.reading, work.each_input, history)
            corpus = replace(corpus, keeps_spaces=self.keeps_spaces)
            return corpus.as_one(FRAME) if self.is_frame else corpus
        folder = self.paths[0]
        run = FinishedRun.open(self.paths[0])
        manifest = run.manifest
        if "pairs" in manifest.outputs:
            known = Reading(source_lang=manifest.languages[0], target_lang=manifest.languages[1])
            return Corpus.open([run.file("pairs")], self.reading.over(known))
        if "shards" not in manifest.outputs:
            raise InputError(f"{folder} is a run of `alignlib {manifest.command}`, not a corpus")
        if name := self.first_flag_for_reading:
            raise InputError(
                f"{folder} is already prepared, so {flag(name)} belongs to `alignlib prepare`"
            )
        shards: list[StoredShard] = [
            KeptShard(run.file("shards"), f"{k:06}", k) for k in range(manifest.counts["shards"])
        ]
        tokenizing = Tokenizing(**manifest.settings["tokenizing"])
        asked = self.reading.languages
        languages = asked[0] or manifest.languages[0], asked[1] or manifest.languages[1]
        starts = manifest.shard_starts
        ledger = manifest.ledger
        return Prepared(shards, tokenizing, manifest.counts, languages, starts, ledger=ledger)

    def read(
        self,
        source: Corpus | Prepared,
        work: Work,
        start: Start | None = None,
        keep_text: bool = True,
    ) -> Prepared:
        if isinstance(source, Prepared):
            return tokenized_as(self.tokenizing.over(source.tokenizing), source, work)
        return prepare(
            source, resolve_tokenizing(self.tokenizing, source.is_raw), work, start, keep_text
        )

    def read_into(self, source: Corpus | Prepared, run: Run) -> Prepared:
        """Read the inputs that the plan names."""
        plan = run.plan
        if not plan.reads:
            source = Corpus([], self.reading)
        elif isinstance(source, Prepared):
            return self.read(source, run.work)
        corpus = source.only(plan.names, plan.languages)
        prepared = self.read(corpus, run.work, Start.of(plan))
        outcomes = {
            part.name: Outcome(prepared.rows[part.name], part.format) for part in corpus.parts
        }
        return replace(prepared, ledger=run.record(outcomes))


def _readers(corpus: Corpus, languages: Languages) -> dict[Input, TextReader]:
    return {source: partial(_passages, part) for source, part in corpus.by_input(languages).items()}


def _passages(corpus: Corpus) -> Iterator[Passage]:
    for _, (pairs, _) in corpus.batches():
        texts = pa.concat_arrays([whole(pairs["source"]), whole(pairs["target"])])
        yield Passage(len(pairs), texts, pairs)


def manifest_of(
    prepared: Prepared, outputs: list[str], settings: dict[str, Any], more: Counts
) -> Manifest:
    settings = {"tokenizing": asdict(prepared.tokenizing), **settings}
    counts = prepared.counts | more
    return Manifest(outputs, prepared.languages, settings, counts, prepared.ledger, prepared.starts)


def require_apart(inputs: list[AnyPath], output: AnyPath) -> None:
    """Refuse inputs that hold the run's own output, or that are an unfinished run."""
    for path in inputs:
        if lies_in(output, path) and path.is_dir():
            raise InputError(f"{output} lies inside the corpus; use another -o")
        current(path)


def require_outside(corrections: AnyPath, output: AnyPath, outputs: Collection[str]) -> None:
    if corrections.resolve().parent == output.resolve() and corrections.name in outputs:
        raise InputError(
            f"{corrections} would be replaced, and its verdicts lost; copy it, or use another -o"
        )
