"""Which documents are not in their side's language, and so take no part in pairing by content."""

from collections import Counter
from collections.abc import Collection, Iterator
from typing import NamedTuple

from alignlib.pipelines.sentences.splitter import Splitter
from alignlib.storage.paths import AnyPath
from alignlib.text.identifier.documents import DocumentLanguage
from alignlib.text.identifier.relatives import are_close, code_of, contradicts, is_same
from alignlib.text.languages import name_of

_TOLD_APART = 0.2  # of the documents in a language or its relatives; see `_relatives_beside`


class Identified(NamedTuple):
    """What a document's text says of its language."""

    sure: str | None  # the language of the whole, if that is clear
    likeliest: str | None  # which may be a close relative of the true one
    instead: str | None  # the one that it has in place of its side's

    @staticmethod
    def of(document: DocumentLanguage, asked: str | None) -> "Identified":
        return Identified(document.main, document.likeliest, document.instead_of(asked))


_Side = dict[AnyPath, Identified]


def in_other_languages(sides: list[_Side], splitter: Splitter) -> list[dict[AnyPath, str]]:
    """Give for each side the files that do not belong there, with a sentence that says why.

    A file that stands on both sides belongs to at most one of them.
    """
    on_both = sides[0].keys() & sides[1].keys()
    either = " or ".join(map(name_of, splitter.languages))
    causes = []
    for side, files in enumerate(sides):
        asked = splitter.languages[side]
        other = splitter.languages[1 - side]
        language = asked or _usual_language(files.values(), but=other)
        found: dict[AnyPath, str | None] = {}
        for file, identified in files.items():
            if file in on_both:
                if not _is_on_this_side(identified, asked, other):
                    found[file] = identified.likeliest
            elif not splitter.keeps_other_languages:
                suspected = identified.instead if asked else identified.sure
                if contradicts(suspected, language):
                    found[file] = suspected
        if not splitter.keeps_other_languages:
            found.update(_relatives_beside(files, asked))
        causes.append(
            {
                file: f"{file} is in {name_of(tag)}, not {either if file in on_both else name_of(language)}"
                for file, tag in found.items()
            }
        )
    return causes


def _usual_language(documents: Collection[Identified], but: str | None) -> str | None:
    languages = (identified.sure for identified in documents)
    counts = Counter(found for found in languages if found and not are_close(but, found))
    return max(counts, key=counts.__getitem__, default=None)


def _is_on_this_side(identified: Identified, language: str | None, other: str | None) -> bool:
    """Tell whether a file that could be on either side is on that of `language`."""
    if not code_of(language):
        return bool(code_of(other)) and not are_close(other, identified.sure)
    return are_close(language, identified.likeliest) and not is_same(identified.likeliest, other)


def _relatives_beside(files: _Side, language: str | None) -> Iterator[tuple[AnyPath, str]]:
    """Find the files that are surely in a close relative, such as Indonesian among Malay ones.

    That is believed only where a good share of the files is recognised as the language itself.
    """
    close = {file: found for file, found in files.items() if are_close(language, found.likeliest)}
    recognised = sum(is_same(found.likeliest, language) for found in close.values())
    if recognised >= _TOLD_APART * len(close):
        for file, found in close.items():
            if found.sure and not is_same(found.sure, language):
                yield file, found.sure
