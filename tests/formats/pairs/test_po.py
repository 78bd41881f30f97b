"""The messages of a gettext catalogue."""

import pytest

from alignlib.errors import LanguageError
from alignlib.formats.pairs.po import read_po
from alignlib.options import Reading
from tests.formats.pairs.support import pairs_in, read_with, rows_in

MESSAGE = 'msgid "a"\nmsgstr "b"\n'


def header(line):
    return f'msgid ""\nmsgstr "{line}\\n"\n\n'


@pytest.mark.parametrize(
    ("name", "line", "languages"),
    [
        ("app.de.po", "", (None, "de")),
        ("de/LC_MESSAGES/app.po", "", (None, "de")),
        ("de/other/app.po", "", (None, None)),
        ("de.po", "Language: pt_br", (None, "pt-BR")),
        ("de.po", "X-Source-Language: fr_FR", ("fr-FR", "de")),
    ],
)
def test_the_languages_are_in_the_header_or_the_path(tmp_path, name, line, languages):
    (batch,) = read_with(read_po, tmp_path / name, header(line) + MESSAGE)
    assert batch.languages == languages


def test_a_catalogue_is_turned_if_its_translations_are_the_source(tmp_path):
    batches = read_with(read_po, tmp_path / "de.po", MESSAGE, source_lang="de", target_lang="en")
    assert (pairs_in(batches), batches[0].languages) == ([("b", "a")], ("de", None))


def test_a_catalogue_in_other_languages_is_refused(tmp_path):
    text = header("X-Source-Language: fr") + MESSAGE
    with pytest.raises(LanguageError, match="it translates into de from fr"):
        read_with(read_po, tmp_path / "de.po", text, source_lang="en", target_lang="de")


@pytest.mark.parametrize(
    ("rule", "sources"),
    [
        ("n!=1", ["one", "many"]),
        ("n==1", ["many", "one"]),
        ("n/0", ["one", "many"]),
        ("0", ["many"]),
    ],
)
def test_the_form_for_one_translates_the_singular(tmp_path, rule, sources):
    forms = "".join(f'msgstr[{form}] "x"\n' for form in range(len(sources)))
    text = header(f"Plural-Forms: plural={rule};") + f'msgid "one"\nmsgid_plural "many"\n{forms}'
    assert [
        row["source"] for row in rows_in(read_with(read_po, tmp_path / "a.po", text))
    ] == sources


def test_a_message_keeps_its_notes_and_state_and_an_obsolete_one_goes(tmp_path):
    noted = f'# mine\n#. yours\n#: a.c:7 b.c\n#, fuzzy\nmsgctxt "menu"\n{MESSAGE}'
    text = header("Language: de") + f'{noted}\n{MESSAGE}\n#~ msgid "old"\n#~ msgstr "x"\n'
    first, second = rows_in(read_with(read_po, tmp_path / "a.po", text))
    assert (first["state"], second["state"], second["tmx"]["notes"]) == ("fuzzy", None, None)
    assert first["tmx"]["notes"] == (
        '<note>mine</note><note>yours</note><prop type="x-context">menu</prop>'
        '<prop type="x-reference">a.c:7 b.c</prop>'
    )


@pytest.mark.parametrize(("declared", "asked"), [("cp1252", None), ("koi8-r", "cp1252")])
def test_the_declared_encoding_counts_unless_one_is_asked_for(tmp_path, declared, asked):
    text = header(f"Content-Type: text/plain; charset={declared}") + 'msgid "a"\nmsgstr "é"\n'
    (tmp_path / "a.po").write_text(text, "cp1252")
    assert pairs_in(read_po(tmp_path / "a.po", Reading(encoding=asked))) == [("a", "é")]


def test_a_catalogue_that_fits_is_not_turned(tmp_path):
    batches = read_with(read_po, tmp_path / "de.po", MESSAGE, source_lang="de")
    assert pairs_in(batches) == [("a", "b")]
