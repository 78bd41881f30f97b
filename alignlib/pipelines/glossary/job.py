"""The one way from word-linked rows to a glossary, which every job that has one takes."""

from typing import NamedTuple

import pyarrow as pa

from alignlib.arrays import whole
from alignlib.engine.base import no_progress
from alignlib.formats.exports.glossary import write_glossary
from alignlib.formats.exports.lexicon import write_lexicon
from alignlib.formats.stored.profile import read_profile, shipped_profile
from alignlib.formats.stored.results import stored_tokens
from alignlib.formats.stored.shards import StoredShard, Tokenized
from alignlib.linker.settings import LinkerSettings
from alignlib.options import LinkerOptions
from alignlib.pipelines.glossary.corpus import LinkedCorpus
from alignlib.pipelines.glossary.extraction import extract
from alignlib.pipelines.glossary.table import glossary_table
from alignlib.pipelines.lexicon.choosing import link_rounds
from alignlib.pipelines.lexicon.results import link_and_list
from alignlib.pipelines.stages.judged_rows import LinkedShard
from alignlib.pipelines.stages.prepare import Prepared
from alignlib.runs.manifest import Counts
from alignlib.runs.work import Work
from alignlib.storage.paths import AnyPath
from alignlib.terms.entries import TermEntry
from alignlib.terms.translations import Pair
from alignlib.text.languages import Languages
from alignlib.words.bitext import Side

_COLUMNS = [
    *("row", "status", "source", "target"),
    *("source_tokens", "target_tokens", "source_offsets", "target_offsets"),
]


class Glossary(NamedTuple):
    """Ranked terms, and the linker's lexicon of the same rows."""

    entries: list[TermEntry]
    lexicon: pa.Table

    @property
    def counts(self) -> Counts:
        return Counts(link_types=len(self.lexicon), terms=len(self.entries))

    def write(self, folder: AnyPath, languages: Languages) -> None:
        write_lexicon(folder, self.lexicon, languages)
        write_glossary(folder, glossary_table(self.entries), languages)


def make_glossary(
    corpus: LinkedCorpus, verdicts: dict[Pair, bool], work: Work, lexicon: pa.Table | None = None
) -> Glossary:
    """Rank the terms. Unless its `lexicon` is given, the linker is run first, with its defaults."""
    corpus = corpus.only_translations(work)
    if lexicon is None:
        lexicon = _default_lexicon(corpus, verdicts, work)
    return Glossary(extract(corpus, lexicon, verdicts, work), lexicon)


def _default_lexicon(corpus: LinkedCorpus, verdicts: dict[Pair, bool], work: Work) -> pa.Table:
    tokenizing = corpus.aligner.tokenizing
    numbers = range(len(corpus.shards))
    shards = [StoredShard(work.scratch / "kept", f"{number:06}", number) for number in numbers]

    def gather() -> None:
        tasks = zip(shards, corpus.shards, strict=True)
        work.engine.map(_copy_kept_rows, None, tasks, no_progress)

    work.checkpoints.value("gathering the units", gather)
    prepared = Prepared(shards, tokenizing, Counts(pairs=corpus.rows), corpus.languages)
    profiles = [
        read_profile(file) if file else None for file in map(shipped_profile, corpus.languages)
    ]
    settings = LinkerSettings.of(LinkerOptions())
    rounds = link_rounds(prepared, settings, work, profiles, terms=([], []), verdicts=verdicts)
    lexicon, _ = link_and_list(rounds, shards, None, work.engine, work.stages)
    return lexicon


def _copy_kept_rows(_: None, task: tuple[StoredShard, LinkedShard]) -> None:
    """Write a shard for the linker, with the tokens that the rows were aligned by."""
    shard, linked = task
    results = linked.read(_COLUMNS)
    shard.write_rows(results.select(["row", "source", "target"]))
    source = stored_tokens(results, "source")
    target = stored_tokens(results, "target")
    sides = Side.of(source), Side.of(target)
    rows = whole(results["row"])
    shard.write_tokens(Tokenized(rows, whole(results["status"]), (source, target), sides))
