"""Finding the documents that a run has paired among today's files, wherever they now lie."""

from collections import defaultdict
from dataclasses import dataclass, field
from functools import partial
from itertools import compress

from alignlib.errors import InputError
from alignlib.formats.documents.pairing import KnownPairs, Pairing, TwoFiles
from alignlib.pipelines.sentences.half_changed import HalfChanged, is_misfit
from alignlib.pipelines.sentences.splitter import Splitter
from alignlib.runs.history import OTHER_WAY_ROUND, History
from alignlib.runs.ledger import Entry, FileMarks, State
from alignlib.runs.sources import hashed
from alignlib.runs.stored_text import StoredText
from alignlib.runs.work import Work
from alignlib.storage.inputs import Input, inodes_of
from alignlib.storage.paths import AnyPath


@dataclass
class EarlierPairs:
    """A run's pairs among today's files. `recall` comes first, and the other methods answer from it."""

    history: History
    work: Work
    _files: dict[AnyPath, Input] = field(default_factory=dict)
    _intact: dict[AnyPath, Entry] = field(default_factory=dict)  # files whose text is stored
    _pairs: dict[str, TwoFiles] = field(default_factory=dict)  # by entry

    def recall(self, sources: list[AnyPath], targets: list[AnyPath]) -> KnownPairs:
        self._files = {file: Input.of(file.name, [file]) for file in sources + targets}
        at_path = {source.paths[0]: file for file, source in self._files.items()}
        entries = self._entries()
        by_content = self._locate(entries, at_path)
        self._require_same_order(by_content, set(sources), set(targets))
        located = set(by_content.values())
        changed = {path: file for path, file in at_path.items() if file not in located}
        pairs = {}
        settled = set[AnyPath]()
        for name, entry in entries.items():
            intact = [by_content.get((name, side)) for side in (0, 1)]
            if entry.pair and entry.state != State.FAILED:
                self._intact.update((file, entry) for file in intact if file)
            pair = _todays_pair(entry, intact, changed)
            if pair:
                pairs[pair] = _how(entry)
            if pair and (all(intact) or entry.state != State.GONE):
                self._pairs[name] = pair
            elif entry.rows:
                settled.update(filter(None, intact))
        every = self.history.ledger.entries.values()
        paths = {path for entry in every for path in entry.paths}
        return KnownPairs(pairs, settled, paths, {_how(entry) for entry in every if entry.rows})

    def has_news(self, files: list[AnyPath]) -> bool:
        """Tell whether comparing these files could give other pairs than it did last time."""
        if not self._may_use_stored_text:
            return True
        return not all(file in self._intact or self._is_unused(file) for file in files)

    def stored_texts(self, files: list[AnyPath]) -> dict[AnyPath, StoredText]:
        """Give the stored rows of those files that need not be opened again."""
        intact = self._intact if self._may_use_stored_text else {}
        return {file: self.history.stored_text(intact[file]) for file in files if file in intact}

    def misfits(self, pairs: list[TwoFiles], splitter: Splitter) -> list[TwoFiles]:
        """Give those pairs that join a stored document to a text that is none of its own."""
        if not self.history.reads_alike:
            return []
        doubtful = [half_changed for files in pairs if (half_changed := self._half_changed(files))]
        are_known = [all(map(self._is_unused, pair.files)) for pair in doubtful]  # as misfits
        new = [pair for pair, is_known in zip(doubtful, are_known, strict=True) if not is_known]
        verdicts = self.work.each_input(partial(is_misfit, splitter), new)
        return [pair.files for pair in (*compress(doubtful, are_known), *compress(new, verdicts))]

    def displaced(self, pairing: Pairing) -> list[str]:
        """Name the entries whose documents are both here, and one has another counterpart now."""
        pairs = {(pair.source, pair.target) for pair in pairing.pairs}
        paired = {file for pair in pairs for file in pair if file in self._intact}
        return [
            name
            for name, pair in self._pairs.items()
            if pair not in pairs and not paired.isdisjoint(pair)
        ]

    @property
    def _may_use_stored_text(self) -> bool:
        return self.history.reads_alike and not self.history.is_retraining

    def _is_unused(self, file: AnyPath) -> bool:
        return self.history.is_unused(self._files[file])

    def _half_changed(self, files: TwoFiles) -> HalfChanged | None:
        """Give the pair if one file is stored and the other is new.

        A file that is written over in place is an edit, and so raises no doubt.
        """
        entries = [self._intact.get(file) for file in files]
        new_side = 1 if entries[0] else 0
        entry = entries[1 - new_side]
        if not entry or not entry.rows or entries[0] is entries[1]:
            return None
        inodes = (entry.place.inodes or "").split() if entry.place else []
        if inodes and inodes[new_side] == inodes_of([files[new_side]]):
            return None
        return HalfChanged(files, new_side, self.history.stored_text(entry))

    def _require_same_order(
        self, located: dict[tuple[str, int], AnyPath], sources: set[AnyPath], targets: set[AnyPath]
    ) -> None:
        """Refuse if the run's sources are today's targets, while the languages are as they were."""
        pairs = [(located.get((name, 0)), located.get((name, 1))) for name, _ in located]
        crossed = [first for first, second in pairs if first in targets and second in sources]
        in_order = any(first in sources and second in targets for first, second in pairs)
        if crossed and not in_order and self.history.asks_same_languages:
            raise InputError(f"{crossed[0]} {OTHER_WAY_ROUND}")

    def _entries(self) -> dict[str, Entry]:
        """Give the pairs of files, with the archived ones last."""
        entries = self.history.ledger.entries.items()
        pairs = [(name, entry) for name, entry in entries if len(entry.paths) == 2]
        return dict(sorted(pairs, key=lambda item: item[1].state == State.GONE))

    def _locate(
        self, entries: dict[str, Entry], at_path: dict[str, AnyPath]
    ) -> dict[tuple[str, int], AnyPath]:
        """Find the file that has the content of each entry's source (0) and target (1)."""
        located: dict[tuple[str, int], AnyPath] = {}
        missing: dict[tuple[str, int], FileMarks] = {}
        free = dict(self._files)
        for name, entry in entries.items():
            for side, marks in enumerate(entry.place.files() if entry.place else ()):
                file = at_path.get(marks.path)
                if file and file in free and free[file].stamp == marks.stamp:
                    located[name, side] = file
                    del free[file]
                elif entry.rows:
                    missing[name, side] = marks
        unknown = [file for file in free if missing and not self._is_unused(file)]
        by_sum = defaultdict(list)
        sums = self.work.each_input(hashed, [free[file] for file in unknown])
        for file, summed in zip(unknown, sums, strict=True):
            by_sum[(summed.sums or b"").hex()].append(file)
        for key, marks in missing.items():
            if files := by_sum[marks.sum]:
                unmoved = at_path.get(marks.path)
                located[key] = unmoved if unmoved and unmoved in files else files[0]
                files.remove(located[key])
        return located


def _todays_pair(
    entry: Entry, intact: list[AnyPath | None], changed: dict[str, AnyPath]
) -> TwoFiles | None:
    """Give the entry's two files, with any that has changed at its path standing in."""
    if not any(intact) and (entry.state == State.GONE or _how(entry) == "content"):
        return None  # nothing but their paths speaks for these two
    source, target = (
        file or changed.get(path) for file, path in zip(intact, entry.paths, strict=True)
    )
    return (source, target) if source and target else None


def _how(entry: Entry) -> str:
    return entry.pair.how if entry.pair else "name"
