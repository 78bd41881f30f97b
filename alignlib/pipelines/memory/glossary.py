"""The glossary and the lexicon of a memory's units."""

import logging

import pyarrow as pa

from alignlib.formats.exports.glossary import GLOSSARY_FILES, write_glossary
from alignlib.formats.exports.lexicon import LEXICON_FILES, write_lexicon
from alignlib.formats.stored.profile import read_profile, shipped_profile
from alignlib.formats.stored.shards import StoredShard
from alignlib.linker.settings import LinkerSettings
from alignlib.options import Linking, Tokenizing
from alignlib.pipelines.glossary.extraction import (
    LinkedShard,
    extract,
    glossary_table,
    languages_for,
)
from alignlib.pipelines.lexicon.job import link_rounds
from alignlib.pipelines.lexicon.results import link_and_list
from alignlib.pipelines.stages.prepare import Prepared, tokenize_shard
from alignlib.runs.finished import FinishedRun
from alignlib.runs.manifest import Counts, Manifest
from alignlib.runs.run import Run
from alignlib.terms.entries import Pair
from alignlib.words.model import Vocabularies

log = logging.getLogger(__name__)

ALWAYS_ANEW = 100_000  # units up to which every increment makes the glossary again
_MOST_BEHIND = 0.1  # beyond those: the share of the units that may come or go before it does


FILES = [*LEXICON_FILES, *GLOSSARY_FILES]


def update_glossary(
    manifest: Manifest,
    shards: list[LinkedShard],
    vocabularies: Vocabularies,
    verdicts: dict[Pair, bool],
    run: Run,
) -> tuple[Counts, list[str]]:
    """`shards` are those that have units. Also returns the earlier run's files that are kept."""
    units = manifest.counts["units"]
    if run.plan.keeps_verdicts and units > ALWAYS_ANEW and _has_glossary(run.stored):
        earlier = run.stored.manifest
        dropped = sum(end - start for start, end in manifest.ledger.dropped_since(earlier.ledger))
        behind = earlier.counts.get("glossary_behind", 0) + 2 * dropped
        behind += manifest.counts["rows"] - earlier.counts["rows"]
        if behind < _MOST_BEHIND * units:
            log.info("the glossary is %s rows behind, too few to make it again", f"{behind:,}")
            counts = earlier.counts
            return Counts(
                link_types=counts["link_types"], terms=counts["terms"], glossary_behind=behind
            ), FILES

    def write() -> Counts:
        with run.work.stages.within("glossary"):
            lexicon, languages = (
                _lexicon(manifest, shards, verdicts, run),
                languages_for(manifest.languages, vocabularies),
            )
            entries = extract(shards, languages, units, lexicon, verdicts, run.work)
            with run.work.stages.run("write"):
                write_lexicon(run.out, lexicon, manifest.languages)
                write_glossary(run.out, glossary_table(entries), manifest.languages)
        return Counts(link_types=len(lexicon), terms=len(entries))

    return run.work.checkpoints.value("the glossary", write), []


def _has_glossary(run: FinishedRun) -> bool:
    return "glossary" in run.manifest.outputs and all(run.file(name).is_file() for name in FILES)


def _lexicon(
    manifest: Manifest, files: list[LinkedShard], verdicts: dict[Pair, bool], run: Run
) -> pa.Table:
    work, tokenizing = run.work, Tokenizing(**manifest.settings["tokenizing"])
    shards = [StoredShard(work.scratch / "kept", f"{k:06}", k) for k in range(len(files))]
    kept = Prepared(shards, tokenizing, Counts(pairs=manifest.counts["units"]), manifest.languages)
    profiles = [read_profile(own) if own else None for own in map(shipped_profile, kept.languages)]

    def gather() -> None:
        work.engine.map(_keep, tokenizing, zip(shards, files, strict=True), lambda: None)

    work.checkpoints.value("gathering the units", gather)
    rounds = link_rounds(kept, LinkerSettings.of(Linking()), work, profiles, ([], []), verdicts)
    return link_and_list(rounds, shards, None, work.engine, work.stages)[0]


def _keep(tokenizing: Tokenizing, task: tuple[StoredShard, LinkedShard]) -> None:
    shard, linked = task
    shard.write_rows(pairs := linked.read(["row", "source", "target"]))
    tokenize_shard(tokenizing, shard, pairs)
