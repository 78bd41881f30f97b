"""Keeping a memory's glossary and lexicon up to date with its units."""

import logging

from alignlib.formats.exports.glossary import GLOSSARY_FILES, OMEGAT_GLOSSARY
from alignlib.formats.exports.lexicon import LEXICON_FILES
from alignlib.pipelines.glossary.corpus import LinkedCorpus
from alignlib.pipelines.glossary.job import make_glossary
from alignlib.runs.finished import FinishedRun
from alignlib.runs.manifest import Counts, Manifest
from alignlib.runs.run import Run
from alignlib.terms.translations import Pair

log = logging.getLogger(__name__)

ALWAYS_ANEW = 100_000  # units up to which every increment makes the glossary again
_MOST_BEHIND = 0.1  # beyond those: the share of the units that may come or go before it does

FILES = [*LEXICON_FILES, *GLOSSARY_FILES, OMEGAT_GLOSSARY]


def update_glossary(
    manifest: Manifest, units: LinkedCorpus, verdicts: dict[Pair, bool], run: Run
) -> tuple[Counts, list[str]]:
    """Write the files, or keep the earlier run's. Returns their counts, and any that are kept."""
    if run.plan.keeps_verdicts and units.rows > ALWAYS_ANEW and _has_glossary(run.stored):
        behind = _rows_behind(manifest, run.stored.manifest)
        if behind < _MOST_BEHIND * units.rows:
            log.info("the glossary is %s rows behind, too few to make it again", f"{behind:,}")
            stored = run.stored.manifest.counts
            counts = Counts(
                link_types=stored["link_types"], terms=stored["terms"], glossary_behind=behind
            )
            return counts, FILES

    def write() -> Counts:
        with run.work.stages.within("glossary"):
            glossary = make_glossary(units, verdicts, run.work)
            with run.work.stages.run("write"):
                glossary.write(run.out, manifest.languages)
        return glossary.counts

    return run.work.checkpoints.value("the glossary", write), []


def _has_glossary(run: FinishedRun) -> bool:
    return "glossary" in run.manifest.outputs and all(run.file(name).is_file() for name in FILES)


def _rows_behind(manifest: Manifest, earlier: Manifest) -> int:
    """Count the rows that have come or gone since the glossary was made."""
    gone = sum(end - start for start, end in manifest.ledger.dropped_since(earlier.ledger))
    come = manifest.counts["rows"] - earlier.counts["rows"] + gone
    return earlier.counts.get("glossary_behind", 0) + come + gone
