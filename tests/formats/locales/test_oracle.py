"""Each format gives the texts that translate-toolkit reads in the same file."""

import subprocess
from importlib import import_module
from shutil import which

import pytest

from alignlib.registries import LOCALE_READERS
from tests.formats.locales.support import android, pairs_at
from tests.formats.pairs.support import written

SAMPLES = {
    "android": (
        "aresource:AndroidResourceFile",
        android(r"""
<string name="quote">Don\'t say \"weed\"</string>
<string name="wrapped">Water
    the   beds</string>
<string name="kept">"  two  spaces, it's "</string>
<string name="escapes">a\nb\tc \u00e9 \@home \\ &amp; &lt;3</string>
<string name="data"><![CDATA[Sow <b>now</b>]]></string>"""),
    ),
    "properties": (
        "properties:javautf8file",
        "# Beds\nbed.add = Add a bed\nbed.dig:Dig \\\n    deep\nbed.cafe=Caf\\u00e9\\nü\n! no\n",
    ),
    "strings": (
        "properties:stringsutf8file",
        '/* Beds */\n"add" = "Add a \\"bed\\"";\n// More\n"Dig; now" = "a = b;\\nc";\n',
    ),
    "json": (
        "jsonl10n:JsonNestedFile",
        '{"bed": {"add": "Add", "tips": ["Dig", "Caf\\u00e9 \\ud83c\\udf31"]}, "quit": "a\\nb"}',
    ),
    "arb": (
        "jsonl10n:ARBJsonFile",
        '{"@@locale": "en", "add": "Add {name}", "@add": {"description": "A button"}}',
    ),
    "yaml": (
        "yaml:RubyYAMLFile",
        "en:\n  bed:\n    add: 'It''s new'\n    dig: >\n      Dig\n      deep\n    no: No\n",
    ),
    "resx": (
        "resx:RESXFile",
        '<root><resheader name="version"><value>2.0</value></resheader>'
        '<data name="Add" xml:space="preserve"><value> Add &amp; dig</value></data></root>',
    ),
}
QT = """<?xml version="1.0" encoding="utf-8"?>
<!DOCTYPE TS>
<TS version="2.1" language="de_DE" sourcelanguage="en"><context><name>Shed</name>
<message><source>&amp;Open</source><translation>Ö&amp;ffnen</translation></message>
<message numerus="yes"><source>%n seed(s)</source><translation>
<numerusform>%n Korn</numerusform><numerusform>%n Körner</numerusform></translation></message>
</context></TS>"""
PO = """msgid ""
msgstr "Language: de\\nContent-Type: text/plain; charset=ISO-8859-1\\n"
"Plural-Forms: nplurals=2; plural=n != 1;\\n"

msgid "%d seed"
msgid_plural "%d seeds"
msgstr[0] "%d Korn"
msgstr[1] "%d Körner"

msgctxt "door"
msgid "Open"
msgstr "Öffnen"
"""


def oracle_units(place, path):
    module, _, name = place.partition(":")
    store = getattr(import_module(f"translate.storage.{module}"), name).parsefile(str(path))
    return [unit for unit in store.units if not unit.isheader()]


def forms_of(text):
    return [str(form) for form in getattr(text, "strings", [text])]


@pytest.mark.parametrize("name", SAMPLES)
def test_a_locale_file_has_the_oracles_texts(tmp_path, name):
    place, text = SAMPLES[name]
    path = written(tmp_path / "sample", text)
    expected = [unit.target or unit.source for unit in oracle_units(place, path)]
    expected = list(filter(None, expected))
    assert expected
    assert [entry.text for entry in LOCALE_READERS[name].read(path, None).entries] == expected


def test_a_qt_file_has_the_oracles_pairs(tmp_path):
    path = written(tmp_path / "shed.ts", QT)
    units = oracle_units("ts2:tsfile", path)
    expected = [(str(unit.source), form) for unit in units for form in forms_of(unit.target)]
    assert len(expected) == 3
    assert pairs_at(path) == expected


@pytest.mark.skipif(not which("msgfmt"), reason="gettext is not installed")
@pytest.mark.parametrize("order", ["little", "big"])
def test_a_compiled_catalogue_has_the_pairs_of_its_source(cli, tmp_path, order):
    source = tmp_path / "de.po"
    compiled = tmp_path / "shed.mo"
    source.write_text(PO, encoding="latin-1")
    subprocess.run(["msgfmt", f"--endianness={order}", "-o", compiled, source], check=True)
    units = oracle_units("mo:mofile", compiled)
    expected = [
        pair
        for unit in units
        for pair in zip(forms_of(unit.source), forms_of(unit.target), strict=True)
    ]
    assert pairs_at(compiled) == pairs_at(source) == expected
    compiled.write_bytes(compiled.read_bytes()[:-4])
    assert cli("align", compiled).refused("shed.mo", "cut short")
