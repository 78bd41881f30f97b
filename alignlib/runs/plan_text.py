"""A plan in words: all of it for `--dry-run`, and its news for the log."""

import logging
from collections.abc import Iterable, Iterator, Mapping

from alignlib.options import flag
from alignlib.runs.ledger import Entry, State
from alignlib.runs.plan import Cause, Drop, ModelSource, Outcome, Plan, PlannedRead
from alignlib.text.plurals import counted

log = logging.getLogger(__name__)

_MOST_LISTED = 20  # inputs in a message about rows that are only renewed
_DOUBLED = (
    "the new files have most of the text of these, but not all, so their stored rows stay too"
)


def rows_by_name(entries: Mapping[str, Entry], most: int | None = None) -> str:
    """List entries as in `a.tsv (60 rows), b.tsv (1 row)`."""
    listed = [f"{name} ({_rows(entry.rows)})" for name, entry in entries.items()][:most]
    more = len(entries) - len(listed)
    return ", ".join(listed) + (f" and {more:,} more" if more else "")


def _rows(count: int) -> str:
    return counted(count, "row")


def _stored(plan: Plan, names: Iterable[str]) -> dict[str, Entry]:
    entries = {name: plan.stored_entry(name) for name in names}
    return {name: entry for name, entry in entries.items() if entry.rows}


def announce(plan: Plan) -> None:
    """Log what the user may not expect of the plan, before any of it is carried out."""
    for why in Drop:
        if names := [name for name, drop in plan.dropped.items() if drop == why]:
            log.warning("%s: %s", why, rows_by_name(_stored(plan, names)))
    for read in plan.reads.values():
        if read.beside:
            log.warning("%s is %s", read.found.input.shown, _taken_for_another(plan, read.beside))
    if plan.doubled:
        log.warning("%s: %s", _DOUBLED, rows_by_name(_stored(plan, plan.doubled)))
    if plan.reason:
        log.warning("%s", _learning(plan))
    if lapsed := _lapsed_filters(plan):
        log.warning("%s", lapsed)


def _lapsed_filters(plan: Plan) -> str | None:
    """Say which filters the stored rows were judged with that this job lacks, if any."""
    before = plan.base.job.get("filters", {}) if plan.base else {}
    lapsed = before.keys() - plan.job.get("filters", {}).keys()
    if not lapsed:
        return None
    flags = sorted("your own filters" if name == "own" else flag(name) for name in lapsed)
    listed = ", ".join(flags)
    return f"the last run had {listed}; this one has not, which holds for the stored rows too"


def _taken_for_another(plan: Plan, name: str) -> str:
    rows = plan.stored_entry(name).rows
    return f"taken for another input, so the {rows:,} rows of the earlier {name} stay"


def _learning(plan: Plan) -> str:
    action = {
        ModelSource.TRAINED: "retraining on all rows" if plan.earlier else "training on all rows",
        ModelSource.GIVEN: "aligning all rows with --model",
        ModelSource.STORED: "keeping the stored model",
        ModelSource.FOLDED: "folding the new rows into the stored model",
    }[plan.model]
    return f"{action}, because {plan.reason}" if plan.reason else action


def report_replaced(plan: Plan, outcomes: Mapping[str, Outcome]) -> None:
    """Name and count the stored rows that go, now that it is known what takes their place."""
    by_cause: dict[Cause, dict[str, Entry]] = {cause: {} for cause in Cause}
    unreadable: dict[str, Entry] = {}
    for name, read in plan.reads.items():
        stored = _stored(plan, read.replaces)
        outcome = outcomes[name]
        if outcome.has_failed:
            unreadable |= stored
        elif read.cause in (Cause.EDITED, Cause.GROWN):
            _report_change(read, stored, outcome.rows)
        else:
            by_cause[read.cause] |= stored
    if stored := by_cause[Cause.SETTINGS]:
        log.warning("read again with the new settings, in place of: %s", rows_by_name(stored))
    if stored := by_cause[Cause.REALIGNED]:
        log.info("aligned again, in place of: %s", rows_by_name(stored, _MOST_LISTED))
    if unreadable and not plan.keeps_rows:
        log.warning(
            "--overwrite drops the stored rows of files that it cannot read again: %s",
            rows_by_name(unreadable),
        )


def _report_change(read: PlannedRead, stored: Mapping[str, Entry], rows: int) -> None:
    shown = read.found.input.shown
    old = rows_by_name(stored)
    has_fewer = rows < sum(entry.rows for entry in stored.values())
    if not rows:
        log.warning("%s now has no text, so the stored rows of %s are dropped", shown, old)
    elif read.cause == Cause.EDITED:
        log.warning("%s has changed, and its %s replace those of %s", shown, _rows(rows), old)
    else:
        level = logging.WARNING if has_fewer else logging.INFO
        log.log(level, "%s has all the text of %s, which its %s replace", shown, old, _rows(rows))


def plan_lines(plan: Plan, outputs: list[str]) -> Iterator[str]:
    """Describe the plan, with a line for each input that has news and then one for each stage."""
    for read in plan.reads.values():
        yield _line(read.cause, read.found.input.shown + _about_read(plan, read))
    for name, entry in _stored(plan, plan.dropped).items():
        yield _line("dropped", f"{name}: {_rows(entry.rows)}; {plan.dropped[name]}")
    for name in plan.doubled:
        yield _line("doubled", f"{name}: {_DOUBLED}")
    yield from _staying_lines(plan)
    if plan.is_idle:
        yield _line("results", "nothing is new, so they stay as they are")
        return
    yield _line("model", _learning(plan))
    if merged := [group for group in plan.shards if len(group) > 1]:
        yield _line("shards", f"merging {sum(map(len, merged)):,} into {len(merged):,}")
    if "verdicts" in outputs:
        yield _line(
            "filters", "judging the new rows" if plan.keeps_verdicts else "judging all rows"
        )
    if lapsed := _lapsed_filters(plan):
        yield _line("flags", lapsed)
    yield _line("outputs", ", ".join(outputs))


def _line(label: str, text: str) -> str:
    return f"{label:<14}{text}"


def _about_read(plan: Plan, read: PlannedRead) -> str:
    remarks = []
    if read.surveyed:
        fault = read.surveyed.fault
        remarks.append(
            f"cannot be read ({fault})" if fault else f"about {_rows(read.surveyed.rows)}"
        )
    if stored := _stored(plan, read.replaces):
        remarks.append(f"replaces {rows_by_name(stored)}")
    if read.beside:
        remarks.append(_taken_for_another(plan, read.beside))
    return f": {'; '.join(remarks)}" if remarks else ""


def _staying_lines(plan: Plan) -> Iterator[str]:
    unchanged = []
    archived = []
    for name, entry in plan.ledger.entries.items():
        before = plan.stored_entry(name)
        if entry.state == before.state == State.GONE:
            archived.append(entry.rows)
        elif entry.state == State.GONE:
            yield _line("gone", f"{name}: keeps its {_rows(entry.rows)}")
        elif before.place and entry.paths != before.paths:
            place = " and ".join(entry.paths)
            yield _line("moved", f"{name} to {place}: keeps its {_rows(entry.rows)}")
        else:
            unchanged.append(entry.rows)
    for label, rows in (("unchanged", unchanged), ("archived", archived)):
        if rows:
            inputs = counted(len(rows), "input")
            yield _line(label, f"{inputs} with {_rows(sum(rows))}")
