"""A unit's context tells it from others with the same source."""

import pytest

from tests.support import tsv_of

CASE = "strings/context-lost-as-duplicate"


@pytest.mark.parametrize("flags", ["", "--near-duplicates --best-target"])
def test_every_context_stays_and_none_makes_a_conflict(case, flags):
    done = case(CASE, f"de.po --source-lang en --conflicts {flags}")
    for context in ("door", "shop sign", "file menu"):
        assert f'<prop type="x-context">{context}</prop>' in done.tmx
    assert tsv_of(done.run / "conflicts.tsv") == []


def test_within_one_context_there_are_duplicates_and_conflicts(case, tmp_path):
    more = tmp_path / "de.po"
    more.write_text(
        'msgctxt "door"\nmsgid "Open"\nmsgstr "Aufmachen"\n\n'
        'msgctxt "file menu"\nmsgid "Open"\nmsgstr "Öffnen"\n'
    )
    done = case(CASE, f"de.po {more} --source-lang en --conflicts")
    assert done.reasons == ["duplicate"]
    listed = [(row["target"], row["context"]) for row in tsv_of(done.run / "conflicts.tsv")]
    assert listed == [("Öffnen", "door"), ("Aufmachen", "door")]
