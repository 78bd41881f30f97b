import errno
import os
import subprocess
import sys
from pathlib import Path

from alignlib.native import cache
from alignlib.native.jit import kernel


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


def test_a_damaged_full_or_read_only_cache_costs_no_more_than_compiling(
    tmp_path, monkeypatch, caplog
):
    def doubled(*folders):
        """From a kernel that nothing has compiled yet. Returns whether it came from the cache."""
        monkeypatch.setattr(cache, "_folders", lambda: list(folders))
        cache._writable.cache_clear()
        compiled = kernel(double)
        assert compiled(21) == 42
        return bool(compiled.stats.cache_hits)

    warm, other = tmp_path / "warm", tmp_path / "other"
    try:
        assert (doubled(warm), doubled(warm)) == (False, True)
        (file,) = warm.iterdir()
        file.write_bytes(file.read_bytes()[:-9])
        assert (doubled(warm), doubled(warm)) == (False, True)
        with monkeypatch.context() as patch:
            patch.setattr(cache.tempfile, "TemporaryFile", failing(errno.EROFS))
            assert doubled(warm)
        with monkeypatch.context() as patch:
            patch.setattr(Path, "write_bytes", failing(errno.ENOSPC))
            assert not doubled(other)
        assert f"{other}: No space left" in caplog.text
    finally:
        cache._writable.cache_clear()


def double(number):
    return 2 * number


def failing(code):
    def fail(*_, **__):
        raise OSError(code, os.strerror(code))

    return fail


def test_processes_that_start_together_compile_once(tmp_path):
    (tmp_path / "own.py").write_text(
        "from alignlib.native.jit import kernel\n"
        "@kernel\ndef double(number):\n    return 2 * number\n"
        "print(double(1), len(double.stats.cache_misses))"
    )
    options = {"env": os.environ | {"ALIGNLIB_CACHE": str(tmp_path)}, "stdout": subprocess.PIPE}
    started = [subprocess.Popen([sys.executable, tmp_path / "own.py"], **options) for _ in range(2)]
    assert sorted(process.communicate()[0] for process in started) == [b"2 0\n", b"2 1\n"]
