"""How a job's settings differ from those of the job that made a run, and what each change touches."""

from dataclasses import dataclass, fields
from typing import Any

from alignlib.options import MemoryFiles, Reading
from alignlib.runs.manifest import Job, Manifest, fingerprint
from alignlib.text.languages import matches

_READING = {spec.name for spec in fields(Reading)}
_OF_FILES = {spec.name for spec in fields(MemoryFiles)}
_LANGUAGES = ("source_lang", "target_lang")
# These say how to get at a file's text, but not which text makes a row. So the rows that were read
# without them are as good as any.
_HARMLESS = {
    *("input_format", "delimiter", "encoding", "source_encoding", "target_encoding"),
    *("pair_by", "sentence_method", "classifier", "keep_other_languages"),
}


def reading_settings(job: Job) -> dict[str, Any]:
    """Give the settings that decide which rows an input gives, by the names of their flags."""
    settings = {name: value for name, value in job["settings"].items() if name in _READING}
    if sentences := job.get("sentences"):
        settings |= sentences | {"documents": True}
        settings["sentence_method"] = settings.pop("method")
    return {name: value for name, value in sorted(settings.items()) if value is not None}


def reading_of(job: Job) -> str:
    """Give the fingerprint by which the ledger knows how an input was read."""
    return fingerprint(reading_settings(job))[:16]


@dataclass(frozen=True)
class Changes:
    """The lists hold the names of flags."""

    parts: list[str]  # of the job's description, such as input, settings or filters
    reading: list[str]
    unfit: list[str]  # those of `reading` that the stored rows contradict
    learning: list[str]  # how words are tokenised, learned and linked
    filters: list[str]

    @staticmethod
    def between(earlier: Manifest, job: Job) -> "Changes":
        before = earlier.job
        reading = _differing(reading_settings(before), reading_settings(job))
        learning = _differing(before["settings"], job["settings"])
        filters = _differing(before.get("filters", {}), job.get("filters", {}))
        parts = differing_parts(before, job)
        return Changes(
            parts,
            reading,
            unfit=[name for name in reading if not _fits(name, job, earlier)],
            learning=[name for name in learning if name not in _READING]
            + [name for name in ("dictionary", "gold") if name in parts],
            filters=[name for name in filters if name not in _OF_FILES],
        )


def differing_parts(before: Job, job: Job) -> list[str]:
    """Name the parts in which two jobs differ. A stream differs from everything."""
    parts = [name for name in job if before.get(name) != job[name]]
    return list(dict.fromkeys(["input", *parts])) if job["input"] is None else parts


def _differing(before: dict[str, Any], now: dict[str, Any]) -> list[str]:
    return sorted(name for name in {*before, *now} if before.get(name) != now.get(name))


def _fits(name: str, job: Job, earlier: Manifest) -> bool:
    """Tell whether rows that were read without this changed setting may stay beside new ones."""
    if name not in _LANGUAGES:
        return name in _HARMLESS
    asked = job["settings"].get(name)
    stored = earlier.languages[_LANGUAGES.index(name)]
    return not (asked and stored) or matches(asked, stored)
