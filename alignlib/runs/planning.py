"""Making the plan from the earlier manifest, the files found and the settings. No file is touched."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import chain, count
from pathlib import PurePath

from alignlib.errors import InputError
from alignlib.options import flag
from alignlib.runs import merging
from alignlib.runs.changes import Changes, reading_of
from alignlib.runs.identity import (
    Hint,
    Survey,
    Surveyed,
    file_names,
    find_successors,
    missed_entries,
)
from alignlib.runs.layout import shard_name
from alignlib.runs.ledger import Entry, Ledger, State
from alignlib.runs.manifest import VERSION, Job, Manifest
from alignlib.runs.plan import Cause, Drop, Mode, ModelSource, Plan, PlannedRead, Request
from alignlib.runs.plan_text import rows_by_name
from alignlib.runs.sources import HashedInput, Sources
from alignlib.storage.inputs import Input
from alignlib.version import __version__

GROWING_COMMANDS = ("align", "memory")
_OUTGROWN = 2  # a run learns again once it has over this many times the rows that it learned from


@dataclass(frozen=True)
class Facts:
    """All that a plan is made from, but for the mode."""

    request: Request
    job: Job  # the request's, with the digest of its input
    sources: Sources
    found: list[HashedInput]
    home: str  # the run's folder
    earlier: Manifest | None = None
    known: Mapping[Input, str] = field(default_factory=dict)  # see `identity.match_contents`
    hints: Mapping[Input, Mapping[str, Hint]] = field(default_factory=dict)
    survey: Survey = field(default_factory=Survey)
    lacks_outputs: bool = False  # someone has removed files that the stored rows can give again
    lacks_model: bool = False  # someone has removed the run's model

    @property
    def can_grow(self) -> bool:
        """Whether the earlier run's rows could stay beside those of these inputs."""
        if not (self.earlier and self.sources.are_files):
            return False
        return self.earlier.command == self.job["command"] in GROWING_COMMANDS


class _NoPlanError(Exception):
    """The earlier run cannot be dealt with in this mode. The message ends a sentence about it."""

    def __init__(self, cause: str, remedy: str = "") -> None:
        self.cause = cause
        self.remedy = remedy


def make_plan(facts: Facts, mode: Mode, shown: str) -> Plan:
    """Make the plan, or refuse with the remedies that would work. `shown` names the folder."""
    if facts.earlier is None:
        return _from_nothing(facts)
    planner = _Planner(facts, facts.earlier)
    try:
        return planner.plan(mode)
    except _NoPlanError as refusal:
        raise InputError(f"{shown} {refusal.cause}; {planner.advice(refusal)}") from None


def _from_nothing(facts: Facts, reads: Iterable[PlannedRead] | None = None) -> Plan:
    """Plan a run in which every input is read, and no stored row stays."""
    return Plan(
        job=facts.job,
        reading=reading_of(facts.job),
        reads=_named(list(map(PlannedRead, facts.found) if reads is None else reads), ()),
        ledger=Ledger(home=facts.home, unused=_unused(facts.sources)),
        model=ModelSource.GIVEN if facts.job.get("model") else ModelSource.TRAINED,
        earlier=facts.earlier,
    )


@dataclass(frozen=True)
class _Planner:
    """Plans for a folder that holds a finished run."""

    facts: Facts
    earlier: Manifest

    @cached_property
    def changes(self) -> Changes:
        return Changes.between(self.earlier, self.facts.job)

    @cached_property
    def missed(self) -> dict[str, Entry]:
        missed = missed_entries(self.earlier.ledger, self.facts.known)
        holds = self.facts.sources.holds
        return {name: entry for name, entry in missed.items() if entry.digest not in holds}

    @cached_property
    def successors(self) -> dict[str, Input]:
        facts = self.facts
        found = find_successors(
            self.earlier.ledger,
            facts.found,
            facts.hints,
            facts.survey.inputs,
            bool(self.changes.unfit),
        )
        names = (name for name in self.missed if name not in facts.sources.displaced)
        return {name: found[name] for name in names if name in found}

    @cached_property
    def dropped(self) -> dict[str, Drop]:
        """The entries whose rows go although they have no successor."""
        drops = dict.fromkeys(self.facts.survey.split, Drop.SPLIT)
        drops |= dict.fromkeys(self.facts.sources.displaced, Drop.PAIRED_ANEW)
        names = (name for name in self.missed if name not in self.successors)
        return {name: drops[name] for name in names if name in drops}

    @cached_property
    def archived(self) -> dict[str, Entry]:
        """The entries whose rows only the run still has."""
        replaced = {*self.successors, *self.dropped}
        return {name: entry for name, entry in self.missed.items() if name not in replaced}

    def plan(self, mode: Mode) -> Plan:
        if mode == Mode.OVERWRITE:
            return self._overwrite()
        if mode == Mode.REPEAT or not self.facts.can_grow:
            return self._repeat()
        if not self.earlier.ledger.entries and self.earlier.counts["rows"]:
            return self._grow_unlisted(mode)
        return self._grow(mode)

    def advice(self, refusal: _NoPlanError) -> str:
        """Word the remedies. A flag is advised only if its plan can be made, and loses no row."""
        remedies = [refusal.remedy] if refusal.remedy else []
        has_limit = "limit" in self.facts.job["settings"]
        flags = {Mode.RETRAIN: "--retrain"}
        if not has_limit:
            flags = {Mode.EXTEND: "--incremental", **flags}
        working = next((flags[mode] for mode in flags if self._allows(mode)), None)
        at_stake = self.archived if self.earlier.command in GROWING_COMMANDS else {}
        if not at_stake:
            remedies.append("give --overwrite to replace it")
        if working:
            remedies.append(f"give {working} to keep its rows")
        advice = f"{', '.join(remedies)}, or use another -o" if remedies else "use another -o"
        if at_stake and not refusal.remedy:
            advice += f" (--overwrite would drop the rows of {rows_by_name(at_stake, most=3)})"
        return advice

    def _allows(self, mode: Mode) -> bool:
        try:
            self.plan(mode)
        except _NoPlanError:
            return False
        return True

    def _refuse_unless_only(self, *allowed: str) -> None:
        if parts := [part for part in self.changes.parts if part not in allowed]:
            raise _NoPlanError(f"holds a run with different {', '.join(parts)}")

    def _overwrite(self) -> Plan:
        has_rows = {"links", "shards"} & {*self.earlier.outputs}
        known = self.facts.known if has_rows else {}
        reads = [
            PlannedRead(source, replaces=(known[source.input],) if source.input in known else ())
            for source in self.facts.found
        ]
        is_same_input = "input" not in self.changes.parts  # version 1 may have no other digests
        dropped = {
            name: Drop.OVERWRITTEN
            for name, entry in self.missed.items()
            if has_rows and (entry.state == State.GONE or not is_same_input)
        }
        return replace(_from_nothing(self.facts, reads), dropped=dropped)

    def _repeat(self) -> Plan:
        """Corrections cost a memory no row, so they need no flag."""
        allowed = ["corrections"] if self.earlier.command == "memory" else []
        if self.earlier.version < 3 and self.changes.filters == ["own"]:
            allowed.append("filters")  # those versions describe the same Python filter otherwise
        self._refuse_unless_only(*allowed)
        return self._keeping(
            {}, self.earlier.ledger, ModelSource.STORED, is_idle=not self.changes.parts
        )

    def _grow_unlisted(self, mode: Mode) -> Plan:
        """Plan for a run that lists no files, which can grow only if it has just today's rows."""
        if "input" in self.changes.parts:
            raise _NoPlanError("holds a run with different input, and does not list its files")
        return _from_nothing(self.facts) if mode == Mode.RETRAIN else self._repeat()

    def _grow(self, mode: Mode) -> Plan:
        job = self.facts.job
        changes = self.changes
        reads_all = changes.reading or "limit" in job["settings"]
        if self.archived and (changes.unfit or "limit" in job["settings"]):
            raise _NoPlanError(
                f"has rows that cannot be read again with the new {_flags(changes.unfit or ['limit'])}"
                f", as their files are gone: {rows_by_name(self.archived, most=3)}",
                "put those files back, make the new files fit the earlier settings",
            )
        if changes.learning and mode != Mode.RETRAIN and not (job["model"] or self._swaps_model):
            raise _NoPlanError(f"holds a run with different settings ({_flags(changes.learning)})")
        realigns_documents = (
            mode == Mode.RETRAIN and self.facts.sources.are_documents and not job["gold"]
        )
        reads = self._reads(bool(reads_all), realigns_documents)
        reason = f"{_flags(changes.reading)} changed" if changes.reading else None
        if reads_all and not self.archived:
            plan = _from_nothing(self.facts, reads)
            return replace(plan, needs_every_read=True, dropped=self.dropped, reason=reason)
        ledger = self._staying(reads)
        reason = reason or self._reason_to_learn(reads, ledger)
        if reason or mode == Mode.RETRAIN:
            model = ModelSource.GIVEN if job["model"] else ModelSource.TRAINED
        else:
            model = ModelSource.FOLDED if self.facts.request.folds else ModelSource.STORED
        has_news = bool(reads) or self._has_other_news(ledger)
        named = _named(reads, ledger.entries, self._entries)
        plan = self._keeping(named, ledger, model, is_idle=not has_news and mode == Mode.EXTEND)
        return replace(plan, dropped=self.dropped, doubled=self._doubled(reads), reason=reason)

    def _doubled(self, reads: list[PlannedRead]) -> list[str]:
        """Name the archived entries that are mostly read again, but stand beside no one input."""
        survey = self.facts.survey
        overlaps = (item for found in survey.inputs.values() for item in found.overlaps.items())
        resembled = {name for name, overlap in overlaps if overlap.is_large}
        doubled = resembled.union(survey.scattered).difference(read.beside for read in reads)
        return [name for name in self.archived if name in doubled]

    def _has_other_news(self, staying: Ledger) -> bool:
        """Tell whether the results would change, though no input is read."""
        return (
            any(entry.state == State.FAILED for entry in self._entries.values())
            or bool(self.dropped)
            or self.facts.lacks_model
            or any(part != "input" for part in self.changes.parts)
            or self._lists_other_documents(staying)
        )

    def _lists_other_documents(self, staying: Ledger) -> bool:
        """Tell whether documents.tsv would name other files than it does."""
        before = self.earlier.ledger
        is_renamed = any(
            file_names(entry.paths) != file_names(before.entries[name].paths)
            for name, entry in staying.entries.items()
            if before.entries[name].place
        )
        has_other_unpaired = file_names(staying.unused) != file_names(before.unused)
        return self.facts.sources.unpaired is not None and (is_renamed or has_other_unpaired)

    @property
    def _entries(self) -> dict[str, Entry]:
        return self.earlier.ledger.entries

    @property
    def _swaps_model(self) -> bool:
        return "model" in self.changes.parts

    @property
    def _was_raw(self) -> bool:
        return bool(self.earlier.settings.get("tokenizing", {}).get("tokenize"))

    @property
    def _is_raw_when_learning_anew(self) -> bool:
        """Tell whether a fresh run would tokenise. Gold links hold a run to its stored tokens."""
        job = self.facts.job
        if job["gold"] or "tokenize" in job["settings"]:  # the flag has the last word anyway
            return self._was_raw
        return self.facts.sources.is_raw or (self._was_raw and bool(self.archived))

    def _reads(self, reads_all: bool, realigns_documents: bool) -> list[PlannedRead]:
        facts = self.facts
        reading = reading_of(self.facts.job)
        predecessors = defaultdict(list)
        for name, successor in self.successors.items():
            predecessors[successor].append(name)
        reads = []
        for source in facts.found:
            known = facts.known.get(source.input)
            if known is None:
                reads.append(self._read_unknown(source, predecessors[source.input]))
            elif reads_all or self._entries[known].reading != reading:
                reads.append(PlannedRead(source, Cause.SETTINGS, (known,)))
            elif realigns_documents:
                reads.append(PlannedRead(source, Cause.REALIGNED, (known,)))
        return reads

    def _read_unknown(self, source: HashedInput, replaces: list[str]) -> PlannedRead:
        surveyed = self.facts.survey.inputs.get(source.input, Surveyed())
        shares = {name: overlap.of_old for name, overlap in surveyed.overlaps.items()}
        if replaces:
            overlaps = map(surveyed.overlaps.get, replaces)
            has_all = all(overlap and overlap.has_all for overlap in overlaps)
            return PlannedRead(
                source, Cause.GROWN if has_all else Cause.EDITED, (*replaces,), surveyed
            )
        hints = self.facts.hints.get(source.input, {})
        alike = (
            name
            for name in sorted(shares, key=shares.__getitem__, reverse=True)
            if name in self.archived
            and (surveyed.overlaps[name].is_large or hints.get(name) == Hint.PATH)
        )
        return PlannedRead(source, surveyed=surveyed, beside=next(alike, None))

    def _staying(self, reads: list[PlannedRead]) -> Ledger:
        """Give the ledger without the entries that are replaced, or are gone and have no rows."""
        facts = self.facts
        places = {
            facts.known[each.input]: each.place for each in facts.found if each.input in facts.known
        }
        replaced = {name for read in reads for name in read.replaces}
        entries = {}
        for name, entry in self._entries.items():
            if entry.state == State.FAILED:
                entry = replace(entry, skipped=())
            if name in places and name not in replaced:
                entries[name] = replace(entry, state=State.UNCHANGED, place=places[name])
            elif name in self.archived:
                sketch = facts.survey.sketches.get(name, entry.sketch)
                entries[name] = replace(entry, state=State.GONE, sketch=sketch)
        return Ledger(entries, self.earlier.ledger.next_row, facts.home, _unused(facts.sources))

    def _reason_to_learn(self, reads: list[PlannedRead], staying: Ledger) -> str | None:
        """Say why the stored model or filter will no longer do, if that is so."""
        job = self.facts.job
        if self._swaps_model:
            return "--model changed"
        if self.facts.lacks_model:
            return "the stored model is gone"
        if job["model"]:
            return f"{_flags(self.changes.learning)} changed" if self.changes.learning else None
        if reads and self._is_raw_when_learning_anew and not self._was_raw:
            return "raw text has come, so all rows are now split into words"
        rows = sum(entry.rows for entry in staying.entries.values())
        rows += sum(read.surveyed.rows for read in reads if read.surveyed)
        learned = self.earlier.learned_from
        # Gold links are for the first rows, and could not be used again without those.
        has_first_rows = any(entry.first_row == 0 for entry in staying.entries.values())
        if reads and rows > _OUTGROWN * learned and (has_first_rows or not job["gold"]):
            return f"the run has grown to about {rows:,} rows, and learned from {learned:,}"
        return None

    def _keeping(
        self, reads: dict[str, PlannedRead], ledger: Ledger, model: ModelSource, is_idle: bool
    ) -> Plan:
        """Plan a run in which the rows of this ledger stay."""
        facts = self.facts
        changes = self.changes
        plan = Plan(
            facts.job, reading_of(facts.job), reads, ledger, model, self.earlier, keeps_rows=True
        )
        if is_idle and not facts.lacks_outputs:
            return replace(plan, is_idle=True)
        aligns_stored_rows = plan.learns_anew or facts.request.withdraws_links
        judges_alike = (
            not changes.filters
            and "corrections" not in changes.parts
            and self.earlier.version == VERSION
            and self.earlier.versions.get("alignlib") == __version__
        )
        sizes = self._shard_sizes(ledger)
        group = merging.packed if aligns_stored_rows else merging.merged_where_it_pays
        return replace(
            plan,
            shards=group(sizes),
            order=_fresh_order(facts, reads, ledger) if plan.learns_anew else [],
            is_raw=self._is_raw_when_learning_anew if plan.learns_anew else self._was_raw,
            aligns_stored_rows=aligns_stored_rows,
            keeps_verdicts=judges_alike and not aligns_stored_rows,
        )

    def _shard_sizes(self, staying: Ledger) -> list[merging.ShardSize]:
        starts = self.earlier.shard_starts
        names = (f"links/{shard_name(number)}" for number in range(len(starts)))
        return merging.sizes_left(
            starts,
            [self.earlier.written.get(name, 0) for name in names],
            before=(entry.span for entry in self._entries.values()),
            after=(entry.span for entry in staying.entries.values()),
        )


def _fresh_order(facts: Facts, reads: Mapping[str, PlannedRead], staying: Ledger) -> list[str]:
    """Name the inputs in today's order, with each archived one where its path would stand."""
    names = {**facts.known, **{read.found.input: name for name, read in reads.items()}}
    paths = [PurePath(*source.paths[:1]).parts for source in facts.found]
    keys = {names[source.input]: (number, 1, ()) for number, source in enumerate(facts.found)}
    archived = {
        name: PurePath(*entry.paths[:1]).parts
        for name, entry in staying.entries.items()
        if name not in keys
    }
    places = {name: (bisect_left(paths, path), 0, path) for name, path in archived.items()} | keys
    return sorted(places, key=places.__getitem__)


def _flags(names: Iterable[str]) -> str:
    return ", ".join(map(flag, names))


def _unused(sources: Sources) -> dict[str, str]:
    return {file.paths[0]: file.stamp for file in sources.unused if file.paths and file.stamp}


def _named(
    reads: list[PlannedRead], staying: Collection[str], earlier: Mapping[str, Entry] | None = None
) -> dict[str, PlannedRead]:
    """Give each input a name that no other has. It may take that of an entry which it replaces."""
    earlier = earlier or {}
    # An entry that is replaced holds on to its name, since its input may prove unreadable.
    taken = {*staying, *(name for read in reads for name in read.replaces if name in earlier)}
    named = {}
    for read in reads:
        source = read.found
        holder = earlier.get(source.input.name)
        # An alias tells files in different places apart, but not two that had the same path.
        labels = source.labels[:1] if holder and holder.paths == source.paths else source.labels
        inherited = [name for name in read.replaces if name in earlier]
        numbered = (f"{source.input.name}-{number}" for number in count(2))
        choices = chain(labels, numbered)
        name = next(name for name in choices if name in inherited or name not in taken)
        taken.add(name)
        named[name] = read
    return named
