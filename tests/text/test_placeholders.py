"""Placeholders, tags and accelerators: what they are, and when a translation spoils them."""

import shutil
import subprocess
from itertools import product

import pyarrow as pa
import pytest

from alignlib.text.normalize import folded
from alignlib.text.placeholders import placeholder_difference, without_placeholders
from alignlib.text.tokenize import tokenize

PLURAL = "{n, plural, one {# file in {dir}} other {# files in {dir}}}"


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("%1$sHow %-5.2f %lld %@ %(name)s %1 %% %Y", "How"),
        ("{0} {name} {{ user.name }} ${a} %{b} {0:N2} {} $USER$", ""),
        ('<a href="a b">Go</a><br/> <0>on</0> <file>', "Go on <file>"),
        ('<!DOCTYPE HTML PUBLIC "a"><style>p {b: c}</style>&quot;Go&quot;', "Go"),
        (PLURAL, "file in files in"),
        ("Or_dner &Open Sa~ve 開く(_O)", "Ordner Open Save 開く"),
        ("مج_لّد _مجلّد फ़ा&इल", "مجلّد مجلّد फ़ाइल"),
        ("50% off, 100%ige, AT&T, MAX_SIZE, a_b_c, {a|b}, $5", None),
        ("https://a.org/b%2Fc a & b", None),
    ],
)
def test_only_words_are_left(text, words):
    assert without_placeholders(text).split() == (text if words is None else words).split()


@pytest.mark.parametrize(
    ("source", "target"),
    [
        ("%s of %d", "%2$i von %1$s"),
        ("%.*s in %s", "%3$s hat %2$.*1$s"),
        ("{a} and {b}", "{b}, {a} und {a}"),
        ("{0:d}", "{0:D}"),
        ("%d/%m/%Y", "%e. %B %Y"),
        ("50% off", "50 % sparen"),
        ("Use <file>", "Nimm <Datei>"),
        ("<b>a</b> <b>b</b>", "<b>a b</b>"),
        (PLURAL, "{n, plural, =0 {nic} few {# pliki w {dir}} other {# plików w {dir}}}"),
        (PLURAL, "{dir}に{n}個"),
        ("_Open", "Öffnen"),
        ("Write to %0.", "%0'e yaz."),
        ("The %0s are the same", "%0ler aynı"),
        ("Done in %1s", "Fini en %1 s"),
        ("%1$,d bytes", "%1$d octets"),
    ],
)
def test_a_sound_translation(source, target):
    assert placeholder_difference(source, target) is None


@pytest.mark.parametrize(
    ("source", "target", "detail"),
    [
        ("%s of %d", "%d von %s", "only the source has %s and %d as argument 2"),
        ("Hi %s", "Hallo % s", "only the source has %s"),
        ("%1$,d bytes", "octets", "only the source has %d"),
        ('File "%0"', 'Fichier "%"', "only the source has %0"),
        ("Here", "{здесь}", "only the target has {здесь}"),
        ("{'@'}all", "{’@’}alle", "only the source has {'@'}"),
        ("Hi", "Hallo %s", "only the target has %s"),
        ("{name}", "{Name}", "only the source has {name}; only the target has {Name}"),
        ("<%= n %> left", "noch <%= zahl %>", "only the source has <%=n%>"),
        ("{{a}}", "{a}", "only the source has {{a}}"),
        ("Page %1", "Seite 1%", "only the source has %1"),
        ("<b>a</b>", "<b>a", "only the source has </b>"),
        ("<b>a</b>", "<b>a</b></b>", "only the target has an unpaired </b>"),
        (PLURAL, PLURAL[:-1], "only the target has {n, …"),
        (PLURAL, PLURAL.replace("plural", "Plural"), "only the source has {n}"),
    ],
)
def test_a_spoilt_translation(source, target, detail):
    assert placeholder_difference(source, target).startswith(detail)


def test_turkish_writes_the_sign_before_a_percentage():
    assert placeholder_difference("5% off", "%5 indirim", ("en", "tr")) is None


def test_a_form_of_a_plural_may_spell_its_number_out():
    assert placeholder_difference("%d file", "Eine Datei", is_plural=True) is None
    assert placeholder_difference("%d file in %s", "Eine Datei in %2$s", is_plural=True) is None
    assert placeholder_difference("%d file in %s", "Eine Datei in %s", is_plural=True)
    assert placeholder_difference("%d file in %s", "Eine Datei", is_plural=True)


@pytest.mark.skipif(not shutil.which("msgfmt"), reason="needs gettext")
def test_printf_is_judged_as_msgfmt_judges_it(tmp_path):
    formats = ["%s", "%d", "%s %d", "%d %s", "%2$d %1$s", "%5s %03i", "%s %%", "%.*s", "%f"]
    for source, target in product(formats, formats):
        file = tmp_path / "a.po"
        file.write_text(f'#, c-format\nmsgid "a {source}"\nmsgstr "b {target}"\n')
        done = subprocess.run(["msgfmt", "--check-format", "-o", "-", file], capture_output=True)
        assert bool(placeholder_difference(source, target)) == bool(done.returncode), (
            source,
            target,
        )


def test_a_placeholder_is_one_token_and_a_word_is_whole_around_its_accelerator():
    tokens = tokenize(pa.array(["%1$sHow „{name}“ Or&dner: <b>x</b>"]), raw=True)
    words = tokens.types.take(tokens.ids)
    assert words.to_pylist() == "%1$s How „ {name} “ Or&dner : <b> x </b>".split()
    assert folded(words)[0][5].as_py() == "ordner"


@pytest.mark.parametrize(("flag", "kept"), [("", 1), ("--keep-placeholder-mismatches", 6)])
def test_a_memory_rejects_spoilt_placeholders(case, flag, kept):
    done = case(
        "strings/placeholder-mismatch", f"de.po --source-lang en --keep-number-mismatches {flag}"
    )
    assert done.reasons == ["placeholders"] * (6 - kept)
    assert len(done.units) == kept


def test_a_memory_keeps_a_plural_form_that_spells_its_number_out(cli, tmp_path):
    catalogue = tmp_path / "de.po"
    catalogue.write_text(
        'msgid "%d file"\nmsgid_plural "%d files"\nmsgstr[0] "Eine Datei"\nmsgstr[1] "%d Dateien"\n'
    )
    flags = "--source-lang", "en", "--target-lang", "de", "--no-glossary"
    assert "2 units kept" in cli("memory", catalogue, *flags, "-o", tmp_path / "run").err


@pytest.mark.parametrize(
    ("target", "kept"), [("Lies die Hilfe", 1), ('Lies <a href="%1$s">das</a>', 2)]
)
def test_a_placeholder_within_a_code_counts(cli, tmp_path, target, kept):
    files = tmp_path / "en.xml", tmp_path / "de.xml"
    sides = ("Open", 'Read <a href="%1$s">this</a>'), ("Öffnen", target)
    for file, texts in zip(files, sides, strict=True):
        strings = (f'<string name="s{number}">{text}</string>' for number, text in enumerate(texts))
        file.write_text(f"<resources>{''.join(strings)}</resources>")
    cli("memory", *files, "--no-glossary", "-o", tmp_path / "run")
    assert (tmp_path / "run/memory.tmx").read_text().count("<tu ") == kept
