"""Which rules hide an element with the classes `a` and `b`."""

import pytest

from alignlib.formats.documents.css import Visibility

HIDE = "{display: none}"
SHOW = "{display: block}"
INSIST = "{display: none !important}"


@pytest.mark.parametrize(
    "sheet",
    [
        f".a {HIDE}",
        ".b {VISIBILITY: hidden}",
        f"p, , .c, .a {HIDE}",
        f"@import 'x'; .a {HIDE}",
        f"}} /* .b */ .a {HIDE}",
        f".a {SHOW} .b {HIDE}",
        f".a {HIDE} .a.c {SHOW}",
        f".a {HIDE} .a {{color: red}}",
        f".a {HIDE} .a p {SHOW}",
        f".a {INSIST} .a.b {SHOW}",
        f".a {HIDE} @media print {{ .a {SHOW} }}",
        f".a {HIDE} .a.b {{display: block; visibility: hidden}}",
    ],
)
def test_an_element_is_hidden_if_the_strongest_rule_hides_it(sheet):
    assert Visibility(sheet).hides({"a", "b"}, "")


@pytest.mark.parametrize(
    "sheet",
    [
        "",
        f".c {HIDE}",
        f"/* .a {HIDE} */",
        f"div .a {HIDE}",
        f".a.b {HIDE}",
        f"@media (max-width: 9em) {{ .a {HIDE} }}",
        f".a {HIDE} .b {SHOW}",
        f".a.b {SHOW} .a {HIDE}",
        f"#top > p.a {SHOW} .a {HIDE}",
        f".a {{display: block !important}} .a {HIDE}",
        f".a {HIDE} @media screen {{ .a {SHOW} }}",
    ],
)
def test_an_element_is_shown_where_there_is_doubt(sheet):
    assert not Visibility(sheet).hides({"a", "b"}, "")


@pytest.mark.parametrize(
    ("rule", "inline", "is_hidden"),
    [
        (SHOW, "display:none", True),
        (HIDE, "display:block", False),
        (HIDE, "color:red", True),
        (INSIST, "display:block", True),
    ],
)
def test_an_inline_style_beats_all_but_an_important_rule(rule, inline, is_hidden):
    assert Visibility(f".a {rule}").hides({"a"}, inline) is is_hidden
