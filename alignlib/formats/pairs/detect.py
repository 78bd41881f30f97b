"""Which format a file of sentence pairs has: by its extension, or else by its content.

Each `PairFormat` says how its files are known. This module only asks them in turn.
"""

import re
from collections.abc import Iterable

from alignlib.errors import InputError
from alignlib.formats.documents.reading import MARKED_UP
from alignlib.formats.lines import plain_suffix
from alignlib.formats.pairs.batch import Clue, PairFormat
from alignlib.formats.pairs.head import FileHead
from alignlib.options import Reading
from alignlib.registries import PAIR_READERS
from alignlib.storage.paths import STANDARD_STREAM, AnyPath

_FORMATS: dict[str, PairFormat] = dict(PAIR_READERS.items())
EXTENSIONS = {suffix: name for name, kind in _FORMATS.items() for suffix in kind.extensions}
# Documents that are read as a table of pairs when they are given alone
TABLE_DOCUMENTS = {suffix for kind in _FORMATS.values() for suffix in kind.document_extensions}
PARALLEL, ZIP, ZIPPED_TEXT = "parallel", "zip", "zipped text"  # which no reader has by itself
FOR_DOCUMENTS = (
    "for documents, give `alignlib memory` or `alignlib sentences` both sides, "
    "or --source-lang and --target-lang if this has both"
)
_XML_ROOTS = {kind.xml_root: name for name, kind in _FORMATS.items() if kind.xml_root}
_XML_ROOT = re.compile(rf"\s*(?:<[?!].*?)?<(?:\w+:)?({'|'.join(_XML_ROOTS)})[\s>]", re.S)
_TEXT_CLUES = [clue for clue in Clue if Clue.MAGIC_BYTES < clue < Clue.LANGUAGE]


def format_by_name(path: AnyPath, reading: Reading) -> str | None:
    """Give the format that a flag or the extension states. A flag is for an archive's members."""
    suffix = plain_suffix(path)
    if suffix == ".zip":
        return None
    return reading.input_format or EXTENSIONS.get(suffix)


def detect_format(path: AnyPath, reading: Reading) -> str | None:
    """Give a name in PAIR_READERS, ZIP, or None for no sign of pairs. A stream is not looked into."""
    if stated := format_by_name(path, reading):
        return stated
    if path == STANDARD_STREAM or not path.is_file():
        return None
    head = FileHead(path, reading)
    is_a_document = head.is_office or plain_suffix(path) in MARKED_UP
    if head.is_zip and (plain_suffix(path) == ".zip" or not is_a_document):
        return ZIP
    if binary_format := _recognized(head, [Clue.MAGIC_BYTES]):
        return binary_format
    if head.is_zip or head.text is None:
        return None
    if root := _XML_ROOT.match(head.text):
        return _XML_ROOTS[root[1]]
    if head.structured_kind:  # its tabs and commas part no columns
        return _recognized(head, [clue for clue in _TEXT_CLUES if clue < Clue.MOST_LINES])
    return _recognized(head, _TEXT_CLUES)


def _recognized(head: FileHead, clues: Iterable[Clue]) -> str | None:
    for clue in clues:
        for name, kind in _FORMATS.items():
            if kind.detector and kind.detector.clue == clue and kind.detector.recognizes(head):
                return name
    return None


def format_in_folder(path: AnyPath, reading: Reading, is_nested: bool = False) -> str | None:
    """Detect a format among files that may be anything. An archive in an archive has none."""
    name = detect_format(path, reading)
    if is_nested and name == ZIP:
        return None
    if reading.input_format:
        return name
    suffix = plain_suffix(path)
    allowed = [other for other, kind in _FORMATS.items() if suffix in kind.doubtful_extensions]
    if allowed:
        return name if name in allowed else None
    is_a_document = suffix in MARKED_UP and may_be_prose(name)
    return None if is_a_document else name


def format_of_last_resort(path: AnyPath, reading: Reading) -> str:
    """Choose a format for a file that the user names, in which `detect_format` finds none."""
    for name, kind in _FORMATS.items():
        if plain_suffix(path) in kind.document_extensions:
            return name
    head = FileHead(path, reading)
    if other := head.kind:
        advice = f"; {FOR_DOCUMENTS}" if other.suggests_documents else ""
        raise InputError(
            f"{path}: this is {other.description}, and no file of sentence pairs{advice}"
        )
    return _recognized(head, [Clue.LANGUAGE]) or "text"


def require_prose(path: AnyPath, reading: Reading) -> None:
    """Refuse a file that has keys, markup or code, which would be aligned along with its text."""
    if path == STANDARD_STREAM or not path.is_file():
        return
    head = FileHead(path, reading)
    if head.structured_kind and head.kind:
        raise InputError(f"{path}: this is {head.kind.description}, and no prose")


def may_be_prose(detected: str | None) -> bool:
    """Tell whether a file for which `detect_format` gave this could be a text in one language."""
    return detected is None or (detected != ZIP and _FORMATS[detected].may_be_prose)


def surely_has_pairs(file: AnyPath, reading: Reading) -> bool:
    """Tell whether a file has pairs by its name, or by a sign that no document would have."""
    if plain_suffix(file) in EXTENSIONS:
        return True
    name = format_in_folder(file, reading)
    if name is None:
        return False
    if not may_be_prose(name):
        return True
    detector = _FORMATS[name].detector
    return bool(detector and detector.confirms and detector.confirms(FileHead(file, reading)))
