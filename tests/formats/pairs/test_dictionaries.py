"""Lists of terms, with or without verdicts, and dictionaries as they are published."""

import pytest

from alignlib.errors import InputError, LanguageError
from alignlib.formats.pairs.dictionary import read_dictionary
from alignlib.formats.pairs.terms import term_verdicts
from tests.formats.pairs.support import read_with, written

CEDICT = "# words\n車 车 [che1] /to drive (a car); a b c d/a b c d e/CL:輛/\n\n"


@pytest.fixture
def read(tmp_path):
    def entries(text, name="words", **flags):
        tables = read_with(read_dictionary, tmp_path / name, text, **flags)
        return [f"{row['source']}={row['target']}" for table in tables for row in table.to_pylist()]

    return entries


@pytest.mark.parametrize(
    ("text", "flags", "entries"),
    [
        ("# about it\n\na b\n", {}, ["a=b"]),
        ("#\thash\n", {}, ["#=hash"]),
        ("a b,c\n", {}, ["a b=c"]),
        ("a &amp; b ||| c ||| 0.5\n\nd ||| e", {}, ["a & b=c", "d=e"]),
        ("b c @ a\n", {}, ["a=b c"]),
        ("a\tb\treject\n", {}, ["a=b"]),
        ("verdict\ttarget\tsource\nno\tb\ta\n\td\tc\nYes\tf\t'=e\n", {}, ["c=d", "=e=f"]),
        ("id\tfr\ten\n1\tb\ta\n", {"source_lang": "en"}, ["a=b"]),
        ("id\tfr\ten\n1\tb\ta\n", {}, ["b=a"]),
        ("gsw\tast\nb\ta\n", {"source_lang": "ast", "target_lang": "gsw"}, ["a=b"]),
        ('{"source": "a", "target": "b"}\n{"source": "c"}\n', {}, ["a=b"]),
        (CEDICT, {}, ["车=drive", "车=a b c d", "車=drive", "車=a b c d"]),
        ("水 水 [shui3] /water/", {"source_lang": "en"}, ["water=水"]),
        ("水 水 [shui3] /water/", {"target_lang": "zh-CN"}, ["water=水"]),
    ],
)
def test_the_first_lines_show_the_kind_of_dictionary(read, text, flags, entries):
    assert read(text, **flags) == entries


def test_a_late_line_of_a_list_of_words_may_have_a_tab(read):
    assert read("a b\n" * 20 + "c d\te\nf g\n")[-2:] == ["c d=e", "f=g"]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("# nothing\n", "has no entry"),
        ("a b\n" * 20 + "a b c", "line 21: expected two words"),
        ("b @ a\nc d", "line 2: expected two terms with @"),
        ("a\tb\nc\t", "line 2: expected two terms with a tab"),
        (CEDICT + "words", "line 4: not an entry of CC-CEDICT"),
    ],
)
def test_a_faulty_dictionary_is_refused(read, text, message):
    with pytest.raises(InputError, match=message):
        read(text)


def test_dictd_entries_are_found_by_the_index_and_read_once(read, tmp_path):
    about = "about\nthis".ljust(64)
    plain = "pump /pamp/\nPumpe, Brunnen\nan example".ljust(64)
    numbered = "tank\nnoun\n1. Tank 2.\n2. Panzer"
    written(tmp_path / "eng-deu.dict", about + plain + numbered)
    index = "00databaseinfo\tA\tBA\npump\tBA\tBA\npumps\tBA\tBA\ntank\tCA\tBA\n"
    assert read(index, "eng-deu.index") == [
        "pump=Pumpe",
        "pump=Brunnen",
        "tank=Tank",
        "tank=Panzer",
    ]
    assert read(index, "eng-deu.index", source_lang="de")[0] == "Pumpe=pump"
    with pytest.raises(InputError, match="line 1: not a line of a dictd index"):
        read("pump\tB_\tBA\n", "eng-deu.index")


TBX = """<martif>
<termEntry><langSet xml:lang="de"><term>allein</term></langSet></termEntry>
<termEntry><langSet xml:lang="en"><tig><term> pump </term></tig><tig><term/></tig>
<tig><term>old</term><termNote>deprecatedTerm</termNote></tig></langSet>
<langSet lang="fr"><term>pompe</term></langSet></termEntry>
<termEntry><langSet xml:lang="en"><term>alone</term></langSet></termEntry>
</martif>"""


def test_a_termbase_gives_its_current_terms_in_two_languages(read):
    assert read(TBX) == ["pump=pompe"]
    assert read(TBX, target_lang="en") == ["pompe=pump"]
    with pytest.raises(LanguageError, match="in both en and de"):
        read(TBX, target_lang="de")


@pytest.mark.parametrize(
    ("text", "verdicts"),
    [
        ("a\tb\tAccept\nc\td\tno\ne\tf\n", {("a", "b"): True, ("c", "d"): False}),
        ("source,target,Verdict\na,b,reject\n", {("a", "b"): False}),
        ("", {}),
    ],
)
def test_a_third_column_has_verdicts(tmp_path, text, verdicts):
    assert term_verdicts(written(tmp_path / "terms", text), None) == verdicts


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("source\ttarget\na\tb\n", "line 1: the header has no verdict column"),
        ("a\tb\n", "line 1: expected source, target and verdict"),
        ("a\tb\tmaybe\n", "not 'maybe'"),
    ],
)
def test_missing_or_unknown_verdicts_are_refused(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        term_verdicts(written(tmp_path / "terms", text), None)
