"""The names in a run's folder, and whose they are."""

import re
from collections.abc import Collection

from alignlib.storage.files import names_in
from alignlib.storage.paths import AnyPath

REPORT, REJECTED = "report.html", "rejected.tsv"
DOCUMENTS, CORRECTIONS = "documents.tsv", "corrections-in-force.json"
CONFLICTS, SCREEN = "conflicts.tsv", "filter.parquet"
WORK = ".alignlib-work"  # all that an unfinished run needs in order to go on
STAGED = f"{WORK}/scratch/staged"  # results that wait until they can replace an earlier run's
CLAIM = f"{WORK}/claim.json"  # whose work it is
COMMIT = f"{WORK}/commit.json"

_ANY_JOBS = (
    r"links|model|shards|lexicon\.(tsv|parquet|tbx)|glossary\.(tsv|"
    r"xlsx|tbx)|(source|target)_profile\.toml"
)
_BY_COMMAND = {
    "sentences": r"beads|pairs|(documents|skipped|unaligned)\.tsv",
    "memory": (
        r"memory(-\d+)?\.tmx|verdicts|filter\.parquet|corrections-in-force\.json|(documents|rejected|"
        r"skipped|conflicts)\.tsv|report\.html"
    ),
}


def is_output(name: str, commands: Collection[str] | None = None) -> bool:
    """Of one of those commands, or of any."""
    own = (
        names for command, names in _BY_COMMAND.items() if commands is None or command in commands
    )
    return re.fullmatch("|".join([_ANY_JOBS, *own]), name) is not None


def outputs_in(folder: AnyPath, commands: Collection[str] | None) -> list[str]:
    """The names there that are these commands' to write."""
    return sorted(name for name in names_in(folder) if is_output(name, commands))


def shard_name(number: int) -> str:
    return f"{number:06}.parquet"
