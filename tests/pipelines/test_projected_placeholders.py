"""Placeholders, phrases and brackets in what `project` writes."""

import re

import pytest

from alignlib.projection.spans import LinkedPair
from alignlib.projection.tags import tagged, untagged
from tests.support import CASES


def projected(source, target, links=None, is_xliff=False):
    """Carry tags over links given as `0-0 1-2`, or else word for word."""
    plain, tags = untagged(source, is_xliff)
    spans = [[token.span() for token in re.finditer(r"\w+|\S", text)] for text in (plain, target)]
    pairs = [link.split("-") for link in links.split()] if links else None
    pairs = pairs or [(k, k) for k in range(min(map(len, spans)))]
    return tagged(
        LinkedPair.of(plain, target, spans, [(int(i), int(j), 1) for i, j in pairs]), tags
    )


@pytest.mark.parametrize(
    ("source", "target", "expected"),
    [
        ("last <x/> days", "letzte Tage", "letzte <x/> Tage"),
        ("last <x/> days", "letzte  Tage", "letzte <x/> Tage"),
        ("<x/> days", "Tage", "<x/> Tage"),
        ("<x/> days", " Tage", "<x/> Tage"),
        ("days: <x/>", "Tage:", "Tage: <x/>"),
        ("days <x/>.", "Tage .", "Tage <x/>."),
        ("days <x/>.", "Tage.", "Tage <x/>."),
        ("a <x/> <y/> b", "c   d", "c <x/> <y/> d"),
        ("a <x/> <y/> b", "c d", "c <x/> <y/> d"),
        ("a <b><x/></b> b", "c d", "c <b><x/></b> d"),
        ("days (<x/>)", "Tage ()", "Tage (<x/>)"),
        ('Saved "<x/>" now', "Konto „“ gespeichert", "Konto „<x/>“ gespeichert"),
        ('add "<x/>" to <y/> files', "zu  Dateien „“ tun", "zu <y/> Dateien „<x/>“ tun"),
        ("one {A <x/>} other {<y/> b}", "one {Ein } other { c}", "one {Ein <x/>} other {<y/> c}"),
        ('a <x id="START_B"/>b<x id="CLOSE_B"/>', "c d", 'c <x id="START_B"/>d<x id="CLOSE_B"/>'),
        ("at <x/>km now", "bei km jetzt", "bei <x/>km jetzt"),
        ("<x/> was saved", "Habe  gespeichert", "Habe <x/> gespeichert"),
        ("from <x/> to <y/> now", "von  bis  jetzt", "von <x/> bis <y/> jetzt"),
        ("last <x/> days", "過去、日間", "過去<x/>、日間"),
    ],
)
def test_a_placeholder_has_its_spaces_and_fills_its_hole(source, target, expected):
    assert projected(source, target) == expected


@pytest.mark.parametrize(
    ("source", "is_xliff", "expected"),
    [
        ("the <ph>gate</ph>", False, "das <ph>Tor</ph>"),
        ('the <ph id="a">gate</ph>', False, 'das <ph id="a">Tor</ph>'),
        ('the gate <ph id="a">{name}</ph>', False, 'das Tor <ph id="a">{name}</ph>'),
        ('the gate <ph id="a">name</ph>', True, 'das Tor <ph id="a">name</ph>'),
        ('the <sm id="a"/>gate<em startRef="a"/>', True, 'das <sm id="a"/>Tor<em startRef="a"/>'),
    ],
)
def test_a_phrase_is_a_pair_of_tags_and_a_code_stands_alone(source, is_xliff, expected):
    assert projected(source, "das Tor", is_xliff=is_xliff) == expected


def test_an_emphasis_of_html_does_not_close_a_mark_of_xliff():
    assert projected("<em>the</em> gate", "das Tor") == "<em>das</em> Tor"


@pytest.mark.parametrize(
    ("target", "links", "expected"),
    [
        ("das Tor (alt) zu", "0-0 1-1 2-3 3-5", "das <b>Tor (alt)</b> zu"),
        ("das (alt) Tor zu", "0-0 1-2 2-4 3-5", "das <b>(alt) Tor</b> zu"),
    ],
)
def test_a_tag_holds_both_brackets_or_neither(target, links, expected):
    assert projected("the <b>old gate</b> shut", target, links) == expected


def test_a_phrase_of_dita_brings_no_english_along(cli):
    folder = CASES / "strings/project-dita-ph"
    lines = cli("project", folder / "tagged.en", folder / "plain.de").out.splitlines()
    assert lines[0] == "Öffne das <ph>Gartentor</ph> langsam."


def test_the_placeholders_of_an_xliff_file(cli):
    done = cli("project", CASES / "strings/project-placeholder-spacing/job.xlf")
    assert re.findall("<target>(.*?)</target>", done.out)[:4] == [
        'in den letzten <x id="PH"/> Tagen',
        'in den letzten <x id="PH"/> Wochen',
        '<x id="PH"/> insgesamt',
        '<x id="PH"/> <x id="PH_1"/>',
    ]
    assert "parquet" not in done.err
