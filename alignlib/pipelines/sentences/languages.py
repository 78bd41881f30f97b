"""Finding the languages of a collection of documents, before they are split by their rules."""

from contextlib import suppress

from alignlib.engine.base import Engine, no_progress
from alignlib.errors import InputError
from alignlib.pipelines.sentences.collection import Bundle
from alignlib.pipelines.sentences.splitter import Splitter
from alignlib.pipelines.stages.identifying import Sample
from alignlib.storage.s3_client import ForbiddenError
from alignlib.text.identifier.documents import spread_sample
from alignlib.text.identifier.evidence import Evidence
from alignlib.text.languages import Languages

_BUNDLES = 3  # that are looked into,
_PAIRS = 4  # and pairs of documents in each
_SENTENCES = 200  # of a document


def detected_languages(bundles: list[Bundle], splitter: Splitter, engine: Engine) -> Languages:
    """Give the splitter's languages, with those that it lacks told from a few of the documents."""
    if all(splitter.languages) or not bundles:
        return splitter.languages
    samples = engine.map(_sample, splitter, spread_sample(bundles, _BUNDLES), no_progress)
    source, target = ([text for sides in samples for text in sides[side]] for side in (0, 1))
    return Sample(Evidence.of(source), Evidence.of(target)).completed(splitter.languages)


def _sample(splitter: Splitter, bundle: Bundle) -> tuple[list[str], list[str]]:
    """Take some of each side's sentences, but none that the other side has too."""
    sample: tuple[list[str], list[str]] = [], []
    for pair in spread_sample(bundle.load(), _PAIRS):
        with suppress(InputError, ForbiddenError):  # splitting will list such a document
            sides = [
                [sentence.text for sentence in side.sentences]
                for side in splitter.both_sides(*pair.sides)
            ]
            shared = set(sides[0]).intersection(sides[1])
            for taken, texts in zip(sample, sides, strict=True):
                taken += spread_sample([text for text in texts if text not in shared], _SENTENCES)
    return sample
