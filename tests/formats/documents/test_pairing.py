"""Pairing the files of two folders by name, by content, by a list or as before."""

from pathlib import Path

import pytest

from alignlib.errors import InputError
from alignlib.formats.documents.pairing import KnownPairs, PairingRules, pair_documents

SOURCES, TARGETS = Path("sources"), Path("targets")
UNKNOWN = None, None


@pytest.fixture(autouse=True)
def in_a_new_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def fill(folder, names):
    folder.mkdir(exist_ok=True)
    for name in names.split():
        (folder / name).write_text("Words.")


def pair(sources, targets, asked=("en", "fr"), **rules):
    fill(SOURCES, sources)
    fill(TARGETS, targets)
    return pair_documents(SOURCES, TARGETS, asked, PairingRules(**rules))


def found(pairing):
    return [f"{each.source.name} {each.target.name} {each.how}" for each in pairing.pairs]


def files(source, target):
    return SOURCES / source, TARGETS / target


def finding(*pairs):
    """Give a pairer by content that finds these pairs among the files that it is offered."""

    def by_content(sources, targets, _):
        return [two for two in pairs if two[0] in sources and two[1] in targets], {}, {}

    return by_content


def recalling(*pairs, **known):
    return lambda *_: KnownPairs(*pairs, **known)


def listing(text):
    Path("list").write_text(text)
    return Path("list")


@pytest.mark.parametrize(
    ("sources", "targets", "pairs"),
    [
        ("a.txt", "a.txt a.fr.txt", ["a.txt a.txt name"]),
        ("a.en.txt", "a.fr.TXT a.fr.md", ["a.en.txt a.fr.TXT name"]),
        ("a.en.txt", "A.fr.md", ["a.en.txt A.fr.md name"]),
        ("a.txt", "a.md a.html", []),
        ("a.md a.html", "a.txt", []),
    ],
)
def test_the_closest_name_wins_unless_two_are_as_close(sources, targets, pairs):
    assert found(pair(sources, targets)) == pairs


@pytest.mark.parametrize(
    ("names", "called"),
    [
        ("a.md a.txt", ["a.md", "a"]),
        ("A.md a.html", ["A", "a.html"]),
        ("a a.txt", ["a", "a.txt"]),
        ("a.md a.md.txt", ["a", "a.md.txt"]),
    ],
)
def test_a_short_name_goes_to_one_pair_only(names, called):
    assert [each.name for each in pair(names, names).pairs] == called


def test_a_pairing_has_the_languages_the_aliases_and_the_files_left_over():
    pairing = pair("a.en.txt c.en.txt", "a.fr.txt b.fr.txt", UNKNOWN)
    assert pairing.languages == ("en", "fr")
    assert pairing.pairs[0].aliases == ("a.en.txt", "a")
    assert pairing.unpaired == list(files("c.en.txt", "b.fr.txt"))


def test_one_folder_is_parted_by_the_two_languages_given():
    fill(SOURCES, "a.en.txt a.fr.txt a.txt")
    assert found(pair_documents(SOURCES, SOURCES, ("en", "fr"))) == ["a.en.txt a.fr.txt name"]
    with pytest.raises(InputError, match="give --source-lang and --target-lang"):
        pair_documents(SOURCES, SOURCES, ("en", None))


def test_a_list_pairs_within_one_folder_without_languages():
    fill(SOURCES, "a b")
    rules = PairingRules(listed=listing("a\tb"))
    assert found(pair_documents(SOURCES, SOURCES, UNKNOWN, rules)) == ["a b list"]


@pytest.mark.parametrize(
    ("targets", "by", "ways", "pairs"),
    [
        ("x", None, (), ["b x content"]),
        ("x", "name", (), []),
        ("x", None, ("name",), []),
        ("a x", None, (), ["a a name"]),
        ("a x", "content", (), ["b x content"]),
        ("a x", None, ("content",), ["b x content"]),
        ("a x", "name", ("content",), ["a a name"]),
    ],
)
def test_content_decides_if_asked_or_where_names_have_failed(targets, by, ways, pairs):
    rules = {"by_content": finding(files("b", "x")), "recall": recalling(ways=ways)}
    assert found(pair("a b", targets, by=by, **rules)) == pairs


@pytest.mark.parametrize(("namesakes", "paired"), [("a", "ad"), ("ab", "abcd")])
def test_names_count_again_once_most_pairs_by_content_agree_with_them(namesakes, paired):
    by_content = finding(files("d", "x"), *(files(name, name) for name in namesakes))
    pairing = pair("a b c d", "a b c x", by_content=by_content, recall=recalling(ways=["content"]))
    assert [each.name for each in pairing.pairs] == list(paired)


@pytest.mark.parametrize(
    ("how", "better", "pairs"),
    [
        ("content", [], ["a x content"]),
        ("content", [files("a", "y")], ["a y content"]),
        ("list", [files("a", "y")], ["a x list"]),
    ],
)
def test_only_an_earlier_pair_by_content_gives_way_to_a_better_one(how, better, pairs):
    recall = recalling({files("a", "x"): how}, ways=["content"])
    assert found(pair("a", "x y", by_content=finding(*better), recall=recall)) == pairs


@pytest.mark.parametrize(
    ("newcomer", "pairs"), [("a.html", ["a.txt a.md name"]), ("a.txt", ["a.txt a.txt name"])]
)
def test_an_earlier_pair_by_name_gives_way_only_to_a_closer_name(newcomer, pairs):
    recall = recalling({files("a.txt", "a.md"): "name"})
    assert found(pair("a.txt", f"a.md {newcomer}", recall=recall)) == pairs


def test_a_settled_file_is_not_paired_by_content():
    rules = {"by_content": finding(files("a", "x")), "recall": recalling(settled=[SOURCES / "a"])}
    assert found(pair("a b", "x", **rules)) == []


def test_files_that_content_could_not_read_are_reported():
    faults = {SOURCES / "a": "damaged"}
    assert pair("a", "x", by_content=lambda *_: ([], faults, {})).faults == faults


def test_misfits_stay_unpaired_and_are_judged_once():
    judged = []

    def misfits(pairs, _):
        judged.extend(pairs)
        return [two for two in pairs if two == files("a", "a")]

    pairing = pair("a b", "a b", misfits=misfits)
    assert found(pairing) == ["b b name"]
    assert pairing.misfits == {files("a", "a")}
    assert judged.count(files("a", "a")) == 1


@pytest.mark.parametrize(("source", "name"), [("a.en.txt", "a"), ("_en.txt", "document")])
def test_two_files_are_a_pair_called_after_the_source(source, name):
    fill(SOURCES, f"{source} b.fr.txt")
    (only,) = pair_documents(SOURCES / source, SOURCES / "b.fr.txt", UNKNOWN).pairs
    assert (only.name, only.aliases, only.how) == (name, (source,), "given")


def test_two_files_that_misfit_are_a_pair_only_with_a_list():
    fill(SOURCES, "a b")
    two = SOURCES / "a", SOURCES / "b"
    refusing = {"misfits": lambda pairs, _: pairs}
    pairing = pair_documents(*two, UNKNOWN, PairingRules(**refusing))
    assert (pairing.pairs, pairing.unpaired, pairing.misfits) == ([], list(two), [two])
    listed = PairingRules(listed=listing("a\tb"), **refusing)
    assert found(pair_documents(*two, UNKNOWN, listed)) == ["a b given"]


@pytest.mark.parametrize(
    "text", ["a\tx", "a,x", "source\ttarget\n a \tx\tmore\nb\t\tmore", "sources/a\ttargets/x"]
)
def test_a_list_has_names_or_paths_in_its_first_two_columns(text):
    assert found(pair("a b", "b x", listed=listing(text))) == ["a x list"]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("a\tx\nb\tz", "line 2: targets has no z"),
        ("y\tz", "line 1: sources has no y"),
        ("a\tx\nb\tx", "line 2: x is in an earlier pair"),
        ("a\tx\nb", "line 2: expected two names"),
    ],
)
def test_a_faulty_list_is_refused(text, message):
    with pytest.raises(InputError, match=message):
        pair("a b", "x", listed=listing(text))


def test_a_list_may_name_a_file_that_was_paired_and_has_gone():
    recall = recalling(paths=[str((SOURCES / "gone").resolve())])
    assert found(pair("a", "x y", listed=listing("gone\ty\na\tx"), recall=recall)) == ["a x list"]


@pytest.mark.parametrize(
    ("target", "listed", "message"),
    [
        (TARGETS, None, "targets: no such file or folder"),
        (SOURCES / "a", None, "two documents or two folders"),
        (SOURCES, Path("list"), "list: no such file"),
    ],
)
def test_paths_must_exist_and_be_of_one_kind(target, listed, message):
    fill(SOURCES, "a")
    with pytest.raises(InputError, match=message):
        pair_documents(SOURCES, target, UNKNOWN, PairingRules(listed=listed))


def test_a_list_with_tabs_may_have_blank_lines():
    assert found(pair("a b", "x y", listed=listing("a\tx\n\nb\ty"))) == ["a x list", "b y list"]


def test_a_name_that_is_nothing_but_a_tag_stays_whole():
    (only,) = pair("-en.txt", "-fr.txt").pairs
    assert only.name == "-en.txt"
