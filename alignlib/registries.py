"""Every method, reader, exporter and filter by name. Adding one is a file and a line here.

A line names a module and an object in it. Neither is imported until it is used, so that `--help`
can list the names quickly. The exception is the filters, which are imported for their flags.
"""

from importlib import import_module
from typing import Any

from alignlib.errors import InputError


class Registry:
    def __init__(self, kind: str, package: str, places: dict[str, str]) -> None:
        self._kind = kind
        self._package = package
        self._places = places

    @property
    def names(self) -> tuple[str, ...]:
        return tuple(self._places)

    def __getitem__(self, name: str) -> Any:
        if name not in self._places:
            raise InputError(f"{name!r} is not {self._kind}; choose from {', '.join(self.names)}")
        module, _, attribute = self._places[name].partition(":")
        return getattr(import_module(f"{self._package}.{module}"), attribute)

    def values(self) -> list[Any]:
        return [self[name] for name in self._places]

    def items(self) -> list[tuple[str, Any]]:
        return [(name, self[name]) for name in self._places]


# Each is a class that follows `words.model.WordModel`.
WORD_METHODS = Registry(
    "a word alignment method",
    "alignlib.words",
    {
        "joint": "joint.model:JointModel",
        "heuristic": "classic.model:ClassicModel",
        "ibm1": "classic.model:ClassicModel",
        "ibm2": "classic.model:ClassicModel",
        "hmm": "classic.model:ClassicModel",
        "compositional": "classic.model:ClassicModel",
        "reverse-compositional": "classic.model:ClassicModel",
        "combined-compositional": "classic.model:ClassicModel",
    },
)
# Each is a function from `Passes` and `Knowledge` to the number of the pass whose beads count.
SENTENCE_METHODS = Registry(
    "a sentence alignment method",
    "alignlib.pipelines.sentences",
    {
        "banded": "banded:align",
        "svm": "svm:align",
    },
)
# Each is a `formats.pairs.batch.PairFormat`.
PAIR_READERS = Registry(
    "a format of sentence pairs",
    "alignlib.formats.pairs",
    {
        "text": "text:JOINED",
        "tsv": "tsv:TSV",
        "csv": "sheet:CSV",
        "xlsx": "sheet:XLSX",
        "jsonl": "jsonl:JSON_LINES",
        "json": "json_arrays:JSON",
        "parquet": "parquet:PARQUET",
        "tmx": "tmx:TMX",
        "xliff": "xliff:XLIFF",
        "po": "po:PO",
        "mo": "po:MO",
        "qt": "qt:QT",
        "xcstrings": "xcstrings:XCSTRINGS",
        "docx": "word_table:WORD_TABLE",
        "alternating": "alternating:ALTERNATING",
    },
)
# Each is a `formats.locales.entries.LocaleFormat`.
LOCALE_READERS = Registry(
    "a format of locale files",
    "alignlib.formats.locales",
    {
        "json": "json_strings:JSON_STRINGS",
        "arb": "json_strings:ARB",
        "yaml": "yaml_strings:YAML_STRINGS",
        "android": "android:ANDROID",
        "properties": "properties:PROPERTIES",
        "strings": "apple:APPLE_STRINGS",
        "resx": "resx:RESX",
        "po": "keyed_po:KEYED_PO",
    },
)
# Each is a `formats.documents.base.DocumentFormat`.
DOCUMENT_READERS = Registry(
    "a format of documents",
    "alignlib.formats.documents",
    {
        "text": "text:TEXT",
        "html": "html:HTML",
        "markdown": "markdown.reading:MARKDOWN",
        "docx": "office:DOCX",
        "pptx": "office:PPTX",
        "odt": "odt:ODT",
        "epub": "epub:EPUB",
        "pdf": "pdf:PDF",
        "subtitles": "subtitles.reading:SUBTITLES",
    },
)
# Each is a function that writes a `formats.exports.base.Export`.
EXPORTERS = Registry(
    "an export format",
    "alignlib.formats.exports",
    {
        "pharaoh": "pharaoh:export",
        "naacl": "naacl:export",
        "jsonl": "jsonl:export",
        "tsv": "tsv:export",
        "tmx": "tmx:export",
        "xliff": "xliff:export",
        "parquet": "parquet:export",
        "parallel": "parallel:export",
        "lex": "lex:export",
    },
)
# Each is a subclass of `filters.base.Filter`, named by the reason that it gives. They are tried in
# this order.
FILTERS = Registry(
    "a filter",
    "alignlib.filters",
    {
        "unapproved": "states:Unapproved",
        "copy": "copies:Copy",
        "mojibake": "mojibake:Mojibake",
        "language": "languages:OtherLanguage",
        "placeholders": "placeholders:Placeholders",
        "length_ratio": "lengths:LengthRatio",
        "low_confidence": "confidence:LowConfidence",
        "low_score": "score:LowScore",
        "numbers": "numbers:Numbers",
        "urls": "urls:Urls",
    },
)
