"""The SVM aligner's two phases."""

from alignlib.options import Decoding, Training
from alignlib.pipelines.sentences.passes import Knowledge, Passes
from alignlib.pipelines.stages.train import Recipe
from alignlib.sentences.svm.aligner import SvmAligner
from alignlib.sentences.svm.classifier import Classifier
from alignlib.words.model import Vocabularies, WordModel

_TRUSTED = 0.9  # the probability at which a pair is learned from
_LAST_PASS = 4
_SETTLED = 0.03  # the table is learned again until this share of the beads changes, or less
_IBM1 = Recipe(Training("ibm1", 5, unknown_singletons=True), Decoding(), [], {"null": False})


def align(passes: Passes, known: Knowledge) -> int:
    first_classifier, second_classifier = known.classifiers
    vocabularies = passes.vocabularies()
    model = phase_one(passes, first_classifier, vocabularies)
    if model is None:
        return 1
    for number in range(2, _LAST_PASS + 1):
        result = passes.run(number, SvmAligner(second_classifier, vocabularies, model), _TRUSTED)
        if number == _LAST_PASS or result.share_changed < _SETTLED:
            break
        model = passes.learn(number, result.text, _IBM1) or model
    return number


def phase_one(
    passes: Passes, classifier: Classifier, vocabularies: Vocabularies
) -> WordModel | None:
    """Run the first pass, and learn IBM1 from its pairs if any scores high enough."""
    result = passes.run(1, SvmAligner(classifier, vocabularies, None), _TRUSTED)
    return passes.learn(1, result.text, _IBM1)
