"""The lexicon as TSV, Parquet and TBX, and the corrections that come back."""

import re
from pathlib import Path

import pyarrow as pa
import pyarrow.compute as pc

from alignlib.formats.files import write_table, writing
from alignlib.formats.lines import display_name, numbered_lines, write_lines
from alignlib.formats.tsv import term_rows, text_cells

LEXICON_FILES = ("lexicon.tsv", "lexicon.parquet", "lexicon.tbx")

_NOT_XML = re.compile("[^\t\n\r\x20-\ud7ff\ue000-\ufffd\U00010000-\U0010ffff]")
_XML_LANG = "{http://www.w3.org/XML/1998/namespace}lang"


def write_lexicon(
    folder: Path, lexicon: pa.Table, languages: tuple[str | None, str | None]
) -> None:
    tsv, parquet, tbx = (folder / name for name in LEXICON_FILES)
    write_table(parquet, lexicon)
    with writing(tsv) as stream:
        stream.write(("\t".join(lexicon.column_names) + "\n").encode())
        for batch in lexicon.to_batches(50_000):
            cells = [
                text_cells(c) if c.type == pa.string() else c.cast(pa.string())
                for c in batch.columns
            ]
            write_lines(pc.binary_join_element_wise(*cells, "\t", null_handling="replace"), stream)
    _write_tbx(tbx, lexicon, (languages[0] or "x-source", languages[1] or "x-target"))


def _write_tbx(path: Path, lexicon: pa.Table, languages: tuple[str, str]) -> None:
    """TBX 2008 (ISO 30042): an entry per link type. Characters that XML forbids are left out."""
    from lxml import etree

    def add(parent: etree._Element, tag: str, text: str, **attributes: str) -> None:
        etree.SubElement(parent, tag, attributes).text = _NOT_XML.sub("", text)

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
                            etree.SubElement(entry, "langSet", {_XML_LANG: language}), "tig"
                        )
                        add(group, "term", row[side])
                        if row[f"example_{side}"]:
                            add(group, "descrip", row[f"example_{side}"], type="context")
                    xml.write(entry, pretty_print=True)


def read_corrections(path: Path, encoding: str | None) -> dict[tuple[str, str], bool]:
    """Whether each judged pair is accepted, from a lexicon.tsv or `source, target, verdict` rows."""
    rows = term_rows(numbered_lines(path, encoding), display_name(path), verdicts=True)
    return {(source, target): verdict for source, target, verdict in rows if verdict is not None}
