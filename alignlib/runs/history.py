"""What an earlier run knows of the inputs, which spares opening those that have not changed."""

from dataclasses import dataclass
from functools import cached_property
from pathlib import PurePath

from alignlib.errors import InputError
from alignlib.formats.pairs.detect import PARALLEL
from alignlib.formats.pairs.parts import NO_PAIRS
from alignlib.runs.changes import reading_of, reading_settings
from alignlib.runs.finished import FinishedRun
from alignlib.runs.ledger import Entry, Ledger, State
from alignlib.runs.manifest import Job
from alignlib.runs.stored_text import StoredText
from alignlib.storage.inputs import Input
from alignlib.storage.paths import AnyPath, base_of
from alignlib.text.languages import Languages

OTHER_WAY_ROUND = (
    "is on the other side in the run; give the source and the target in the earlier order, "
    "or use another -o"
)


@dataclass(frozen=True)
class History:
    run: FinishedRun  # one that is to grow
    job: Job  # today's
    is_retraining: bool = False

    @property
    def ledger(self) -> Ledger:
        return self.run.manifest.ledger

    @cached_property
    def reads_alike(self) -> bool:
        return self._reading == reading_of(self.run.manifest.job)

    @property
    def asks_same_languages(self) -> bool:
        before = reading_settings(self.run.manifest.job)
        now = reading_settings(self.job)
        return all(before.get(name) == now.get(name) for name in ("source_lang", "target_lang"))

    @property
    def languages(self) -> Languages:
        """The run's languages, unless the flags for them have changed."""
        return self.run.manifest.languages if self.asks_same_languages else (None, None)

    def require_same_order(self, source: AnyPath, target: AnyPath) -> None:
        """Refuse if the run took sources from `target` and targets from `source`."""
        if source == target or not self.asks_same_languages:
            return
        pairs = [entry.paths for entry in self.ledger.entries.values() if len(entry.paths) == 2]
        in_order = any(_is_in(source, first) and _is_in(target, second) for first, second in pairs)
        crossed = any(_is_in(target, first) and _is_in(source, second) for first, second in pairs)
        if crossed and not in_order:
            raise InputError(f"{source} {OTHER_WAY_ROUND}")

    def may_be_empty(self, root: AnyPath) -> bool:
        """Tell whether the run took input there, so that finding none now is no mistake."""
        paths = (path for entry in self.ledger.entries.values() for path in entry.paths)
        is_named = str(root) in self.run.manifest.corpus
        return is_named or any(_is_in(root, path) for path in paths)

    def is_unused(self, file: Input) -> bool:
        """Tell whether the run found no use for this very file, and would not now."""
        stamp = self.ledger.unused.get(str(file.files[0]))
        return self.reads_alike and stamp is not None and stamp == file.stamp

    def format_of(self, source: Input) -> str | None:
        """Give the format of corpus files that have not changed, or else None."""
        if self.is_unused(source):
            return NO_PAIRS
        entry = self._by_marks.get(_marks(source.paths, source.stamp))
        if not entry:
            return None
        if entry.format:
            return entry.format
        if entry.paths != source.paths or "limit" in self.job["settings"]:
            return None
        # Earlier versions did not record it. These files will not be read, so their kind will do.
        return PARALLEL if len(source.files) == 2 else self._plain_format

    def format_if_emptied(self, source: Input) -> str | None:
        """Give a format in which a file of no bytes has no rows, if an input was there last time."""
        if source.size or source.paths not in self._present_paths:
            return None
        return self._plain_format

    def stored_text(self, entry: Entry) -> StoredText:
        return StoredText.of(entry, self._links, self.run.manifest.shard_starts)

    @property
    def _plain_format(self) -> str:
        return "tsv" if self.run.manifest.settings["tokenizing"]["tokenize"] else "text"

    @cached_property
    def _present_paths(self) -> set[tuple[str, ...]]:
        """The paths of the inputs that the last run found."""
        entries = self.ledger.entries.values()
        return {entry.paths for entry in entries if entry.state != State.GONE}

    @cached_property
    def _links(self) -> list[AnyPath]:
        return self.run.links()

    @cached_property
    def _reading(self) -> str:
        return reading_of(self.job)

    @cached_property
    def _by_marks(self) -> dict[tuple[str | None, ...], Entry]:
        return {
            _marks(entry.paths, entry.place.stamp): entry
            for entry in self.ledger.entries.values()
            if entry.place and entry.place.stamp and entry.reading == self._reading
        }


def _is_in(root: AnyPath, path: str) -> bool:
    return f"{path}/".startswith(f"{base_of(root)}/")


def _marks(paths: tuple[str, ...], stamp: str | None) -> tuple[str | None, ...]:
    """Leave out the folders, since an object keeps its ETag when it moves to another prefix."""
    return stamp, *(PurePath(path).name for path in paths)
