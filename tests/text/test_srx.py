"""SRX files as OmegaT and Okapi mean them."""

from xml.sax.saxutils import escape

import pytest

from alignlib.formats.documents.split_rules import read_srx
from tests.support import CASES

OKAPI = 'xmlns:okp="http://okapi.sf.net/srx-extensions"'
STANDARD = '<header cascade="no"/>'


def rule(before, after, attributes=""):
    return (
        f"<rule {attributes}><beforebreak>{escape(before)}</beforebreak>"
        f"<afterbreak>{escape(after)}</afterbreak></rule>"
    )


STOP = rule(r"\.", r"\s")


@pytest.mark.parametrize(
    ("header", "rules", "marked"),
    [
        (STANDARD, rule("[?!]+", ""), "What?!|No!"),
        (STANDARD, rule("Dr\\.", "", 'break="no"') + STOP, "Dr. No. |Yes."),
        (STANDARD, STOP + rule("Dr\\.", "", 'break="no"'), "Dr. |No. |Yes."),
        (STANDARD, rule("Dr\\.", "", 'break="no" okp:active="no"') + STOP, "Dr. |No."),
        (STANDARD, rule(";", "", 'okp:active="no"') + STOP, "One; two. |Three."),
        (STANDARD, STOP, "One.\xa0|Two."),
        ("<header/>", STOP, "One.\xa0Two. |Three."),
        (
            '<header cascade="no"><okp:options useIcu4jBreakRules="yes"/></header>',
            rule(r"No\.", r"\s", 'break="no"') + rule(";", ""),
            "😀 Take No. Five.  |Wait; |go! |Stop.",
        ),
        (
            '<header cascade="no"><okp:rangeRule>#.*?#</okp:rangeRule></header>',
            STOP,
            "See |#A. B.# |now. |Go.",
        ),
    ],
)
def test_where_rules_break(tmp_path, header, rules, marked):
    (path := tmp_path / "a.srx").write_text(
        f'<srx version="2.0" {OKAPI}>{header}<languagerule languagerulename="all">{rules}'
        '</languagerule><languagemap languagepattern=".*" languagerulename="all"/></srx>'
    )
    assert read_srx(path).split(marked.replace("|", ""), "en") == marked.split("|")


@pytest.mark.parametrize(
    ("name", "target", "count"),
    [
        ("srx-icu-base", "ja", 3),
        ("srx-java-classes", "de", 2),
        ("srx-no-cascade-attribute", "de", 3),
    ],
)
def test_a_memory_has_the_tools_segments(case, name, target, count):
    flags = f"--srx rules.srx --documents --source-lang en --target-lang {target}"
    done = case(f"documents/{name}", f"en.txt {target}.txt {flags}")
    assert len(done.pairs) == count
    assert "no break rule" not in done.err


@pytest.mark.parametrize(
    ("old", "new"), [("<header>", '<header cascade="no">'), ('version="2.0"', 'version="1.0"')]
)
def test_a_language_that_no_rule_breaks_is_warned_of(cli, tmp_path, old, new):
    folder = CASES / "documents/srx-no-cascade-attribute"
    (rules := tmp_path / "a.srx").write_text((folder / "rules.srx").read_text().replace(old, new))
    flags = "--srx", rules, "--source-lang", "en", "--target-lang", "de", "-o", tmp_path / "run"
    done = cli("sentences", folder / "en.txt", folder / "de.txt", *flags)
    assert "a.srx has no break rule for en" in done.err
    assert "no break rule for de" not in done.err
