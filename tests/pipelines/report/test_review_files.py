"""What `review` does with the files that are in its folder already."""

import shutil

import pytest

from tests.support import ROOT, folder_bytes

NOTES = b"<p>My notes on alignlib review</p>"


@pytest.fixture
def review(cli, tmp_path):
    return lambda: cli("review", ROOT / "tests" / "stored" / "2" / "joint", "-o", tmp_path)


def test_only_its_own_stale_pages_are_removed(review, tmp_path):
    assert review().status == 0
    for name in ("page-8.html", "index-8.html"):
        shutil.copy(tmp_path / "page-1.html", tmp_path / name)
    for name in ("page-9.html", "index-9.html"):
        (tmp_path / name).write_bytes(NOTES)
    (tmp_path / "page-7.html").mkdir()
    assert review().status == 0
    left = {file.stem for file in tmp_path.iterdir()}
    assert left == {"index", "page-1", "page-7", "page-9", "index-9"}


@pytest.mark.parametrize("name", ["page-1.html", "index.html"])
def test_a_users_file_that_is_in_the_way_is_named_and_nothing_is_written(review, tmp_path, name):
    (tmp_path / name).write_bytes(NOTES)
    assert review().refused(name, "in the way")
    assert folder_bytes(tmp_path) == {name: NOTES}
