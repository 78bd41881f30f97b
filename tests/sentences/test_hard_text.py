import random

import pytest

import alignlib
from benchmarks.books import novel_chapters, paired_by_content, scrambled
from tests.support import synthetic


@pytest.fixture(scope="module")
def text():
    return synthetic(700, words=300)


def pairs(source, target, **options):
    found = alignlib.align_sentences(source, target, **options)
    for side, given in (("source", source), ("target", target)):
        assert sorted(k for bead in found for k in getattr(bead, f"{side}_sentences")) == list(
            range(len(given))
        )
    return {(bead.source, bead.target) for bead in found if bead.source and bead.target}


def test_passages_that_have_changed_places_are_found(text):
    blocks = [text.target[k : k + 35] for k in range(0, 700, 35)]
    blocks[2], blocks[15], blocks[7], blocks[8] = blocks[15], blocks[2], blocks[8], blocks[7]
    found, right = (
        pairs(text.source, [line for block in blocks for line in block]),
        set(zip(text.source, text.target, strict=True)),
    )
    assert len(found & right) > 0.97 * len(right)
    assert len(found - right) < 0.01 * len(right)


def test_unrelated_texts_give_no_pair_and_a_warning(text, caplog):
    assert pairs(text.source[:300], text.target[400:]) == set()
    assert "do not seem to translate each other" in caplog.text


def test_identical_lines_are_paired():
    found = alignlib.align_sentences(["Open the valve."] * 400, ["Öffnen Sie das Ventil."] * 400)
    assert (
        sum(len(bead.source_sentences) == len(bead.target_sentences) == 1 for bead in found) > 380
    )


def test_a_dictionary_full_of_other_senses_does_no_harm(text, tmp_path):
    rng, words = random.Random(0), list(text.lexicon.values())
    entries = (
        f"{f}\t{e}\n"
        for e, right in text.lexicon.items()
        for f in (*rng.sample(words, 8), *[right] * rng.randrange(2))
    )
    (tmp_path / "turned.tsv").write_text("".join(entries))
    found = pairs(text.source[:200], text.target[:200], dictionary=tmp_path / "turned.tsv")
    assert len(found & set(zip(text.source, text.target, strict=True))) > 195


def test_documents_with_no_word_in_common_are_paired_by_content(text, tmp_path):
    chapters = [
        tuple("\n\n".join(side[k : k + 35]).encode() for side in (text.source, text.target))
        for k in range(0, 700, 35)
    ]
    assert scrambled(tmp_path, chapters, ".txt") == paired_by_content(tmp_path)[0]


@pytest.mark.parametrize(("name", "least"), [("transread-en-fr", 1), ("mac-zh-en-dev", 0.9)])
def test_chapters_of_a_novel_are_paired_by_content(data, tmp_path, name, least):
    right = scrambled(tmp_path, novel_chapters(name, 80), ".txt")
    found, _ = paired_by_content(tmp_path)
    assert 2 * len(right & found) >= least * (len(right) + len(found))


def test_marks_alone_tell_documents_apart(tmp_path):
    """All sentences have one length, and no word stands on both sides."""
    rng = random.Random(0)
    marks = [rng.choices(range(3), k=60) for _ in range(6)]
    sides = ("Some words here", ".?!"), ("Ξένες λέξεις εδώ", ".?!")
    chapters = [
        tuple("\n\n".join(words + ends[k] for k in mark).encode() for words, ends in sides)
        for mark in marks
    ]
    assert scrambled(tmp_path, chapters, ".txt") == paired_by_content(tmp_path)[0]


@pytest.mark.parametrize(("chapter", "is_related"), [("2.txt", True), ("3.txt", False)])
def test_the_hardest_chapter_alone_is_told_from_an_unrelated_one(data, chapter, is_related):
    folder = data / "sentences" / "mac-zh-en-dev"
    files = folder / "source" / "2.txt", folder / "target" / chapter
    assert bool(pairs(*(file.read_text("utf-8").splitlines() for file in files))) == is_related


SRX = r"""<srx version="2.0" xmlns="http://www.lisa.org/srx20"><header cascade="yes"/><body><languagerules>
<languagerule languagerulename="en"><rule break="no"><beforebreak>\bPos\.</beforebreak>
<afterbreak>\s</afterbreak></rule></languagerule>
<languagerule languagerulename="all"><rule><beforebreak>[.;]+</beforebreak>
<afterbreak>\s\p{L}</afterbreak></rule></languagerule>
</languagerules><maprules><languagemap languagepattern="EN.*" languagerulename="en"/>
<languagemap languagepattern=".*" languagerulename="all"/></maprules></body></srx>"""


def test_users_steer_the_splitting(tmp_path):
    def split(**options):
        return [
            bead.source
            for bead in alignlib.align_sentences(
                "See Pos. Two; go on. End.", "", source_lang="en-GB", **options
            )
        ]

    (tmp_path / "a.srx").write_text(SRX)
    (tmp_path / "a.txt").write_text("# ours\nPos.\n")
    assert split() == ["See Pos.", "Two; go on.", "End."]
    assert split(abbreviations=tmp_path / "a.txt") == ["See Pos. Two; go on.", "End."]
    assert split(srx=tmp_path / "a.srx") == ["See Pos. Two;", "go on.", "End."]
