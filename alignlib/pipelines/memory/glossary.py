"""The lexicon of a memory's units."""

import logging

import pyarrow.compute as pc

from alignlib.formats.exports.lexicon import LEXICON_FILES, write_lexicon
from alignlib.formats.files import read_table
from alignlib.formats.stored.profile import read_profile, shipped_profile
from alignlib.formats.stored.results import OK
from alignlib.formats.stored.shards import StoredShard
from alignlib.linker.settings import LinkerSettings
from alignlib.options import Linking, Tokenizing
from alignlib.pipelines.lexicon.job import link_rounds
from alignlib.pipelines.lexicon.results import link_and_list
from alignlib.pipelines.prepare import Prepared, tokenize_shard
from alignlib.runs.folder import Repeat, Run
from alignlib.runs.manifest import Counts, Manifest
from alignlib.storage.paths import AnyPath

log = logging.getLogger(__name__)

ALWAYS_ANEW = 100_000  # units up to which every increment makes the glossary again
_MOST_BEHIND = 0.1  # beyond those: the share of the units that may come or go before it does


def update_glossary(
    manifest: Manifest, shards: list[tuple[AnyPath, AnyPath]], run: Run
) -> tuple[Counts, tuple[str, ...]]:
    """`shards` are the links and verdicts of those that have units. Also returns the files kept."""
    units, base = manifest.counts["units"], run.base if run.repeat == Repeat.EXTEND else None
    if base and units > ALWAYS_ANEW and all(base.file(name).is_file() for name in LEXICON_FILES):
        earlier = base.manifest
        dropped = sum(end - start for start, end in manifest.ledger.dropped_since(earlier.ledger))
        behind = earlier.counts.get("glossary_behind", 0) + 2 * dropped
        behind += manifest.counts["rows"] - earlier.counts["rows"]
        if behind < _MOST_BEHIND * units:
            log.info("the glossary is %s rows behind, too few to make it again", f"{behind:,}")
            return Counts(
                link_types=earlier.counts["link_types"], glossary_behind=behind
            ), LEXICON_FILES
    types = run.work.checkpoints.value("the glossary", lambda: _write(manifest, shards, run))
    return Counts(link_types=types), ()


def _write(manifest: Manifest, files: list[tuple[AnyPath, AnyPath]], run: Run) -> int:
    work, tokenizing = run.work, Tokenizing(**manifest.settings["tokenizing"])
    shards = [StoredShard(work.scratch / "kept", f"{k:06}", k) for k in range(len(files))]
    kept = Prepared(shards, tokenizing, Counts(pairs=manifest.counts["units"]), manifest.languages)
    profiles = [read_profile(own) if own else None for own in map(shipped_profile, kept.languages)]

    def gather() -> None:
        work.engine.map(_keep, tokenizing, zip(shards, files, strict=True), lambda: None)

    work.checkpoints.value("gathering the units", gather)
    with work.stages.within("glossary"):
        rounds = link_rounds(kept, LinkerSettings.of(Linking()), work, profiles, ([], []), {})
        lexicon, _ = link_and_list(rounds, shards, None, work.engine, work.stages)
    write_lexicon(run.out, lexicon, kept.languages)
    return len(lexicon)


def _keep(tokenizing: Tokenizing, task: tuple[StoredShard, tuple[AnyPath, AnyPath]]) -> None:
    shard, (links, verdicts) = task
    is_unit = pc.equal(read_table(verdicts, ["verdict"])["verdict"], OK)
    shard.write_rows(pairs := read_table(links, ["row", "source", "target"]).filter(is_unit))
    tokenize_shard(tokenizing, shard, pairs)
