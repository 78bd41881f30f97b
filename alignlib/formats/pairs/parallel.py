"""Whether two files are the two sides of a corpus, line by line."""

from collections.abc import Sequence

from alignlib.errors import InputError
from alignlib.formats.lines import plain_suffix
from alignlib.formats.pairs.detect import EXTENSIONS, detect_format, may_be_prose, require_prose
from alignlib.formats.pairs.head import FileHead
from alignlib.formats.pairs.text import read_joined
from alignlib.options import Reading
from alignlib.storage.paths import AnyPath, is_pattern

_NEARLY_ALL = 0.9


def are_parallel(paths: Sequence[AnyPath], reading: Reading) -> bool:
    """Take two files for the two sides, unless each holds pairs of its own."""
    if reading.input_format:
        return reading.input_format == "text" and not any(map(_names_many, paths))
    is_corpus = [_is_corpus(path, reading) for path in paths]
    if all(is_corpus):
        return False
    for path, has_pairs in zip(paths, is_corpus, strict=True):
        if not has_pairs:
            require_prose(path, reading)
    if any(is_corpus):
        corpus, other = paths if is_corpus[0] else paths[::-1]
        if not detect_format(other, reading):
            raise InputError(f"{corpus}: two inputs must be two line-parallel text files")
        return False
    if all(_is_mostly_joined(path, reading) for path in paths):
        return False
    return not _are_tables(paths, reading)


def _names_many(path: AnyPath) -> bool:
    return path.is_dir() or is_pattern(path)


def _is_corpus(path: AnyPath, reading: Reading) -> bool:
    """Tell whether a path can be nothing but pairs."""
    if _names_many(path) or plain_suffix(path) in EXTENSIONS:
        return True
    return not may_be_prose(detect_format(path, reading))


def _is_mostly_joined(path: AnyPath, reading: Reading) -> bool:
    if detect_format(path, reading) != "text":
        return False
    faults = next(read_joined(path, reading)).pairs["status"]
    return bool(2 * faults.null_count > len(faults))


def _are_tables(paths: Sequence[AnyPath], reading: Reading) -> bool:
    """Tell whether nearly every line of both has a tab, and before it no id that the two share."""
    if not all(detect_format(path, reading) == "tsv" for path in paths):
        return False
    lines, other_lines = (FileHead(path, reading).lines for path in paths)
    if not (_have_two_cells(lines) and _have_two_cells(other_lines)):
        return False
    shared_ids = sum(
        line.partition("\t")[0] == other.partition("\t")[0]
        for line, other in zip(lines, other_lines, strict=False)
    )
    return paths[0] == paths[1] or 2 * shared_ids <= min(len(lines), len(other_lines))


def _have_two_cells(lines: list[str]) -> bool:
    rows = (line.partition("\t") for line in lines)
    full = sum(bool(first.strip() and rest.strip()) for first, _, rest in rows)
    return full >= _NEARLY_ALL * len(lines)
