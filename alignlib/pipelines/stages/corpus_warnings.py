"""What the user is told about a corpus, once it has been read."""

import logging
from collections.abc import Callable

from alignlib.formats.pairs.corpus import Corpus
from alignlib.formats.stored.results import SKIP_REASONS
from alignlib.pipelines.stages.tokenizing import Tally
from alignlib.runs.manifest import SkippedRows
from alignlib.text.languages import Languages
from alignlib.text.shift import Shift

log = logging.getLogger(__name__)

_RAW_SHARE = 0.3  # of the pairs, that look untokenised
_MOST_SHOWN = 3  # skipped rows of each kind


def warn_if_raw(tally: Tally, corpus: Corpus) -> None:
    if tally.raw_looking > _RAW_SHARE * tally.pairs:
        log.warning(
            "%s looks like raw text, but is taken as already tokenised; "
            "give --tokenize to split it into words",
            corpus.name,
        )


def report_skipped_rows(tally: Tally, place_of: Callable[[int], str]) -> dict[str, SkippedRows]:
    """Warn of the skipped rows, and list them by reason for the manifest."""
    skipped: dict[str, SkippedRows] = {}
    for reason, count in tally.skipped.items():
        if reason == "unaligned":  # no fault of a file, and listed elsewhere
            skipped[reason] = {"rows": count, "first": []}
            continue
        places = list(map(place_of, tally.examples[reason]))
        skipped[reason] = {"rows": count, "first": places}
        shown = "; ".join(places[:_MOST_SHOWN]) + ("; ..." if count > _MOST_SHOWN else "")
        log.warning(
            "skipped %s of the rows because %s: %s", f"{count:,}", SKIP_REASONS[reason], shown
        )
    return skipped


def warn_of_shift(shift: Shift, place: str) -> None:
    if shift.lag is None:
        how = "their lengths no longer go together"
    else:
        direction = "later" if shift.lag > 0 else "earlier"
        how = f"each source seems to go with the target {abs(shift.lag)} {direction}"
    log.warning("the two sides look shifted from about %s on: %s", place, how)


def warn_of_new_labels(before: Languages, now: Languages, corpus: Corpus) -> None:
    """Warn if a language that only the new files state is taken for the stored rows' too."""
    sides = zip(("sources", "targets"), before, now, corpus.reading.languages, strict=True)
    for side, stored, language, asked in sides:
        if language and not (stored or asked):
            log.warning(
                "the stored %s state no language, and are now taken for %s, as in %s",
                *(side, language, corpus.name),
            )
