"""The package as users get it: installed outside the checkout."""

import os
import shutil
import subprocess
import sys

import pytest

from tests.support import EXAMPLE, ROOT, folder_bytes


def run(*command, **options):
    done = subprocess.run(list(map(str, command)), capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


@pytest.mark.parametrize("source", ["wheel", "git"])
def test_an_installed_copy_is_whole_and_aligns(cli, tmp_path, source):
    if source == "git" and not shutil.which("git"):
        pytest.skip("git is not installed")
    copy = tmp_path / "copy"
    site = tmp_path / "site"
    shutil.copytree(
        ROOT / "alignlib", copy / "alignlib", ignore=shutil.ignore_patterns("__pycache__")
    )
    for name in ("pyproject.toml", "README.md"):
        shutil.copy(ROOT / name, copy)
    if source == "wheel":
        run(sys.executable, "-m", "build", "--wheel", copy)
        package = next(copy.glob("dist/*.whl"))
    else:
        author = ("-c", "user.name=test", "-c", "user.email=test@example.org")
        for command in (["init"], ["add", "."], [*author, "commit", "-m", "test"]):
            run("git", *command, cwd=copy)
        package = f"git+{copy.as_uri()}"
    run(sys.executable, "-m", "pip", "install", "--no-deps", "--target", site, package)
    outside = {"cwd": tmp_path, "env": os.environ | {"PYTHONPATH": str(site)}}
    assert str(site) in run(sys.executable, "-c", "import alignlib; print(alignlib)", **outside)
    wanted = {name for name in folder_bytes(copy / "alignlib") if "__pycache__" not in name}
    assert wanted <= folder_bytes(site / "alignlib").keys()
    assert run(site / "bin" / "alignlib", "align", EXAMPLE, **outside) == cli("align", EXAMPLE).out


def test_the_demo_goes_from_documents_to_right_terms_and_links(tmp_path):
    shown = run(sys.executable, ROOT / "examples" / "demo.py", tmp_path)
    assert ("pressure gauge - manómetro" in shown, "hose - manguera" in shown) == (True, True)
    assert (tmp_path / "run" / "review" / "index.html").is_file()
