"""The lexicon as TSV, Parquet and TBX, and the corrections that come back."""

from collections.abc import Sequence

import pyarrow as pa

from alignlib.formats.exports.tsv import write_tsv
from alignlib.formats.files import write_table
from alignlib.formats.pairs.terms import term_rows
from alignlib.formats.xml import NOT_XML, XML_LANG
from alignlib.options import Reading
from alignlib.storage.files import writing
from alignlib.storage.paths import AnyPath

LEXICON_FILES = ("lexicon.tsv", "lexicon.parquet", "lexicon.tbx")


def write_lexicon(folder: AnyPath, lexicon: pa.Table, languages: Sequence[str | None]) -> None:
    tsv, parquet, tbx = (folder / name for name in LEXICON_FILES)
    write_table(parquet, lexicon)
    write_tsv(tsv, lexicon.column_names, [lexicon])
    _write_tbx(tbx, lexicon, (languages[0] or "x-source", languages[1] or "x-target"))


def _write_tbx(path: AnyPath, lexicon: pa.Table, languages: tuple[str, str]) -> None:
    """TBX 2008 (ISO 30042): an entry per link type. Characters that XML forbids are left out."""
    from lxml import etree

    def add(parent: etree._Element, tag: str, text: str, **attributes: str) -> None:
        etree.SubElement(parent, tag, attributes).text = NOT_XML.sub("", text)

    header = etree.Element("martifHeader")
    add(
        etree.SubElement(etree.SubElement(header, "fileDesc"), "sourceDesc"),
        "p",
        "Extracted by alignlib",
    )
    rows = (row for batch in lexicon.to_batches(10_000) for row in batch.to_pylist())
    with writing(path) as stream, etree.xmlfile(stream, encoding="utf-8") as xml:
        xml.write_declaration()
        with xml.element("martif", {"type": "TBX", "xml:lang": "en"}):
            xml.write(header, pretty_print=True)
            with xml.element("text"), xml.element("body"):
                for number, row in enumerate(rows, 1):
                    entry = etree.Element("termEntry", id=f"e{number}")
                    add(entry, "note", f"{row['count']} links; rule: {row['rule']}")
                    for side, language in zip(("source", "target"), languages, strict=True):
                        group = etree.SubElement(
                            etree.SubElement(entry, "langSet", {XML_LANG: language}), "tig"
                        )
                        add(group, "term", row[side])
                        if row[f"example_{side}"]:
                            add(group, "descrip", row[f"example_{side}"], type="context")
                    xml.write(entry, pretty_print=True)


def read_corrections(path: AnyPath, encoding: str | None) -> dict[tuple[str, str], bool]:
    """Whether each judged pair is accepted, from a lexicon.tsv or `source, target, verdict` rows."""
    rows = term_rows(path, Reading(encoding=encoding), verdicts=True)
    return {(source, target): verdict for source, target, verdict in rows if verdict is not None}
