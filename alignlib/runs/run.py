"""A run that is under way: its plan, where its stages write, and its finish."""

import platform
import time
from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace
from importlib import metadata

from alignlib.runs import ownership
from alignlib.runs.commit import Commit, staged_sizes
from alignlib.runs.finished import FinishedRun
from alignlib.runs.layout import STAGED, top_name
from alignlib.runs.ledger import Ledger
from alignlib.runs.manifest import Manifest
from alignlib.runs.plan import Outcome, Plan
from alignlib.runs.plan_text import report_replaced
from alignlib.runs.work import Work
from alignlib.storage.paths import AnyPath
from alignlib.version import __version__

_PACKAGES = ("numpy", "pyarrow", "numba", "icu4py", "anyascii")


@dataclass(frozen=True)
class Run:
    """An earlier run in the folder stays whole until this one is complete."""

    path: AnyPath
    shown: str  # the folder as the user named it
    plan: Plan
    work: Work
    corpus: list[str]  # as the user named it
    started: float  # by `time.perf_counter`

    @property
    def out(self) -> AnyPath:
        """The folder that results are written to."""
        return self.path / STAGED

    @property
    def stored(self) -> FinishedRun:
        """The earlier run, for a stage that the plan tells to use some of it."""
        assert self.plan.base
        return FinishedRun(self.path, self.plan.base)

    def record(self, outcomes: Mapping[str, Outcome]) -> Ledger:
        """Give the ledger once the plan's inputs are read, and say which stored rows go."""
        ledger = self.plan.ledger_after(outcomes)
        report_replaced(self.plan, outcomes)
        return ledger

    def completed(self, made: Manifest) -> Manifest:
        """Add what the run knows of itself to what its stages have made."""
        versions = {"python": platform.python_version(), "alignlib": __version__}
        return replace(
            made,
            job=self.plan.job,
            corpus=self.corpus,
            engine=self.work.engine.name,
            stages=self.work.stages.finished,
            seconds=round(time.perf_counter() - self.started, 2),
            versions=versions | {package: _version(package) for package in _PACKAGES},
        )

    def finish(self, made: Manifest, kept: Collection[str] = ()) -> None:
        """Commit the files in `out`, and those files or whole folders of the earlier run in `kept`."""
        staged = staged_sizes(self.path)
        kept = set(kept)
        before = self.plan.earlier.written if self.plan.earlier else {}
        staying = {name: size for name, size in before.items() if {name, top_name(name)} & kept}
        written = dict(sorted((staying | staged).items()))
        ours = ownership.files_of_runs(self.path, before)
        ownership.require_replaceable(self.path, staged, ours, self.shown)
        removed = sorted(ours - written.keys())
        ownership.set_aside_edited(self.path, {*staged, *removed}, before)
        commit = Commit(replace(self.completed(made), written=written), list(staged), removed)
        commit.begin(self.path)
        commit.finish(self.path)


def _version(package: str) -> str | None:
    try:
        return metadata.version(package)
    except metadata.PackageNotFoundError:
        return None
