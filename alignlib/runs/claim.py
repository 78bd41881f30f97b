"""An unfinished run's claim on its folder: whose work lies there, and whether it may be used."""

from contextlib import suppress
from typing import Any

from alignlib.errors import InputError
from alignlib.formats.files import read_json, write_json
from alignlib.runs.layout import CLAIM, WORK
from alignlib.runs.manifest import MANIFEST, VERSION, Job
from alignlib.storage.files import names_in, remove
from alignlib.storage.paths import AnyPath
from alignlib.version import __version__

_BEGUN = f"{WORK}/{MANIFEST}"  # by which version 1 owned its unfinished outputs


def _read(file: AnyPath) -> dict[str, Any]:
    with suppress(InputError):
        if file.is_file() and isinstance(values := read_json(file), dict):
            return values
    return {}


def job_in_progress(folder: AnyPath) -> Job | None:
    """Give the job that has finished some of its stages here, if that can be told."""
    if not names_in(folder / WORK / "checkpoints"):
        return None
    return (_read(folder / _BEGUN) or _read(folder / CLAIM)).get("job")


def has_leftovers(folder: AnyPath) -> bool:
    """Tell whether outputs may lie in the folder that no manifest names.

    Versions 1 and 2 wrote a first run's outputs in place, and a damaged run leaves its own.
    """
    claim = _read(folder / CLAIM)
    return bool(claim) and "version" not in claim


def disown(folder: AnyPath) -> None:
    """Note that the outputs are leftovers, before a damaged manifest is removed."""
    write_json(folder / CLAIM, {"job": {}})


def take(folder: AnyPath, job: Job, plan: str) -> None:
    """Claim the folder. Work that is there stays only if this release did it for this very plan."""
    claim = {"version": VERSION, "alignlib": __version__, "job": job, "plan": plan}
    # A stream cannot be compared with anything, so a run from one never resumes.
    if job["input"] is None or _read(folder / CLAIM) != claim:
        for name in (CLAIM, WORK):  # in this order, so that half-removed work is never used
            remove(folder / name)
        write_json(folder / CLAIM, claim)
