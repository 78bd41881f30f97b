"""What becomes of a hyphen, or its lack, at the end of a line."""

import pytest

from alignlib.formats.documents.wrapping import Wrapping


def joined(text, elsewhere=""):
    """Join the lines of `text`, in a document that also has the lines of `elsewhere`."""
    lines = text.split("|")
    return Wrapping([*elsewhere.split("|"), *lines]).joined(lines)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("a|b|c", "a b c"),
        ("水|泵", "水泵"),
        ("Mc\xad|Coy", "McCoy"),
        ("in/|out", "in/out"),
        ("in—|out", "in—out"),
        ("in /|out", "in / out"),
        ("in/|(out)", "in/ (out)"),
        ("in -|out", "in - out"),
        ("in-|(out)", "in- (out)"),
        ("pum-|ping", "pumping"),
        ("pum\u2010|ping", "pumping"),
        ("PUM-|PING", "PUMPING"),
        ("up-|per", "upper"),
        ("e-|mail", "e-mail"),
        ("10-|fold", "10-fold"),
        ("anti-|Roman", "anti-Roman"),
        ("PDF-|file", "PDF-file"),
        ("non-|EU", "non-EU"),
        ("Ein-|und Ausgang", "Ein- und Ausgang"),
        ("Ein-|bzw. Ausgang", "Ein- bzw. Ausgang"),
        ("thous-|and.", "thousand."),
        ("pum-|ping water", "pumping water"),
    ],
)
def test_without_evidence_the_look_of_the_parts_decides(text, expected):
    assert joined(text) == expected


@pytest.mark.parametrize(
    ("text", "elsewhere", "expected"),
    [
        ("Mc-|Coy", "MCCOY", "McCoy"),
        ("co-|op", "a co-op-shop", "co-op"),
        ("co-|op", "coop co-op", "co-op"),
        ("co-|op", "coop coop co-op", "coop"),
        ("co-|op", "co-op co-op coop", "co-op"),
        ("well-|made", "well-known made", "well-made"),
        ("well-|made", "well-known", "wellmade"),
        ("well-|made", "well made", "wellmade"),
        ("well-|fed", "well-known fed", "wellfed"),
        ("ill-|made", "ill-fed made", "illmade"),
        ("well-|made", "well-known home\xad|made", "wellmade"),
        ("well-|made", "well-known made-|up", "wellmade"),
        ("well-|made", "well-known pum-|ping made", "well-made"),
    ],
)
def test_the_whole_words_of_the_document_decide(text, elsewhere, expected):
    assert joined(text, elsewhere) == expected
