"""Reading documents and splitting them into sentences. One that fails is listed, and no more."""

import logging
import re
from dataclasses import dataclass, replace
from typing import Any

import pyarrow as pa

from alignlib.errors import InputError
from alignlib.options import Splitting
from alignlib.pipelines.sentences.collection import Bundle, Collection
from alignlib.pipelines.sentences.shards import SENTENCES, DocumentShard
from alignlib.pipelines.sentences.splitter import Sentence, Splitter
from alignlib.runs.ledger import UNREADABLE, Skipped
from alignlib.runs.work import Work
from alignlib.storage.paths import as_text
from alignlib.storage.s3_client import ForbiddenError
from alignlib.text.languages import Languages

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Split:
    """A collection in scratch files."""

    shards: list[DocumentShard]  # those that have sentences
    documents: list[list[str]]  # the part and the name of each that was read, in order
    skipped: list[tuple[str, Skipped]]  # the others, each with its part
    languages: Languages
    sentences: list[int]  # by side
    characters: list[int]


def split_collection(collection: Collection, splitter: Splitter, work: Work) -> Split:
    folder = work.scratch / "documents"

    def split() -> dict[str, Any]:
        with work.stages.run("read and split") as stage:
            bundles, languages = collection.bundles(work)
            tasks = [(DocumentShard(folder, f"{k:06}"), own) for k, own in enumerate(bundles)]
            shared = replace(splitter, languages=languages, encoding=collection.reading.encoding)
            found = work.engine.map(_split_shard, shared, tasks, stage.tick)
            stage.facts["documents"] = sum(len(own["documents"]) for own in found)
        return {"shards": found, "languages": languages}

    stored = work.checkpoints.value("splitting", split)
    found, (source, target) = stored["shards"], stored["languages"]
    for note in [note for own in found for note in own["notes"]][:10]:
        log.warning("%s", note)
    sentences, characters = (
        [sum(own[key][k] for own in found) for k in (0, 1)] for key in ("sentences", "characters")
    )
    return Split(
        [DocumentShard(folder, f"{k:06}") for k, own in enumerate(found) if own["documents"]],
        [row for own in found for row in own["documents"]],
        [(part, Skipped(*map(as_text, row))) for own in found for part, *row in own["skipped"]],
        (source, target),
        sentences,
        characters,
    )


def _split_shard(splitter: Splitter, task: tuple[DocumentShard, Bundle]) -> dict[str, Any]:
    splitting, (shard, bundle) = splitter.splitting, task
    found: dict[str, list[Any]] = {"documents": [], "skipped": [], "notes": []}
    rows: tuple[list[tuple[Any, ...]], ...] = ([], [])
    first_section = 0
    for part, name, both in bundle.load():
        try:
            sides = [splitter.sentences(own, side) for side, own in enumerate(both)]
        except (InputError, ForbiddenError) as error:
            found["skipped"].append([part, name, UNREADABLE, str(error)])
            continue
        if not all(sides):
            empty = both[bool(sides[0])]
            place = f"its {'target' if sides[0] else 'source'}" if isinstance(empty, str) else empty
            found["skipped"].append([part, name, "empty", f"{place} has no text"])
            continue
        sections = [_sections(side, splitting) for side in sides]
        if (e := sections[0][-1] + 1) != (f := sections[1][-1] + 1):
            found["notes"].append(
                f"{name}: {e} sections against {f}, so --sections is not used there"
            )
            sections = [[0] * len(side) for side in sides]
        for own, side, numbers in zip(rows, sides, sections, strict=True):
            own += [
                (name, first_section + k, *sentence)
                for k, sentence in zip(numbers, side, strict=True)
            ]
        first_section += sections[0][-1] + 1
        found["documents"].append([part, name])
    texts = [
        shard.write(k, pa.table(list(zip(*own, strict=True)), schema=SENTENCES))
        for k, own in enumerate(rows)
        if own
    ]
    characters = [int(text.characters.sum()) for text in texts] or [0, 0]
    return found | {"sentences": list(map(len, rows)), "characters": characters}


def _sections(sentences: list[Sentence], splitting: Splitting) -> list[int]:
    """Each sentence's section. Text before the first delimiter is a section on both sides."""
    if not splitting.sections:
        return [0] * len(sentences)
    by_paragraph, numbers, section = splitting.sections == "paragraphs", [], 0
    pattern, starts_paragraph = re.compile(splitting.sections), not by_paragraph
    for sentence in sentences:
        starts_line = starts_paragraph or splitting.presplit
        section += (
            starts_paragraph if by_paragraph else bool(starts_line and pattern.match(sentence.text))
        )
        numbers.append(section)
        starts_paragraph = sentence.ends_paragraph
    return numbers
