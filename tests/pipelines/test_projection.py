import json
import re

import pytest
from hypothesis import given
from hypothesis import strategies as st
from lxml import etree

import alignlib
from alignlib.projection.spans import LinkedPair
from alignlib.projection.tags import tagged, untagged
from benchmarks import tags as real
from benchmarks.common import write_lines

WORDS = st.lists(st.sampled_from(["ab", "c", ".", "-", "語"]), max_size=4).map(" ".join)
TAGGED = st.recursive(
    WORDS | st.just('<x id="1"/>'),
    lambda inner: st.lists(inner, max_size=3).map(" ".join) | inner.map("<g>{}</g>".format),
    max_leaves=8,
)


def plain(text):
    return re.sub("<[^>]*>", "", text)


@given(TAGGED, WORDS, WORDS, st.randoms())
def test_any_links_leave_the_text_whole_and_the_tags_nested(source, start, end, rng):
    (text, tags), target = untagged(source), f"{start} {end}"
    links = [
        (i, j, rng.random())
        for i in range(len(text.split()))
        for j in range(len(target.split()))
        if rng.random() < 0.3
    ]
    found = tagged(LinkedPair.of(text, target, [None, None], links), tags)

    def nesting(xml):
        return sorted(
            (element.tag, len(list(element.iterancestors())))
            for element in etree.fromstring(f"<s>{xml}</s>").iter()
        )

    assert (plain(found).split(), nesting(found)) == (target.split(), nesting(source))
    assert plain(found) == target or "/>" in source  # only a placeholder brings spaces along
    assert not re.search("a(<[^>]*>)+b", found)


@pytest.fixture(scope="module")
def model(corpus):
    return alignlib.train(corpus.source, corpus.target)


@pytest.fixture(scope="module")
def words(corpus):
    """Four source words, and their translations."""
    return [*zip(*list(corpus.lexicon.items())[:4], strict=True)]


SOURCE, TARGET = "{0} <b>{1} <i>{2}</i></b> <x/>{3}", "{0} <b><i>{2}</i> {1}</b> <x/>{3}"


def test_one_pair(model, words):
    source, target = SOURCE.format(*words[0]), TARGET.format(*words[1])
    alignment = model.align(plain(source), plain(target))
    assert alignment.project(source) == target
    (span,) = alignment.project_spans([(7, 13, "noun")])
    assert (span["start"], span["text"], span["label"], span["confidence"] > 0.5) == (
        14,
        words[1][1],
        "noun",
        True,
    )


def test_lines_xliff_and_spans(cli, model, words, tmp_path):
    model.save(tmp_path / "model")
    source, target, flags = (
        SOURCE.format(*words[0]),
        TARGET.format(*words[1]),
        ("--model", tmp_path / "model"),
    )
    file = write_lines(
        tmp_path / "a.txt", [f"{source} ||| {plain(target)}", "<b>a</b> |||", "a ||| b & c"]
    )
    assert cli("project", file, *flags).lines == [target, "<b></b>", "b & c"]
    xliff = (
        '<xliff xmlns="urn:x"><file><trans-unit id="1"><source>{}</source><target>{} '
        "&amp;</target><note>n</note></trans-unit></file></xliff>"
    )
    (tmp_path / "a.xlf").write_text(xliff.format(source, plain(target)))
    assert cli("project", tmp_path / "a.xlf", *flags).lines[1] == xliff.format(source, target)
    row = {
        "source": plain(source),
        "target": plain(target),
        "names": [{"start": 7, "end": 13, "label": "X"}],
    }
    (found,) = cli(
        "project", write_lines(tmp_path / "a.jsonl", [json.dumps(row)]), "--spans", "names", *flags
    ).lines
    assert [(span["text"], span["label"]) for span in json.loads(found)["spans"]] == [
        (words[1][1], "X")
    ]
    assert cli("project", tmp_path / "a.jsonl", "--spans", "other", *flags).refused("other")


def test_real_tags(cli, data, tmp_path):
    lines = cli("project", *real.write_corpus(tmp_path, "de")).lines
    assert real.exact(lines, "de", "test-eurlex") > 95


def test_a_target_that_has_the_sources_tags_stays_as_it_is(cli, tmp_path):
    targets = ["Die <b>Pumpe</b> läuft.", "Die Pumpe läuft.", "Die Pumpe läuft. <Enter>"]
    (tmp_path / "a").write_text("The <b>pump</b> runs.\n" * 3)
    (tmp_path / "b").write_text("\n".join(targets), encoding="utf-8")
    lines = cli("project", tmp_path / "a", tmp_path / "b").lines
    assert lines == [targets[0], targets[0], f"{targets[0]} <Enter>"]
