"""An unfinished run's claim on its folder: whose work lies there, and whether it may be used."""

from contextlib import suppress
from typing import Any

from alignlib.errors import InputError
from alignlib.formats.files import read_json, write_json
from alignlib.runs.layout import CLAIM, WORK, outputs_in
from alignlib.runs.manifest import MANIFEST, Job
from alignlib.storage.files import names_in, remove
from alignlib.storage.paths import AnyPath

_BEGUN = f"{WORK}/{MANIFEST}"  # by which version 1 owned its unfinished outputs


def _read(file: AnyPath) -> dict[str, Any]:
    with suppress(InputError):
        if file.is_file() and isinstance(values := read_json(file), dict):
            return values
    return {}


def claimant(folder: AnyPath) -> Job | None:
    """The job that has begun here. Empty if that cannot be told."""
    if not (folder / WORK).is_dir():
        return None
    job: Job = (_read(folder / _BEGUN) or _read(folder / CLAIM)).get("job", {})
    return job


def holds(folder: AnyPath, claim: dict[str, Any]) -> bool:
    return _read(folder / CLAIM) == claim


def give_up(folder: AnyPath, owner: Job, with_outputs: bool) -> None:
    """Remove the work, and perhaps the outputs. If this breaks off, they are still `owner`'s."""
    write_json(folder / CLAIM, {"job": owner})
    commands = [owner["command"]] if "command" in owner else None
    for name in outputs_in(folder, commands) if with_outputs else ():
        remove(folder / name)
    for name in names_in(folder / WORK) - {(folder / CLAIM).name}:
        remove(folder / WORK / name)
