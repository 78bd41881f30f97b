"""Finding the documents that are another one again, with some sentences translated.

Sites and manuals publish such unfinished translations, and one would pair as well as its original.
"""

from collections import Counter, defaultdict

from alignlib.storage.paths import AnyPath
from alignlib.text.identifier.evidence import Evidence

_MOST_COPIES = 100  # of a document; a sentence that more files have is a site's boilerplate


def unfinished_translations(
    documents: dict[AnyPath, set[str]], language: str | None
) -> dict[AnyPath, str]:
    """Find the unfinished translations among one side's documents, each given as its sentences.

    Each comes with a cause that names its original.
    """
    twins = _twins(documents)
    if not twins:
        return {}
    differences = [documents[file] - documents[others[0]] for file, others in twins.items()]
    evidence = Evidence.of([" ".join(sorted(sentences)) for sentences in differences])
    verdicts = zip(twins, evidence.is_other_than(language), strict=True)
    translated = {file for file, is_foreign in verdicts if is_foreign}
    causes = {}
    for file, others in twins.items():
        originals = [other for other in others if other not in translated]
        if file in translated and originals:
            causes[file] = f"{file} is {originals[0]} again, but partly in another language"
    return causes


def _twins(documents: dict[AnyPath, set[str]]) -> dict[AnyPath, list[AnyPath]]:
    """Give for a document the others that have most of its sentences, the most alike first."""
    holders = defaultdict[str, list[AnyPath]](list)
    for file, sentences in documents.items():
        for sentence in sentences:
            holders[sentence].append(file)
    twins = {}
    for file, sentences in documents.items():
        groups = (holders[sentence] for sentence in sentences)
        shared = Counter(other for group in groups if len(group) <= _MOST_COPIES for other in group)
        alike = [other for other in shared if other != file and shared[other] > len(sentences) / 2]
        if alike:
            twins[file] = sorted(alike, key=lambda other: (-shared[other], str(other)))
    return twins
