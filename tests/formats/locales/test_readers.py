"""Plurals, comments, codes and untranslatable entries, and files that cannot be read."""

import json

import pytest

from alignlib.errors import InputError
from tests.formats.locales.support import android, by_key, pairs_at, rows_at, write_all


def rows_of_two(folder, extension, source, target, language="de"):
    return rows_at(
        *write_all(folder, {f"en.{extension}": source, f"{language}.{extension}": target})
    )


def test_android_tags_are_codes_and_comments_are_notes(tmp_path):
    source = '<!-- A hint -->\n<string name="a">Sow <b>very <i>thin</i></b> rows</string>'
    target = '<string name="a">Säe <b>dünn</b></string> <!-- Checked -->'
    (row,) = rows_of_two(tmp_path, "xml", android(source), android(target))
    assert (row["source"], row["target"]) == ("Sow very thin rows", "Säe dünn")
    assert row["tmx"]["notes"] == "<note>A hint</note><note>Checked</note>"
    assert row["tmx"]["target_segment"] == (
        'Säe <bpt i="1" x="1">&lt;b&gt;</bpt>dünn<ept i="1">&lt;/b&gt;</ept>'
    )


def test_untranslatable_entries_and_references_are_left_out_and_counted(tmp_path, caplog):
    source = """<string name="app" translatable="false">Plot</string>
        <string name="same">@string/add</string><string name="add">Add</string>"""
    target = '<string name="app">Beet</string><string name="add">Dazu</string>'
    assert by_key(rows_of_two(tmp_path, "xml", android(source), android(target))) == {
        "add": ("Add", "Dazu")
    }
    assert "2 keys left out as not for translation: 'app', 'same'" in caplog.text


def android_plural(forms):
    items = "".join(f'<item quantity="{form}">{text}</item>' for form, text in forms.items())
    return android(f'<plurals name="n">{items}</plurals>')


def icu_plural(forms):
    wordings = " ".join(f"{form} {{{text}}}" for form, text in forms.items())
    return json.dumps({"n": f"{{count, plural, {wordings}}}"})


@pytest.mark.parametrize(
    ("extension", "write"),
    [
        ("xml", android_plural),
        ("arb", icu_plural),
        ("yml", lambda forms: json.dumps({"n": forms})),
        ("json", lambda forms: json.dumps({f"n_{form}": text for form, text in forms.items()})),
    ],
)
def test_plural_forms_pair_by_their_names(tmp_path, extension, write):
    source = write({"one": "seed", "other": "seeds"})
    target = write({"few": "ziarna", "one": "ziarno", "many": "ziaren"})
    rows = rows_of_two(tmp_path, extension, source, target, "pl")
    pairs = [(row["source"], row["target"]) for row in rows]
    assert pairs == [("seed", "ziarno"), ("seeds", "ziarna"), ("seeds", "ziaren")]
    assert rows[1]["tmx"]["notes"] == '<prop type="x-plural">few</prop>'


def test_an_icu_form_is_a_whole_sentence_and_a_wording_for_none_pairs_with_no_plural(tmp_path):
    source = {"n": "Sow {n, plural, =1{a seed} other{{n} seeds}}.", "@n": {"description": "Hint"}}
    target = {"n": "Säe {n, plural, =0{nichts} one{ein Korn} other{{n} Körner}}."}
    rows = rows_of_two(tmp_path, "arb", json.dumps(source), json.dumps(target))
    assert by_key(rows) == {
        "n[one]": ("Sow a seed.", "Säe ein Korn."),
        "n[other]": ("Sow {n} seeds.", "Säe {n} Körner."),
        "n[=0]": ("", "Säe nichts."),
    }
    assert "<note>Hint</note>" in rows[0]["tmx"]["notes"]


def test_one_side_may_have_no_plural_forms(tmp_path):
    source = {"beds": "beds", "seeds": {"one": "seed", "other": "seeds"}, "type": "Type"}
    target = {"beds": {"one": "Beet", "other": "Beete"}, "seeds": "Samen", "type.other": "Sonst"}
    rows = rows_of_two(tmp_path, "json", json.dumps(source), json.dumps(target))
    pairs = [(row["source"], row["target"]) for row in rows]
    assert pairs[:3] == [("beds", "Beet"), ("beds", "Beete"), ("seeds", "Samen")]
    assert pairs[3:] == [("Type", ""), ("", "Sonst")]


@pytest.mark.parametrize(
    ("extension", "text"),
    [("json", '{"a": "x", "a": "y"}'), ("yml", "a: x\na: y"), ("properties", "a=x\na=y")],
)
def test_of_a_repeated_key_the_last_counts(tmp_path, caplog, extension, text):
    assert by_key(rows_of_two(tmp_path, extension, text, text)) == {"a": ("y", "y")}
    assert "given twice" in caplog.text


def test_lists_of_unequal_length_are_not_paired(tmp_path, caplog):
    source = '{"days": ["Sun", "Mon"], "sizes": ["big"]}'
    rows = rows_of_two(tmp_path, "json", source, '{"days": ["Mo"], "sizes": ["groß"]}')
    assert [row["id"] for row in rows if row["source"] and row["target"]] == ["sizes[0]"]
    assert "lists of unequal length" in caplog.text


def test_a_browser_extensions_descriptions_are_notes(tmp_path):
    source = '{\n\t// Buttons\n\t"add": {"message": "Add", "description": "A verb"},\n}'
    (row,) = rows_of_two(tmp_path, "json", source, '{"add": {"message": "Dazu"}}')
    assert by_key([row]) == {"add": ("Add", "Dazu")}
    assert row["tmx"]["notes"] == "<note>A verb</note>"


def test_yaml_keeps_words_that_look_like_truth_values(tmp_path):
    source = "en:\n  base: &base\n    off: Off\n  more:\n    <<: *base\n  size: 3\n  order: [:day]"
    target = "no:\n  base:\n    off: Av\n  more:\n    off: Av\n  strip: true"
    rows = rows_of_two(tmp_path, "yml", source, target, "no")
    assert by_key(rows) == {"base.off": ("Off", "Av"), "more.off": ("Off", "Av")}


def test_resx_has_no_images_and_no_designers_entries(tmp_path):
    text = """<root><data name="Size" type="System.Drawing.Size, System.Drawing"><value>1, 2</value></data>
        <data name="&gt;&gt;a.Name"><value>a</value></data>
        <data name="Id"><value>Plot</value><comment>{Locked}</comment></data>
        <data name="Add"><value>%s</value></data></root>"""
    rows = rows_of_two(tmp_path, "resx", text % "Add", text % "Dazu")
    assert by_key(rows) == {"Add": ("Add", "Dazu")}


@pytest.mark.parametrize(
    ("extension", "text", "encoding"),
    [
        ("strings", '"a" = "Öl";\r\n', "utf-16"),
        ("strings", 'a = "\\U00d6l";', "ascii"),
        ("properties", "a=Öl", "latin-1"),
        ("properties", "a=Öl", "utf-8-sig"),
        ("xml", android('<string name="a">Öl</string>').replace("utf-8", "latin1"), "latin-1"),
        ("xml", android('<string name="a">Öl</string>').replace("utf-8", "utf-16"), "utf-16"),
    ],
)
def test_each_format_has_its_usual_encodings(tmp_path, extension, text, encoding):
    paths = [tmp_path / f"{language}.{extension}" for language in ("en", "de")]
    for path in paths:
        path.write_bytes(text.encode(encoding))
    assert by_key(rows_at(*paths)) == {"a": ("Öl", "Öl")}


@pytest.mark.parametrize(
    ("extension", "text", "message"),
    [
        ("json", '{\n"a": "b"\n"c": "d"}', "line 3: not usable JSON"),
        ("yml", "a: b\nc: 'd\n", "line 3: not usable YAML"),
        ("yml", "a: &a [*a]", "nested too deeply"),
        ("yml", "a: b\nc: {{name}}", "line 2: a key is a list or a mapping"),
        ("strings", '"a" = "b";\n"c" = "d"\n"e" = "f";', "line 2: this is neither"),
        ("properties", "a=b\nc=\\u00", "line 2: .* four hex digits"),
        ("xml", android("<string>a</string>"), "line 3: <string> has no name"),
        ("xml", android('<string name="a">b & c</string>'), "line 3: not usable XML"),
        ("resx", "<html/>", "line 1: the root is <html>"),
    ],
)
def test_a_faulty_file_is_refused_with_its_line(tmp_path, extension, text, message):
    with pytest.raises(InputError, match=f"en.{extension}.*{message}"):
        rows_of_two(tmp_path, extension, text, text)


def test_qt_marks_and_contexts_are_kept(tmp_path):
    text = """<TS language="de"><context><name>Shed</name>
        <message><source>Old</source><translation type="vanished">Alt</translation></message>
        <message id="open"><source>Open<byte value="x21"/></source><comment>door</comment>
        <translation type="unfinished" variants="yes"><lengthvariant>Öffnen!</lengthvariant>
        <lengthvariant>Auf!</lengthvariant></translation></message></context></TS>"""
    (row,) = rows_at(*write_all(tmp_path, {"shed.ts": text}))
    assert by_key([row]) == {"open": ("Open!", "Öffnen!")}
    assert row["state"] == "draft"
    assert row["tmx"]["notes"] == '<prop type="x-context">Shed|door</prop>'


def test_a_string_catalogue_gives_the_languages_asked_for(tmp_path):
    def unit(text, state="translated"):
        return {"stringUnit": {"state": state, "value": text}}

    seeds = {"variations": {"plural": {"one": unit("%d Korn"), "other": unit("%d Körner")}}}
    strings = {
        "Add": {"localizations": {"de": unit("Dazu", "needs_review"), "fr": unit("Ajouter")}},
        "dig": {"localizations": {"en": unit("Dig", "new"), "de": unit("Graben")}},
        "%d seeds": {"localizations": {"de": seeds}},
        "Plot": {"shouldTranslate": False},
    }
    text = json.dumps({"sourceLanguage": "en", "strings": strings})
    (path,) = write_all(tmp_path, {"App.xcstrings": text})
    rows = rows_at(path, target_lang="de")
    assert by_key(rows) == {
        "Add": ("Add", "Dazu"),
        "dig": ("Dig", "Graben"),
        "%d seeds[one]": ("%d seeds", "%d Korn"),
        "%d seeds[other]": ("%d seeds", "%d Körner"),
    }
    assert [row["state"] for row in rows] == ["fuzzy", None, None, None]
    assert pairs_at(path, source_lang="fr", target_lang="de")[0] == ("Ajouter", "Dazu")
    with pytest.raises(InputError, match="it has de, fr; choose one with --target-lang"):
        rows_at(path)
