"""The commands in the manual's two walks run, and print what the manual shows."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from tests.support import EXAMPLE, ROOT


def steps_of(page):
    """Yield each command of a page's `console` blocks, with the lines that are shown below it."""
    text = (ROOT / "docs" / page).read_text("utf-8")
    for block in re.findall(r"(?ms)^```console\n(.*?)^```", text):
        for step in re.split(r"(?m)^\$ ", block)[1:]:
            first_line, *others = step.splitlines()
            continued = [line[2:] for line in others if line.startswith(">")]
            yield "\n".join([first_line, *continued]), others[len(continued) :]


def as_pattern(shown):
    """Make a pattern of the shown lines, in which `...` stands for any lines, or any part of one."""
    return "".join(
        r"(?:.*\n)*" if line == "..." else re.escape(line).replace(r"\.\.\.", ".*") + r"\n"
        for line in shown
    )


def follow(page, folder):
    """Run the page's commands in a shell, and give their number."""
    environment = os.environ | {
        "PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}",
        "JAVA_TOOL_OPTIONS": f"-Duser.home={folder}",  # where OmegaT keeps its settings
    }
    steps = list(steps_of(page))
    for command, shown in steps:
        if command.startswith("omegat") and not shutil.which("omegat"):
            pytest.skip("OmegaT is not installed; the steps before it passed")
        done = subprocess.run(
            ["bash", "-c", command],
            cwd=folder,
            env=environment,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            encoding="utf-8",
        )
        assert done.returncode == 0, done.stdout
        assert re.fullmatch(as_pattern(shown), done.stdout), f"{command}\n{done.stdout}"
    return len(steps)


def test_the_translators_walk(tmp_path):
    folder = shutil.copytree(ROOT / "examples" / "pump", tmp_path / "pump")
    assert follow("first-memory.md", folder) == 9


def test_the_engineers_walk(tmp_path):
    shutil.copy(EXAMPLE, tmp_path)
    assert follow("nightly-job.md", tmp_path) == 14
