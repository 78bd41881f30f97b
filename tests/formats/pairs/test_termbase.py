"""What a TBX termbase says about the use of its terms."""

import pytest

from alignlib.formats.pairs.dictionary import read_dictionary
from alignlib.formats.pairs.termbase import termbase_rules
from alignlib.options import Reading
from tests.support import CASES

READING = Reading(source_lang="en", target_lang="de")
ALLOWED = [("tap", "Hahn", False)]
FORBIDDEN = [("tap", "Hahn", True)]


def note(kind, text):
    return f'<termNote type="{kind}">{text}</termNote>'


@pytest.mark.parametrize(
    ("of_entry", "of_source", "of_target", "rules"),
    [
        ("", "", note("administrativeStatus", "deprecatedTerm-admn-sts"), FORBIDDEN),
        ("", "", note("normativeAuthorization", "supersededTerm"), FORBIDDEN),
        ("", "", note("administrativeStatus", "admittedTerm-admn-sts"), ALLOWED),
        ("", "", note("usageNote", "Use it for the obsolete Kran."), ALLOWED),
        ('<descrip type="definition">An obsolete valve.</descrip>', "", "", ALLOWED),
        (note("administrativeStatus", "forbidden"), "", "", FORBIDDEN),
        ("", note("translationNote", "no"), "", [("tap", "tap", False), *ALLOWED]),
    ],
)
def test_statuses(tmp_path, of_entry, of_source, of_target, rules):
    file = tmp_path / "terms.tbx"
    file.write_text(
        f"<martif><text><body><termEntry>{of_entry}"
        f'<langSet xml:lang="en"><tig><term>tap</term>{of_source}</tig></langSet>'
        f'<langSet xml:lang="de"><tig><term>Hahn</term>{of_target}</tig></langSet>'
        "</termEntry></body></text></martif>"
    )
    assert list(termbase_rules(file, READING)) == rules


def test_a_dictionary_has_no_forbidden_term():
    (table,) = read_dictionary(CASES / "strings/termbase-forbidden-terms/terms.tbx", READING)
    assert table["target"].to_pylist() == ["Ventil"]
