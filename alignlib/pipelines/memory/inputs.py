"""Whether `memory` was given documents, or sentences that are already paired."""

import logging
from itertools import islice

from alignlib.formats.documents.names import has_tag
from alignlib.formats.documents.reading import FORMATS_BY_EXTENSION, MARKED_UP
from alignlib.formats.documents.text import paragraphs_of
from alignlib.formats.lines import numbered_lines, plain_suffix, read_line_batches
from alignlib.formats.pairs.detect import format_in_folder, require_prose, surely_has_pairs
from alignlib.formats.pairs.head import FileHead
from alignlib.formats.pairs.keyed import are_keyed
from alignlib.formats.pairs.keyed_trees import find_keyed_pairs
from alignlib.formats.pairs.parallel import are_parallel
from alignlib.options import Reading
from alignlib.pipelines.sentences.collection import has_both_sides
from alignlib.storage.files import input_files
from alignlib.storage.paths import AnyPath, relative_name
from alignlib.text.split import split_sentences

log = logging.getLogger(__name__)

_SAMPLE = 500
_MOST_SENTENCES = 1.3  # a line, on average, for lines to count as sentences
_LEAST_FILLED = 0.9  # the share of lines that have text
_LEAST_UNWRAPPED = 0.7  # paragraphs for each line


def are_documents(paths: list[AnyPath], reading: Reading) -> bool:
    """Two text files are pairs only if they have the same number of lines, of a sentence each."""
    if len(paths) > 2 or reading.input_format:
        return False
    if _are_locale_files(paths, reading):
        return False
    if len(paths) == 1:
        return has_both_sides(paths[0], reading) and not _has_pairs(paths[0], reading)
    files = [file for path in paths for file in (input_files(path) if path.is_dir() else [path])]
    if files and all(surely_has_pairs(file, reading) for file in files[:_SAMPLE]):
        return False
    if any(path.is_dir() or plain_suffix(path) in MARKED_UP for path in paths):
        return True
    if not all(path.is_file() for path in paths) or not are_parallel(paths, reading):
        return False
    sizes = [sum(map(len, read_line_batches(path, reading.encoding))) for path in paths]
    are_lines = sizes[0] == sizes[1] and _has_sentence_lines(paths[0], reading)
    if are_lines:
        log.info("taking the files as line-parallel; --documents aligns their sentences first")
    else:
        log.info("taking the files as documents; --no-documents takes them as line-parallel")
    return not are_lines


def _are_locale_files(paths: list[AnyPath], reading: Reading) -> bool:
    """Tell whether the input is two locale files, or folders with more of those than of documents."""
    if not all(path.is_dir() for path in paths):
        return len(paths) == 2 and are_keyed(reading, paths)
    trees = [{relative_name(file, path): file for file in input_files(path)} for path in paths]
    pairs = find_keyed_pairs(
        trees, reading, lambda pairs: [are_keyed(reading, pair.files) for pair in pairs]
    )
    documents = [
        name for name, file in trees[-1].items() if plain_suffix(file) in FORMATS_BY_EXTENSION
    ]
    if len(trees) == 1:
        documents = [name for name in documents if has_tag(name, reading.target_lang)]
    if pairs and len(documents) >= len(pairs):
        log.warning(
            "taking the input as documents, though it has locale files such as %s; "
            "--no-documents pairs those by key",
            pairs[0].name,
        )
    if not pairs and not documents and len(trees) == 2:
        _require_some_prose(list(trees[-1].values()), reading)
    return len(pairs) > len(documents)


def _require_some_prose(files: list[AnyPath], reading: Reading) -> None:
    """Refuse a folder in which every file has keys, markup or code, and none has pairs."""
    sample = files[:_SAMPLE]
    are_structured = all(FileHead(file, reading).structured_kind for file in sample)
    if sample and are_structured and not any(surely_has_pairs(file, reading) for file in sample):
        require_prose(sample[0], reading)


def _has_pairs(path: AnyPath, reading: Reading) -> bool:
    """Tell whether a folder has a file of pairs. Beside names with both languages it has to be sure."""
    if not path.is_dir():
        return False
    files = input_files(path)
    names = [relative_name(file, path) for file in files]
    has_both_tags = all(any(has_tag(name, tag) for name in names) for tag in reading.languages)
    has_pairs = surely_has_pairs if has_both_tags else format_in_folder
    return not files or any(has_pairs(file, reading) for file in files)


def _has_sentence_lines(path: AnyPath, reading: Reading) -> bool:
    lines = [line for _, line in islice(numbered_lines(path, reading.encoding), _SAMPLE)]
    filled = [line for line in lines if line.strip()]
    sentences = sum(len(split_sentences(line, reading.source_lang)) for line in filled)
    is_wrapped = len(paragraphs_of(lines)) < _LEAST_UNWRAPPED * len(filled)
    return (
        sentences <= _MOST_SENTENCES * len(filled)
        and len(filled) > _LEAST_FILLED * len(lines)
        and not is_wrapped
    )
