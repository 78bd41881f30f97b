"""Which locale files go together, and what `memory` makes of them."""

import json
import shutil

import pytest

from tests.formats.locales.support import android, pairs_at, write_all
from tests.support import CASES, segments_of, tsv_of

LANGUAGES = "--source-lang", "en", "--target-lang", "de"
ONE_STRING = {
    "xml": android('<string name="a">%s</string>'),
    "json": '{"a": "%s"}',
    "properties": "a=%s",
    "strings": '"a" = "%s";',
    "resx": '<root><data name="a"><value>%s</value></data></root>',
}


def write_named(folder, names):
    """Write files whose one string is their own name."""
    return write_all(folder, {name: ONE_STRING[name.rpartition(".")[2]] % name for name in names})


@pytest.mark.parametrize(
    "arguments",
    [
        "en.json de.json",
        "values/strings.xml values-de/strings.xml --source-lang en --target-lang de",
        "po/en.po po/de.po",
        "values values-de --source-lang en",
        "po --source-lang en --target-lang de",
        "values-de/strings.xml values/strings.xml --source-lang en --target-lang de",
    ],
)
def test_locale_files_are_paired_by_key(case, arguments):
    done = case("strings/locale-files-by-key", arguments)
    assert len(done.units) == 6
    assert ("Add a plant", "Pflanze hinzufügen") in done.pairs
    assert done.languages == "en de"
    assert 'add"' in done.tmx


@pytest.mark.parametrize(
    "names",
    [
        (
            "res/values/strings.xml",
            "res/values-pt-rBR/strings.xml",
            "res/values-en-rGB/strings.xml",
        ),
        ("values/strings.xml", "values-b+pt+BR/strings.xml", "values-night/strings.xml"),
        ("en/app_id.json", "pt-BR/app_id.json", "pt-PT/app_id.json"),
        ("i18n/en-US.json", "i18n/pt_BR.json", "i18n/fr.json"),
        ("app.properties", "app_pt_BR.properties", "app_pt.properties"),
        ("Base.lproj/App.strings", "pt-BR.lproj/App.strings", "fr.lproj/App.strings"),
        ("App.resx", "App.pt-BR.resx", "App.fr.resx"),
    ],
)
def test_one_tree_gives_the_two_languages_asked_for(tmp_path, names):
    write_named(tmp_path, names)
    assert pairs_at(tmp_path, source_lang="en", target_lang="pt-BR") == [names[:2]]
    assert pairs_at(tmp_path, source_lang="pt-BR", target_lang="en") == [names[1::-1]]


def test_the_default_language_does_not_stand_in_for_a_missing_translation(tmp_path):
    names = ["a_fr", "a_de", "a", "b", "b_de"]
    write_named(tmp_path, [f"{name}.properties" for name in names])
    pairs = pairs_at(tmp_path, source_lang="fr", target_lang="de")
    assert pairs == [("a_fr.properties", "a_de.properties")]


def test_a_language_that_two_files_have_is_refused(cli, tmp_path):
    write_named(tmp_path, ["en.json", "de-AT.json", "de-CH.json"])
    assert cli("align", tmp_path, *LANGUAGES).refused("de-AT.json", "de-CH.json", "region")


def test_two_trees_pair_by_name_and_name_what_is_left(tmp_path, caplog):
    write_named(tmp_path, ["en/a.json", "de/a.json", "en/b_en.json", "de/b_de.json", "en/c.json"])
    pairs = pairs_at(tmp_path / "en", tmp_path / "de")
    assert pairs == [("en/a.json", "de/a.json"), ("en/b_en.json", "de/b_de.json")]
    assert "c.json" in caplog.text


def test_tables_and_ordinary_catalogues_are_not_paired_by_key(tmp_path):
    table = json.dumps({"rows": [{"source": "Dig", "target": "Graben"}]})
    catalogue = 'msgid "Dig deep"\nmsgstr "Tief graben"\n'
    tables = write_all(tmp_path, {"en-de.json": table, "more.json": table})
    assert pairs_at(*tables) == [("Dig", "Graben")] * 2
    catalogues = write_all(tmp_path, {"a/de.po": catalogue, "b/de.po": catalogue})
    assert pairs_at(*catalogues) == [("Dig deep", "Tief graben")] * 2


def test_a_list_of_questions_and_answers_is_no_table_of_pairs(tmp_path):
    text = '{"faq": [{"question": "%s", "answer": "%s"}]}'
    files = {"en.json": text % ("When?", "Now"), "de.json": text % ("Wann?", "Jetzt")}
    assert pairs_at(*write_all(tmp_path, files)) == [("When?", "Wann?"), ("Now", "Jetzt")]


@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
def test_keyed_catalogues_may_state_their_languages_in_the_header_alone(tmp_path, line_end):
    text = 'msgid ""\nmsgstr "Language: %s\\n"\n\nmsgid "BED_DIG"\nmsgstr "%s"\n'
    text = text.replace("\n", line_end)
    files = {"base.po": text % ("en", "Dig"), "done.po": text % ("de", "Graben")}
    assert pairs_at(*write_all(tmp_path, files)) == [("Dig", "Graben")]


def test_a_tree_may_have_keyed_and_ordinary_catalogues(tmp_path):
    messages = {
        "beds/en.po": ("bed.dig", "Dig"),
        "beds/de.po": ("bed.dig", "Graben"),
        "shed/en.po": ("shed.lock", "Lock"),
        "words/en.po": ("seed", ""),
        "words/de.po": ("seed", "Korn"),
    }
    files = {name: f'msgid "{key}"\nmsgstr "{text}"\n' for name, (key, text) in messages.items()}
    write_all(tmp_path, files)
    pairs = pairs_at(tmp_path, source_lang="en", target_lang="de")
    assert list(filter(all, pairs)) == [("Dig", "Graben"), ("seed", "Korn")]


def test_keys_that_one_side_has_are_counted_and_listed(cli, tmp_path):
    files = {
        "en.json": '{"a": "Dig", "b": "Sow", "c": "Reap"}',
        "de.json": '{"d": "Öl", "a": "Grab"}',
    }
    done = cli("memory", *write_all(tmp_path, files), "--no-glossary", "-o", tmp_path / "run")
    assert "2 keys only in the source: 'b', 'c'" in done.err
    assert "1 key only in the target: 'd'" in done.err
    assert [row["id"] for row in tsv_of(tmp_path / "run/rejected.tsv")] == ["b", "c", "d"]


@pytest.mark.parametrize(
    ("extension", "text", "kind"),
    [
        ("ftl", "add = Add a plant\n", "Fluent"),
        ("json", '```json\n{"add": "Add"}\n```\n', "named as JSON"),
        ("ini", "[beds]\nadd\t=\tAdd\n", "keys and values"),
        ("ts", "export default {\n\tadd: 'Add',\n}\n", "program code"),
        ("php", "<?php\nreturn ['add' => 'Add'];\n", "program code"),
        ("stringsdict", "<plist><dict/></plist>\n", "property list"),
        ("xml", "<texts>\n<text>Add</text>\n</texts>\n", "XML"),
    ],
)
def test_a_structured_file_that_is_not_read_is_named(cli, tmp_path, extension, text, kind):
    files = write_all(tmp_path, {f"en/a.{extension}": text, f"de/a.{extension}": text})
    for inputs in (files, files[:1], [file.parent for file in files]):
        assert cli("memory", *inputs, "-o", tmp_path / "run").refused(f"a.{extension}", kind)


def test_lines_of_tsonga_are_no_program(tmp_path):
    files = write_all(tmp_path, {"news.en": "Good morning\n", "news.ts": "Avuxeni\n"})
    assert pairs_at(*files) == [("Good morning", "Avuxeni")]


def test_one_locale_file_alone_is_named(cli, case):
    done = case("strings/locale-files-by-key", "values/strings.xml")
    assert done.refused("Android resources", "another language")
    assert "its ids look like keys" in cli("align", "po/de.po").err


@pytest.mark.parametrize("engine", [(), ("--master", "local[1]")], ids=["threads", "spark"])
def test_a_nightly_run_gives_what_a_fresh_one_does(cli, tmp_path, engine):
    tree = tmp_path / "app"
    tree.mkdir()
    for name in ("en.json", "de.json"):
        shutil.copy(CASES / "strings/locale-files-by-key" / name, tree)
    command = "memory", tree, *LANGUAGES, "--no-glossary", "-o"
    assert cli(*command, tmp_path / "nightly", "--incremental").status == 0
    edited = (tree / "de.json").read_text().replace("Garten verlassen", "Den Garten verlassen")
    more = {
        "shed.properties": "a=Lock the shed\nb=Oil",
        "shed_de.properties": "a=Schuppen zusperren",
    }
    write_all(tree, {"de.json": edited, **more})
    done = cli(*command, tmp_path / "nightly", "--incremental", *engine)
    assert "1 key only in the source" in done.err
    assert cli(*command, tmp_path / "fresh").status == 0
    nightly, fresh = (segments_of(tmp_path / run / "memory.tmx") for run in ("nightly", "fresh"))
    assert sorted(nightly) == sorted(fresh)
    assert len(fresh) == 7
