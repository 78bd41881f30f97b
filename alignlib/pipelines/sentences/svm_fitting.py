"""Fitting the SVM aligner's classifiers to gold beads."""

from collections.abc import Iterator, Sequence

import numpy as np

from alignlib.arrays import Array, to_numpy
from alignlib.beads import Bead
from alignlib.errors import InputError
from alignlib.formats.exports.beads import bead_name, read_beads
from alignlib.formats.stored.classifier import write_classifiers
from alignlib.options import Splitting
from alignlib.pipelines.sentences.collection import Collection
from alignlib.pipelines.sentences.gold import bead_files
from alignlib.pipelines.sentences.passes import Passes
from alignlib.pipelines.sentences.split import SplitDocuments, split_collection
from alignlib.pipelines.sentences.splitter import Splitter
from alignlib.pipelines.sentences.svm import phase_one
from alignlib.runs.work import Work
from alignlib.sentences.svm import features as svm
from alignlib.sentences.svm.aligner import training_pairs
from alignlib.sentences.svm.classifier import Classifier, cross_validated_accuracy
from alignlib.storage.paths import AnyPath
from alignlib.words.model import Vocabularies, WordModel

_FEWEST_LINKS = 20
_MOST_EXAMPLES = 20_000


def fit_classifiers(
    collection: Collection,
    presplit: bool | None,
    gold_path: AnyPath,
    output: AnyPath,
    folds: int | None,
    work: Work,
) -> dict[str, float]:
    """Write both phases' classifiers. With `folds`, returns the accuracy of sets of features.

    Phase two's table comes from phase one's own pairs, as it will in use.
    """
    files = bead_files(gold_path)
    split = split_collection(collection, Splitter(Splitting(presplit)), work)
    stages = work.stages
    if len(files) == len(split.documents) == 1:
        [(_, document)] = split.documents
        [file] = files.values()
        files = {bead_name(document): file}
    if not split.shards:
        raise InputError(f"{collection.name}: no usable pair of documents")
    passes = Passes(split, work)
    vocabularies = passes.vocabularies()
    examples, is_good, _ = _examples(split, files, svm.PHASES[0], vocabularies, None)
    if min(is_good.sum(), (~is_good).sum()) < max(_FEWEST_LINKS, folds or 0):
        raise InputError(f"{gold_path}: {is_good.sum()} links for these documents are too few")
    with stages.run("fit phase one"):
        first = Classifier.fit(np.hstack(list(examples.values())), is_good, svm.PHASES[0])
    if (model := phase_one(passes, first, vocabularies)) is None:
        raise InputError(
            f"{gold_path}: the first classifier is sure of no pair; give more gold beads"
        )
    examples, is_good, is_papers = _examples(split, files, list(svm.WIDTHS), vocabularies, model)

    def columns(names: Sequence[str]) -> Array:
        return np.hstack([examples[name] for name in names])

    with stages.run("fit phase two"):
        second = Classifier.fit(columns(svm.PHASES[1]), is_good, svm.PHASES[1])
    fitted_on = {"gold": "/".join(gold_path.resolve().parts[-2:]), "links": int(is_good.sum())}
    write_classifiers(output, [first, second], fitted_on)
    if not folds:
        return {}
    sets = {name: [name] for name in svm.WIDTHS} | {
        "phase one": list(svm.PHASES[0]),
        "phase two": list(svm.PHASES[1]),
    }
    with stages.run(f"cross-validate, {folds} folds"):
        return {
            name: cross_validated_accuracy(columns(features)[is_papers], is_good[is_papers], folds)
            for name, features in sets.items()
        }


def _examples(
    split: SplitDocuments,
    files: dict[str, AnyPath],
    names: Sequence[str],
    vocabularies: Vocabularies,
    model: WordModel | None,
) -> tuple[dict[str, Array], Array, Array]:
    """Give each feature's attributes, which examples are good, and which are of the paper's kind.

    An SVM cannot take very many, so they stop at `_MOST_EXAMPLES`.
    """
    rng = np.random.default_rng(0)
    labels = [np.zeros((0, 2), np.bool_)]
    attributes = {name: [np.zeros((0, svm.WIDTHS[name]))] for name in names}
    for shard in split.shards:
        documents = shard.documents()
        tables = [shard.sentences(side) for side in (0, 1)]
        features = svm.Features(documents, vocabularies, model)
        for section in documents.sections:
            name = bead_name(tables[0]["document"][section.source.start].as_py())
            if name not in files or sum(map(len, labels)) > _MOST_EXAMPLES:
                continue
            numbers = [
                to_numpy(table["number"][span]) for table, span in zip(tables, section, strict=True)
            ]
            beads = list(_positions(files[name], numbers))
            i, j, *kinds = training_pairs(beads, len(numbers[0]), len(numbers[1]), rng)
            labels.append(np.column_stack(kinds))
            for feature, parts in attributes.items():
                parts.append(features.of([feature], section, i, j))
    examples = {name: np.vstack(parts)[:_MOST_EXAMPLES] for name, parts in attributes.items()}
    is_good, is_papers = np.concatenate(labels)[:_MOST_EXAMPLES].T
    return examples, is_good, is_papers


def _positions(file: AnyPath, numbers: list[Array]) -> Iterator[Bead]:
    """Yield the file's beads, by position among the sentences. Empty lines have numbers but are none."""
    positions = [{number: at for at, number in enumerate(side.tolist())} for side in numbers]
    for bead in read_beads(file):
        if any(side and side[-1] > known[-1] for side, known in zip(bead, numbers, strict=True)):
            raise InputError(
                f"{file}: the bead {list(bead[0])}:{list(bead[1])} lies outside its documents; "
                "if they have one sentence a line, give --presplit"
            )
        source, target = (
            tuple(position[number] for number in side if number in position)
            for side, position in zip(bead, positions, strict=True)
        )
        yield source, target
