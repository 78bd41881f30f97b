"""The pairs of locale files in the folders that the user names."""

from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

from alignlib.formats.lines import plain_suffix
from alignlib.formats.locales.keyed_po import surely_has_keys
from alignlib.formats.locales.names import languages_of, tagged_names
from alignlib.formats.locales.trees import pairs_in_one_tree, pairs_in_two_trees
from alignlib.formats.pairs.detect import EXTENSIONS
from alignlib.formats.pairs.head import FileHead
from alignlib.formats.pairs.keyed import LOCALE_FORMATS
from alignlib.options import Reading
from alignlib.storage.paths import AnyPath

Tree = Mapping[str, AnyPath]  # a folder's files by their relative names


class KeyedPair(NamedTuple):
    """Two files whose names say that one translates the other."""

    name: str  # the target's, within its tree
    files: tuple[AnyPath, AnyPath]


def find_keyed_pairs(
    trees: Sequence[Tree], reading: Reading, confirm: Callable[[list[KeyedPair]], list[bool]]
) -> list[KeyedPair]:
    """Pair files within each tree, or else across two. `confirm` tells which are locale files."""
    if reading.input_format:
        return []
    pairs = []
    source_lang, target_lang = reading.languages
    if source_lang and target_lang:
        for tree in trees:
            for source, target in pairs_in_one_tree(_locale_names(tree), source_lang, target_lang):
                pairs.append(KeyedPair(target, (tree[source], tree[target])))
    if not pairs and len(trees) == 2:
        pairs = _pairs_across(*trees)
    return [pair for pair, is_keyed in zip(pairs, confirm(pairs), strict=True) if is_keyed]


def _locale_names(tree: Tree) -> list[str]:
    return [name for name, file in tree.items() if plain_suffix(file) in LOCALE_FORMATS]


def _pairs_across(sources: Tree, targets: Tree) -> list[KeyedPair]:
    """Pair two trees' files. Beside files of pairs, two that state no language are mere metadata."""
    has_corpora = any(plain_suffix(file) in EXTENSIONS for file in sources.values())
    pairs = []
    for source, target in pairs_in_two_trees(_locale_names(sources), _locale_names(targets)):
        files = sources[source], targets[target]
        if any(languages_of(*files)) or not (has_corpora or tagged_names(target)):
            pairs.append(KeyedPair(target, files))
    return pairs


def unpaired_files(
    trees: Sequence[Tree], pairs: Sequence[KeyedPair], reading: Reading
) -> set[AnyPath]:
    """Give the other files of the paired ones' formats, such as those in further languages.

    A PO file may have pairs of its own, so it counts only if it has keys for ids.
    """
    paired = {file for pair in pairs for file in pair.files}
    extensions = set(map(plain_suffix, paired))
    alike = {file for tree in trees for file in tree.values() if plain_suffix(file) in extensions}
    return {
        file
        for file in alike - paired
        if plain_suffix(file) != ".po" or surely_has_keys(FileHead(file, reading).text or "")
    }
