"""Sentence pairs from the columns of a table: a file, an Arrow table or a Spark DataFrame."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import pyarrow as pa

from alignlib.errors import InputError, LanguageError
from alignlib.formats import units
from alignlib.formats.stored import unedited
from alignlib.formats.stored.results import RESULT_COLUMNS
from alignlib.options import Reading
from alignlib.text.languages import Languages, language_named, matching, primary
from alignlib.text.normalize import fold

USUAL_NAMES = (
    ("source", "target"),
    ("src", "tgt"),
    ("src", "trg"),
    ("source text", "target text"),
    ("source sentence", "target sentence"),
    ("source segment", "target segment"),
    ("source", "translation"),
    ("original", "translation"),
)

Column = tuple[str, ...]  # a column's name, or a struct's name and one of its fields


@dataclass(frozen=True)
class Columns:
    """Which of a table's columns are the pair and its id. All others are carried through."""

    source: Column
    target: Column
    id: str | None

    @staticmethod
    def find(schema: pa.Schema, reading: Reading, name: str) -> "Columns":
        """Choose by flag, else by language, else by the usual names, else the only two there are."""
        if len(set(schema.names)) < len(schema.names):
            raise InputError(f"{name}: two columns have the same name")
        id_column = _id_column(schema, reading, name)
        texts = [column for column in _text_columns(schema) if column != (id_column,)]
        if id_column and len(texts) == 1:
            raise InputError(
                f"{name}: a pair needs two text columns, but beside the ids in {id_column!r} "
                f"there is only {'.'.join(texts[0])!r}"
            )
        sides = _named_sides(schema, texts, reading, name)
        source, target = _with_guesses(sides, texts, name)
        if source == target:
            raise InputError(
                f"{name}: source and target must be different columns; {_listed(texts)}"
            )
        return Columns(source, target, id_column)

    def carried(self, schema: pa.Schema) -> dict[str, str]:
        """Map the names that the user's columns get in the results to those in the input."""
        names = {} if self.id is None else {"id": self.id}
        reserved = {*RESULT_COLUMNS, units.COLUMN}
        # In the export of an edited memory, this would take the edits back.
        if unedited.is_in(schema.empty_table()):
            reserved.add(unedited.COLUMN)
        for name in schema.names:
            if (name,) in (self.source, self.target, (self.id,)):
                continue
            if self.source[0] == self.target[0] == name and schema.field(name).type.num_fields == 2:
                continue  # a struct that holds nothing but the pair
            free = name
            while free.lower() in reserved or (free != name and free in schema.names):
                free = f"input_{free}"
            names[free] = name
        return names

    @property
    def languages(self) -> Languages:
        return language_named(self.source[-1]), language_named(self.target[-1])

    def pairs(self, table: pa.Table) -> pa.Table:
        """Give `source`, `target`, and the carried columns."""
        texts = {"source": _text(table, self.source), "target": _text(table, self.target)}
        return pa.table(
            texts | {new: table[old] for new, old in self.carried(table.schema).items()}
        )


def _id_column(schema: pa.Schema, reading: Reading, name: str) -> str | None:
    everything: list[Column] = [(column,) for column in schema.names]
    asked = reading.id_column
    column = _match(everything, asked or "id") or _numbered(schema, asked)
    if column:
        return None if not asked and _is_indonesian(column, schema, reading) else column[0]
    if asked is not None and asked not in schema.names:
        listed = ", ".join(schema.names)
        raise InputError(f"{name}: no column {asked!r} for --id-column; it has {listed}")
    return asked


def _named_sides(
    schema: pa.Schema, texts: list[Column], reading: Reading, name: str
) -> list[Column | None]:
    """Find the source and the target as far as flags, languages or the usual names show them."""
    flags = (reading.source_column, reading.target_column)
    sides: list[Column | None] = []
    for flag, language in zip(flags, reading.languages, strict=True):
        if flag:
            sides.append(_match(texts, flag) or _numbered(schema, flag, texts))
        else:
            sides.append(_in_language(texts, language, name))
    usual = _usual_pair(texts)
    in_a_language = _named_for_languages(texts)
    # With two columns, one that names no language is the side that the other is not.
    may_guess = len(texts) == 2 and all(column in sides for column in in_a_language)
    for side, flag, language in zip(sides, flags, reading.languages, strict=True):
        if side is None and (flag or (language and not usual and not may_guess)):
            kind = LanguageError if not flag and len(in_a_language) > 1 else InputError
            raise kind(f"{name}: no text column {flag or language!r}; {_listed(texts)}")
    if usual:
        return [side or fallback for side, fallback in zip(sides, usual, strict=True)]
    return sides


def _with_guesses(sides: list[Column | None], texts: list[Column], name: str) -> list[Column]:
    """Fill in the missing sides, if just as many likely columns are left."""
    likely = [column for column in texts if column[0] == "translation"]
    if not likely:
        in_a_language = _named_for_languages(texts)
        likely = in_a_language if len(in_a_language) == 2 else texts
    left = [column for column in likely if column not in sides]
    if None in sides and (len(left) != sides.count(None) or _contradict_their_names(left)):
        raise InputError(f"{name}: give --source-column and --target-column; {_listed(texts)}")
    return [side or left.pop(0) for side in sides]


def _named_for_languages(texts: list[Column]) -> list[Column]:
    return [column for column in texts if language_named(column[-1])]


def _listed(texts: list[Column]) -> str:
    return f"its text columns are: {', '.join(map('.'.join, texts)) or 'none'}"


def holds_ids(name: str, cells: Iterable[str]) -> bool:
    """Tell whether this is a column `id` with values such as `7` or `key-7`, so not Indonesian."""
    if plain_name(name) != "id":
        return False
    filled = [cell.split() for cell in cells if cell.strip()]
    return bool(filled) and all(
        len(words) == 1 and re.search("[0-9]", words[0]) for words in filled
    )


def _is_text(kind: pa.DataType) -> bool:
    if pa.types.is_dictionary(kind):
        return _is_text(kind.value_type)
    return kind in (pa.string(), pa.large_string(), pa.string_view(), pa.null())


def _text_columns(schema: pa.Schema) -> Iterator[Column]:
    for field in schema:
        if _is_text(field.type):
            yield (field.name,)
        elif pa.types.is_struct(field.type):
            yield from ((field.name, inner.name) for inner in field.type if _is_text(inner.type))


def _match(texts: list[Column], name: str | None) -> Column | None:
    """Find the column of that name; failing that, the only one that has it in any case or struct."""
    if name is None:
        return None
    if exact := [column for column in texts if ".".join(column) == name]:
        return exact[0]
    loose = [column for column in texts if plain_name(column[-1]) == plain_name(name)]
    return loose[0] if len(loose) == 1 else None


def plain_name(name: str) -> str:
    return " ".join(fold(name).replace("_", " ").split())


def _numbered(
    schema: pa.Schema, number: str | None, among: list[Column] | None = None
) -> Column | None:
    if not (number and number.isdecimal() and 1 <= int(number) <= len(schema)):
        return None
    column = (schema.names[int(number) - 1],)
    return column if among is None or column in among else None


def _is_indonesian(column: Column, schema: pa.Schema, reading: Reading) -> bool:
    """Tell whether the column `id` is a side: asked for, or the only one beside a language's."""
    texts = list(_text_columns(schema))
    named = [plain_name(name) for name in (reading.source_column, reading.target_column) if name]
    others = [other for other in texts if other != column]
    if column not in texts or (_usual_pair(others) and "id" not in named):
        return False
    is_asked = "id" in named or (not named and "id" in map(primary, reading.languages))
    has_another = any(primary(language_named(other[-1])) == "id" for other in others)
    is_second = len(others) == 1 and bool(language_named(others[0][-1]))
    return "id" in named or (is_asked and not has_another) or is_second


def _in_language(texts: list[Column], language: str | None, name: str) -> Column | None:
    if language is None:
        return None
    if exact := _match(texts, language):
        return exact
    tags = [language_named(column[-1]) or "" for column in texts]
    places = matching(tags, language)
    if len({tags[place] for place in places}) > 1:
        listed = " and ".join(repr(".".join(texts[place])) for place in places)
        raise InputError(f"{name}: {listed} are all {language}; give the region too, or the column")
    return texts[places[0]] if places else None


def _usual_pair(texts: list[Column]) -> tuple[Column, Column] | None:
    for names in USUAL_NAMES:
        source, target = (_match(texts, name) for name in names)
        if source and target:
            return source, target
    return None


def _contradict_their_names(guessed: list[Column]) -> bool:
    """Tell whether, of two columns, the first is named as a target or the second as a source."""
    if len(guessed) != 2:
        return False
    first, second = (plain_name(column[-1]) for column in guessed)
    return first in ("target", "tgt", "trg") or second in ("source", "src")


def _text(table: pa.Table, column: Column) -> pa.ChunkedArray:
    values = table[column[0]]
    if len(column) > 1:
        values = values.flatten()[values.type.get_field_index(column[1])]
    return values.cast(pa.string())
