"""What a file is, for the message of a reader that cannot take it."""

import codecs
import re

# A mark that is made of letters could start a sentence, so it needs a byte that no text has.
_MARKS = {
    rb"%PDF-\d\.\d": "a PDF document",
    rb"PK\x03\x04.{26}mimetypeapplication/epub": "an EPUB book",
    rb"PK\x03\x04.{26}mimetypeapplication/vnd.oasis.opendocument.text": "an ODT document",
    rb"PK\x03\x04.{26}mimetype.{1,40}spreadsheet": "an ODS workbook (save it as xlsx or CSV)",
    rb"PK\x03\x04.*word/": "a Word document",
    rb"PK\x03\x04.*ppt/": "a PowerPoint file",
    rb"PK\x03\x04.*xl/": "an Excel workbook",
    rb"PK(\x03\x04|\x05\x06)": "a ZIP archive",
    rb"\xd0\xcf\x11\xe0": "an old or encrypted Office file (save it as docx, xlsx or pptx)",
    rb"SQLite format 3\x00": "a SQLite database, such as a Trados memory (export it as TMX)",
    rb"\xde\x12\x04\x95|\x95\x04\x12\xde": "a compiled gettext catalogue (give its PO file)",
    rb"PAR1\x15": "a Parquet file",
    rb"ARROW1\x00|ORC\x0a.{0,32}[\x00-\x08]|Obj\x01": "an Arrow, ORC or Avro file (save it as Parquet)",
    rb"7z\xbc\xaf\x27\x1c|Rar!\x1a|.{257}ustar(  )?\x00": "a 7z, RAR or tar archive (unpack it)",
    rb"\x89PNG\r\n\x1a|\xff\xd8\xff|GIF8[79]a.{0,32}[\x00-\x08]|II\*\x00|MM\x00\*": "an image",
    rb"\{\\rtf1": "an RTF document (save it as docx)",
}
_TEXT_MARKS = {
    r"(<\?xml[^>]*>\s*)?<(!doctype html|html)[\s>]": "an HTML page",
    r"<\?xml.*?<(martif|tbx)[\s>]": "a TBX termbase, which serves as --dictionary",
    r"<\?xml": "XML, but neither TMX nor XLIFF",
    r"(?-i:WEBVTT)(\s|$)|\d+\s+\d\d:\d\d:\d\d[,.]\d+ -->": "a file of subtitles",
}
_WIDE_TEXT_MARKS = codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE, codecs.BOM_UTF32_BE


def binary_kind(head: bytes) -> str | None:
    """From its first bytes, if those are not text in any encoding."""
    if head.startswith(_WIDE_TEXT_MARKS):
        return None
    for mark, kind in _MARKS.items():
        if re.match(mark, head[: 2**16], re.S):
            return kind
    start = head[:512]
    controls = len(re.findall(rb"[\x00-\x08\x0e-\x1a]", start))
    return "not a text file" if controls > max(len(start) // 16, 3) and not is_utf16(head) else None


def is_utf16(head: bytes) -> bool:
    """Whether text with no byte-order mark has a NUL in every other place, and in those alone."""
    few, many = sorted(head[k:512:2].count(0) for k in (0, 1))
    return many > 1 and 8 * few <= many


def text_kind(text: str) -> str | None:
    found = (
        kind for mark, kind in _TEXT_MARKS.items() if re.match(mark, text.lstrip(), re.I | re.S)
    )
    return next(found, None)
