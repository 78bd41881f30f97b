"""What `check` lists, and what it rightly does not."""

import csv
import shutil

import pytest

from alignlib.cli.parser import _FINDINGS
from alignlib.formats.files import read_table
from alignlib.formats.stored.results import id_texts
from alignlib.pipelines.check.findings import Kind
from alignlib.pipelines.stages.origins import Origins
from alignlib.runs.finished import FinishedRun
from benchmarks.common import write_lines
from tests.support import CASES, ROOT, tsv_of

STRINGS = CASES / "strings"


@pytest.fixture
def check(cli):
    """Gives some columns of each finding."""

    def check(corpus, glossary, columns="kind found", *flags):
        done = cli("check", corpus, *(["--glossary", glossary] if glossary else []), *flags)
        assert done.status == 0, done.err
        rows = csv.DictReader(done.lines, delimiter="\t")
        return [tuple(row[name] for name in columns.split()) for row in rows]

    return check


@pytest.fixture
def german(tmp_path):
    def german(*pairs):
        return write_lines(tmp_path / "in.tsv", ["en\tde", *map("\t".join, pairs)])

    return german


@pytest.fixture
def terms(tmp_path):
    return lambda *lines: write_lines(tmp_path / "terms.tsv", list(lines))


def test_placeholders_and_accelerators_are_no_words(check):
    case = STRINGS / "check-accelerators"
    found = check(case / "de.po", case / "terms.tsv", "source")
    assert sorted(found) == [("Close f_older",), ("Open _folder",)]


def test_the_inside_of_a_tag_is_no_word(check, german, terms):
    corpus = german(
        ('Open <a class="folder">it</a>.', 'Öffne <a class="folder">es</a>.'),
        ('Shut <folder id="a"/> now.', "Schließe es jetzt."),
    )
    assert check(corpus, terms("folder\tOrdner"), "kind") == [("placeholders",)]


@pytest.mark.parametrize("language", ["ar", "ru"])
def test_inflections_match(check, language):
    case = STRINGS / "check-inflections"
    assert check(case / f"{language}.tsv", case / f"{language}-terms.tsv") == []


def test_an_inflected_source_term_is_found(check, terms, tmp_path):
    corpus = write_lines(
        tmp_path / "in.tsv", ["ru\ten", "Нет такого типа.\tThere is no such kind."]
    )
    assert check(corpus, terms("тип\ttype"), "term") == [("тип",)]


def test_two_words_with_one_short_hash_are_two_terms(check, cli, tmp_path):
    case = STRINGS / "two-words-one-hash"
    assert check(case / "in.tsv", case / "terms.tsv") == []
    cli("lexicon", case / "in.tsv", "-o", tmp_path / "run")
    entries = {(row["source"], row["target"]) for row in tsv_of(tmp_path / "run/glossary.tsv")}
    assert entries >= {("Skiläuferin", "skier"), ("Müllsammler", "binman")}


def test_forbidden_terms_are_named(check):
    case = STRINGS / "termbase-forbidden-terms"
    found = check(case / "memory.tmx", case / "terms.tbx")
    assert found == [("forbidden", word) for word in ("Hahn", "Klappe", "Schieber")]


def test_the_corpus_chooses_the_languages_of_a_termbase(check):
    case = STRINGS / "termbase-wrong-language"
    assert check(case / "memory.tmx", case / "terms.tbx") == []


def test_the_corpus_chooses_the_columns_of_a_table(check, german, terms):
    corpus = german(("Open the valve.", "Öffne den Hahn."))
    glossary = terms("fr\tde\ten", "vanne\tVentil\tvalve", "pompe\t\tpump")
    assert check(corpus, glossary, "term expected") == [("valve", "Ventil")]


def test_a_glossary_that_lacks_a_language_of_the_corpus_is_refused(cli, german, terms):
    corpus = german(("Open the valve.", "Öffne das Ventil."))
    done = cli("check", corpus, "--glossary", terms("en\tfr", "valve\tvanne"))
    assert done.status == 2
    assert "no terms in de" in done.err


def test_the_statuses_of_a_table_are_honoured(check, german, terms):
    corpus = german(
        ("Open the valve.", "Öffne das Ventil, den Hahn."),
        ("Open the valve and the tap.", "Öffne das Ventil und den Hahn."),
        ("Start Writer.", "Starte Schreiber."),
        ("Stop Writer.", "Beende Writer."),
    )
    entries = (
        "valve\tVentil\t",
        "valve\tHahn\tObsolete",
        "tap\tHahn\t",
        "Writer\t\tDo not translate",
    )
    glossary = terms("source\ttarget\tstatus", *entries)
    assert check(corpus, glossary, "id term") == [("0", "valve"), ("2", "Writer")]


def test_a_copied_term_is_listed_unless_it_is_code(check, german, terms):
    corpus = german(
        ("Use the --file option.", "Nimm die Option --file."),
        ("Run 'tool file' now.", "Starte jetzt »tool file«."),
        ("Open the file.", "Öffne das File."),
        ("Then run tool file again.", "Starte dann erneut tool file."),
    )
    assert check(corpus, terms("file\tDatei")) == [("untranslated", "File")]


MISMATCHES = [
    ("Delete %s now.", "Jetzt löschen."),
    ("Wait 30 days.", "Warte 45 Tage."),
    ("See https://a.org/x now.", "Siehe https://b.org/y jetzt."),
    ("Save it.", "Speichern."),
    ("Save it.", "Sichern."),
    ("Save it.", "_Speichern."),
]


@pytest.mark.parametrize("has_glossary", [False, True])
def test_mismatches_and_conflicts_are_listed(check, german, terms, has_glossary):
    glossary = terms("valve\tVentil") if has_glossary else None
    assert check(german(*MISMATCHES), glossary, "id kind detail") == [
        ("0", "placeholders", "only the source has %s"),
        ("1", "numbers", "only the source has 30; only the target has 45"),
        ("2", "urls", "only the source has https://a.org/x; only the target has https://b.org/y"),
        ("3", "conflict", "4 has Sichern."),
    ]


def test_targets_may_differ_with_the_context_and_the_plural_form(check, tmp_path):
    lines = [
        'msgid ""\nmsgstr "Language: ru\\nPlural-Forms: nplurals=3; plural=n==1?0:n<5?1:2;\\n"',
        'msgctxt "verb"\nmsgid "Open"\nmsgstr "Открыть"',
        'msgctxt "state"\nmsgid "Open"\nmsgstr "Открыт"',
        'msgid "%d file"\nmsgid_plural "%d files"',
        'msgstr[0] "%d файл"\nmsgstr[1] "%d файла"\nmsgstr[2] "%d файлов"',
    ]
    assert check(write_lines(tmp_path / "ru.po", lines), None, "kind") == []


def test_findings_fail_only_on_request_and_unless_ignored(cli, german):
    corpus = german(MISMATCHES[0])
    failed = cli("check", corpus, "--fail-on-findings")
    assert (failed.status, len(failed.out.splitlines())) == (1, 2)
    assert "1 finding (placeholders 1)" in failed.err
    assert cli("check", corpus, "--fail-on-findings", "--ignore", "placeholders").status == 0


def test_every_kind_can_be_ignored():
    assert list(_FINDINGS) == list(Kind)


def test_the_rejected_rows_of_a_memory_of_version_1_are_not_checked(check, terms, tmp_path):
    run = shutil.copytree(ROOT / "tests/stored/1/memory", tmp_path / "run")
    stored = FinishedRun.open(run)
    rows = read_table(stored.links()[0])
    glossary = terms(f"{rows['source_tokens'][0][0]}\tnowhere")
    first_id = id_texts(rows)[0].as_py()
    assert (first_id,) in check(run, glossary, "id")
    origin = Origins.of(stored.manifest).describe(rows)[0].as_py()
    with (run / "rejected.tsv").open("a") as stream:
        stream.write(f"score\t{origin}\t{first_id}\t0\t\t\n")
    assert (first_id,) not in check(run, glossary, "id")


def test_a_term_that_may_be_a_verb_is_listed_last(check, german, terms):
    corpus = german(("List the files.", "Zeige die Dateien."), ("Open the list.", "Öffne sie."))
    (first, _), last = check(corpus, terms("list\tListe"), "id kind")
    assert (first, last) == ("1", ("0", "doubtful"))


def test_a_status_is_not_taken_for_a_translation(cli, german, terms):
    glossary = terms("en\tstatus", "valve\tpreferred")
    done = cli("check", german(("Open the valve.", "Öffne das Ventil.")), "--glossary", glossary)
    assert done.status == 2


@pytest.mark.parametrize(
    ("cell", "status"),
    [
        ("Écriture, Écrire", 0),
        ("1. Écriture (n) 2. Écrire (v)", 0),
        ("Écrire (verbe)", 0),
        ("Noter, Taper", 1),
    ],
)
def test_any_translation_that_a_cell_lists_will_do(cli, tmp_path, cell, status):
    (tmp_path / "in.tsv").write_text("en\tfr\nWrite the file\tÉcrire le fichier\n")
    (tmp_path / "terms.tsv").write_text(f"en\tfr\nwrite\t{cell}\n")
    flags = "--glossary", tmp_path / "terms.tsv", "--fail-on-findings"
    assert cli("check", tmp_path / "in.tsv", *flags).status == status


@pytest.mark.parametrize(("source", "status"), [("Show the matches", 0), ("Show the matching", 1)])
def test_a_derived_term_is_not_found_in_its_verb(cli, tmp_path, source, status):
    (tmp_path / "in.tsv").write_text(f"en\tfr\n{source}\tMontrer les résultats\n")
    (tmp_path / "terms.tsv").write_text("en\tfr\nmatching\tappariement\n")
    flags = "--glossary", tmp_path / "terms.tsv", "--fail-on-findings"
    assert cli("check", tmp_path / "in.tsv", *flags).status == status
