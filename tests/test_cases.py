"""No folder of `tests/cases` is left without a test."""

import re

from tests.support import CASES, ROOT


def test_every_case_is_named_by_a_test():
    code = "".join(file.read_text("utf-8") for file in (ROOT / "tests").rglob("test_*.py"))
    names = [folder.name for folder in CASES.glob("*/*")]
    assert len(names) > 40
    assert [name for name in names if not re.search(rf'["/]{name}["/]', code)] == []
