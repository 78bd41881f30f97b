"""Reading documents and splitting them into sentences. One that fails is listed, and no more."""

import logging
import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any, TypedDict

import pyarrow as pa

from alignlib.errors import InputError
from alignlib.formats.documents.omissions import described
from alignlib.options import Splitting
from alignlib.pipelines.sentences.collection import Bundle, Collection, NamedPair
from alignlib.pipelines.sentences.languages import detected_languages
from alignlib.pipelines.sentences.losses import loss_of, warn_of
from alignlib.pipelines.sentences.shards import SENTENCES, DocumentShard
from alignlib.pipelines.sentences.splitter import Sentence, SplitSide, Splitter, is_bilingual
from alignlib.runs.ledger import OTHER_LANGUAGE, UNREADABLE, Skipped
from alignlib.runs.work import Work
from alignlib.storage.paths import as_text
from alignlib.storage.s3_client import ForbiddenError
from alignlib.text.identifier.documents import DocumentLanguage
from alignlib.text.identifier.relatives import are_close
from alignlib.text.languages import Languages, name_of

log = logging.getLogger(__name__)

_MOST_NOTES = 10

_Split = tuple[NamedPair, list[SplitSide]]  # with its two sides


class _ShardSummary(TypedDict):
    """What a task found in its documents, in the form that a checkpoint keeps."""

    documents: list[list[str]]  # the part and the name of each
    left_out: dict[str, list[int | str]]  # by name, the last four fields of a `Paired`
    losses: list[str]
    skipped: list[list[str]]  # the part, and the fields of a `Skipped`
    notes: list[str]
    sentences: list[int]  # by side
    characters: list[int]


@dataclass(frozen=True)
class SplitDocuments:
    """A collection in scratch files."""

    shards: list[DocumentShard]  # those that have sentences
    documents: list[list[str]]  # the part and the name of each that was read, in order
    left_out: dict[str, list[int | str]]  # by name, the last four fields of a `Paired`
    skipped: list[tuple[str, Skipped]]  # the others, each with its part
    languages: Languages
    sentences: list[int]  # by side
    characters: list[int]


def split_collection(collection: Collection, splitter: Splitter, work: Work) -> SplitDocuments:
    def shard(number: int) -> DocumentShard:
        return DocumentShard(work.scratch / "documents", f"{number:06}")

    def split() -> dict[str, Any]:
        with work.stages.run("read and split") as stage:
            bundles, languages = collection.bundles(work)
            tasks = [(shard(number), bundle) for number, bundle in enumerate(bundles)]
            shared = replace(splitter, languages=languages, encoding=collection.reading.encoding)
            languages = detected_languages(bundles, shared, work.engine)
            shared = replace(shared, languages=languages)
            summaries = work.engine.map(_split_shard, shared, tasks, stage.tick)
            stage.facts["documents"] = sum(len(summary["documents"]) for summary in summaries)
        return {"shards": summaries, "languages": languages}

    stored = work.checkpoints.value("splitting", split)
    summaries: list[_ShardSummary] = stored["shards"]
    source, target = stored["languages"]
    notes = [note for summary in summaries for note in summary["notes"]]
    for note in notes[:_MOST_NOTES]:
        log.warning("%s", note)
    warn_of([loss for summary in summaries for loss in summary.get("losses", [])], "lost text")
    skipped = [row for summary in summaries for row in summary["skipped"]]
    return SplitDocuments(
        shards=[shard(number) for number, summary in enumerate(summaries) if summary["documents"]],
        documents=[document for summary in summaries for document in summary["documents"]],
        left_out={
            name: fields for each in summaries for name, fields in each.get("left_out", {}).items()
        },
        skipped=[(part, Skipped(*map(as_text, fields))) for part, *fields in skipped],
        languages=(source, target),
        sentences=[sum(summary["sentences"][side] for summary in summaries) for side in (0, 1)],
        characters=[sum(summary["characters"][side] for summary in summaries) for side in (0, 1)],
    )


def _split_shard(splitter: Splitter, task: tuple[DocumentShard, Bundle]) -> _ShardSummary:
    shard, bundle = task
    summary = _ShardSummary(
        documents=[],
        left_out={},
        losses=[],
        skipped=[],
        notes=[],
        sentences=[0, 0],
        characters=[0, 0],
    )
    rows_by_side: list[list[tuple[Any, ...]]] = [[], []]
    first_section = 0
    readable = list(_readable(bundle, splitter, summary))
    for pair, split_sides in _in_their_languages(readable, splitter, summary):
        part, name, _ = pair
        _note_omissions(pair, split_sides, summary)
        sides = [side.sentences for side in split_sides]
        sections = [_sections(sentences, splitter.splitting) for sentences in sides]
        source_count, target_count = (numbers[-1] + 1 for numbers in sections)
        if source_count != target_count:
            summary["notes"].append(
                f"{name}: {source_count} sections against {target_count}, so --sections is not used there"
            )
            sections = [[0] * len(sentences) for sentences in sides]
        for rows, sentences, numbers in zip(rows_by_side, sides, sections, strict=True):
            rows += [
                (name, first_section + section, *sentence)
                for section, sentence in zip(numbers, sentences, strict=True)
            ]
        first_section += sections[0][-1] + 1
        summary["documents"].append([part, name])
    if summary["documents"]:
        for side, rows in enumerate(rows_by_side):
            text = shard.write(side, pa.table(list(zip(*rows, strict=True)), schema=SENTENCES))
            summary["sentences"][side] = len(rows)
            summary["characters"][side] = int(text.characters.sum())
    return summary


def _note_omissions(pair: NamedPair, sides: list[SplitSide], summary: _ShardSummary) -> None:
    counts = [sum(omission.characters for omission in side.omissions) for side in sides]
    if any(side.omissions for side in sides):
        summary["left_out"][pair.name] = [*counts, *(described(side.omissions) for side in sides)]
    for number, side in enumerate(sides):
        if loss := loss_of(side):
            summary["losses"].append(f"{_shown(pair, number)} {loss}")


def _readable(bundle: Bundle, splitter: Splitter, summary: _ShardSummary) -> Iterator[_Split]:
    """Split the pairs that have text on both sides. The summary lists the others."""
    for pair in bundle.load():
        try:
            sides = splitter.both_sides(*pair.sides)
        except (InputError, ForbiddenError) as error:
            summary["skipped"].append([pair.part, pair.name, UNREADABLE, str(error)])
            continue
        has_text = [bool(side.sentences) for side in sides]
        if all(has_text):
            yield pair, sides
            continue
        empty = has_text.index(False)
        cause = f"{_shown(pair, empty)} has no text"
        if is_bilingual(pair.sides[0], pair.sides[1], splitter.languages):
            cause += f" in {name_of(splitter.languages[empty])}"
        summary["skipped"].append([pair.part, pair.name, "empty", cause])


def _in_their_languages(
    pairs: list[_Split], splitter: Splitter, summary: _ShardSummary
) -> Iterator[_Split]:
    """Leave out the pairs with a document in a third language, and list them in the summary.

    A document in the other side's language stays, since its rows show as copies or as swapped.
    """
    if splitter.keeps_other_languages or not any(splitter.languages):
        yield from pairs
        return
    texts = [[sentence.text for sentence in side.sentences] for _, sides in pairs for side in sides]
    identified = iter(DocumentLanguage.of_each(texts))
    for pair, sides in pairs:
        causes = []
        for side, language in enumerate(splitter.languages):
            if found := next(identified).instead_of(language):
                said = f"{_shown(pair, side)} is in {name_of(found)}, not {name_of(language)}"
                if are_close(splitter.languages[1 - side], found):
                    summary["notes"].append(f"{pair.name}: {said}")
                else:
                    causes.append(said)
        if causes:
            summary["skipped"].append([pair.part, pair.name, OTHER_LANGUAGE, causes[0]])
        else:
            yield pair, sides


def _shown(pair: NamedPair, side: int) -> str:
    """Name one side of a pair: by its file, or else as a table's cell."""
    given = pair.sides[side]
    return f"its {('source', 'target')[side]}" if isinstance(given, str | tuple) else str(given)


def _sections(sentences: list[Sentence], splitting: Splitting) -> list[int]:
    """Number each sentence's section. Text before the first delimiter is a section on both sides."""
    if not splitting.sections:
        return [0] * len(sentences)
    by_paragraph = splitting.sections == "paragraphs"
    delimiter = re.compile(splitting.sections)
    starts_paragraph = not by_paragraph  # so that the first paragraph is section 0
    section = 0
    numbers = []
    for sentence in sentences:
        if by_paragraph:
            starts_section = starts_paragraph
        else:
            starts_line = starts_paragraph or splitting.presplit
            starts_section = bool(starts_line and delimiter.match(sentence.text))
        if starts_section:
            section += 1
        numbers.append(section)
        starts_paragraph = sentence.ends_paragraph
    return numbers
