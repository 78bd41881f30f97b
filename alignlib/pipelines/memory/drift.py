"""Noticing that a night's rows are unlike those that the stored model and filter have learned from."""

import logging

from alignlib.pipelines.memory.filters import LOW_SCORE
from alignlib.runs.manifest import FunnelStep

log = logging.getLogger(__name__)

_FEWEST_ROWS = 200
# The new rows' share of low scores may be this many times the stored rows', with the margin on top.
_TOLERATED_RATIO = 2.0
_TOLERATED_MARGIN = 0.02


def warn_of_drift(before: list[FunnelStep], now: list[FunnelStep]) -> None:
    """Warn if far more of the new rows score low than of the earlier ones."""
    old_rows, old_low = _rows_and_low_scores(before)
    all_rows, all_low = _rows_and_low_scores(now)
    new_rows = all_rows - old_rows
    if min(old_rows, new_rows) < _FEWEST_ROWS:
        return
    old_share = old_low / old_rows
    new_share = (all_low - old_low) / new_rows
    if new_share > _TOLERATED_RATIO * old_share + _TOLERATED_MARGIN:
        log.warning(
            "%s of the new rows score low, against %s of the earlier ones; "
            "if they are sound, but on another subject, --retrain learns their words",
            f"{new_share:.1%}",
            f"{old_share:.1%}",
        )


def _rows_and_low_scores(funnel: list[FunnelStep]) -> tuple[int, int]:
    low_scores = sum(step["dropped"].get(LOW_SCORE, 0) for step in funnel)
    return (funnel[0]["in"] if funnel else 0), low_scores
