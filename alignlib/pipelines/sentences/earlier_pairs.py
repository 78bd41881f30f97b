"""Finding the documents that a run has paired among today's files, wherever they now lie."""

from collections import defaultdict
from dataclasses import dataclass, field

from alignlib.formats.documents.pairing import KnownPairs, Pairing
from alignlib.runs.history import History
from alignlib.runs.ledger import Entry, FileMarks, State
from alignlib.runs.sources import hashed
from alignlib.runs.stored_text import StoredText
from alignlib.runs.work import Work
from alignlib.storage.inputs import Input
from alignlib.storage.paths import AnyPath


@dataclass
class EarlierPairs:
    """`recall` is called first, and fills in what the other methods answer from."""

    history: History
    work: Work
    _files: dict[AnyPath, Input] = field(default_factory=dict)
    _intact: dict[AnyPath, Entry] = field(default_factory=dict)  # files whose text is stored
    _pairs: dict[str, tuple[AnyPath, AnyPath]] = field(default_factory=dict)  # by entry

    def recall(self, files: list[AnyPath]) -> KnownPairs:
        self._files = {file: Input.of(file.name, [file]) for file in files}
        at_path = {source.paths[0]: file for file, source in self._files.items()}
        entries = self._entries()
        by_content = self._locate(entries, at_path)
        pairs, settled = {}, set[AnyPath]()
        located = set(by_content.values())
        for name, entry in entries.items():
            intact = [by_content.get((name, side)) for side in (0, 1)]
            if entry.pair and entry.state != State.FAILED:
                self._intact.update((file, entry) for file in intact if file)
            edited = [
                at_path.get(path) if entry.state != State.GONE else None for path in entry.paths
            ]
            source, target = (
                file or (other if other not in located else None)
                for file, other in zip(intact, edited, strict=True)
            )
            if source and target:
                self._pairs[name] = source, target
                pairs[source, target] = _how(entry)
            elif entry.rows:
                settled.update(filter(None, intact))
        every = self.history.ledger.entries.values()
        paths = {path for entry in every for path in entry.paths}
        return KnownPairs(pairs, settled, paths, {_how(entry) for entry in every if entry.rows})

    def has_news(self, files: list[AnyPath]) -> bool:
        """Tell whether comparing these files could give other pairs than it did last time."""
        if not self._may_use_stored_text:
            return True
        return not all(
            file in self._intact or self.history.is_unused(self._files[file]) for file in files
        )

    def stored_texts(self, files: list[AnyPath]) -> dict[AnyPath, StoredText]:
        """Give the stored rows of those files that need not be opened again."""
        intact = self._intact if self._may_use_stored_text else {}
        return {file: self.history.stored_text(intact[file]) for file in files if file in intact}

    def displaced(self, pairing: Pairing) -> list[str]:
        """Name the entries whose documents are both here, and one has another counterpart now."""
        pairs = {(pair.source, pair.target) for pair in pairing.pairs}
        paired = {file for pair in pairs for file in pair}
        return [
            name
            for name, pair in self._pairs.items()
            if pair not in pairs and not paired.isdisjoint(pair)
        ]

    @property
    def _may_use_stored_text(self) -> bool:
        return self.history.reads_alike and not self.history.is_retraining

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
        unknown = [file for file in free if missing and not self.history.is_unused(free[file])]
        by_sum = defaultdict(list)
        sums = self.work.each_input(hashed, [free[file] for file in unknown])
        for file, found in zip(unknown, sums, strict=True):
            by_sum[(found.sums or b"").hex()].append(file)
        for key, marks in missing.items():
            if files := by_sum[marks.sum]:
                unmoved = at_path.get(marks.path)
                located[key] = unmoved if unmoved and unmoved in files else files[0]
                files.remove(located[key])
        return located


def _how(entry: Entry) -> str:
    return entry.pair.how if entry.pair else "name"
