import os
import subprocess
import sys


def symmetrize(tmp_path, **environment):
    (tmp_path / "links").write_text("0-0\n")
    command = [
        sys.executable,
        "-m",
        "alignlib",
        "symmetrize",
        "links",
        "links",
        "--method",
        "union",
    ]
    done = subprocess.run(
        command, cwd=tmp_path, env=os.environ | environment, capture_output=True, text=True
    )
    assert done.stdout == "0-0\n", done.stderr
    return done.stderr


def test_only_the_first_run_compiles_and_it_says_so(tmp_path):
    assert "compiling" in symmetrize(tmp_path, ALIGNLIB_CACHE=str(tmp_path / "cache"))
    assert symmetrize(tmp_path, ALIGNLIB_CACHE=str(tmp_path / "cache")) == ""


def test_runs_with_nowhere_to_cache(tmp_path):
    nowhere = str(tmp_path / "links" / "under a file")
    said = symmetrize(tmp_path, ALIGNLIB_CACHE=nowhere, XDG_CACHE_HOME=nowhere)
    assert "set ALIGNLIB_CACHE" in said
