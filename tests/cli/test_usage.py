import pytest

from alignlib.cli.config import _commands
from alignlib.cli.parser import build_parser


@pytest.mark.parametrize(
    ("words", "said"),
    [
        ("memry", "did you mean memory?"),
        ("memory a -o b --min-scor 1", "did you mean --min-score?"),
        ("memory a", "it needs -o"),
    ],
)
def test_a_slip_gets_one_line(cli, words, said):
    done = cli(*words.split())
    assert (done.refused(said), done.err.count("\n")) == (True, 1)


def test_help_lists_every_command(cli):
    listed = {line.split()[0] for line in cli("--help").lines if line.startswith("  ")}
    assert {name.split()[0] for name, _ in _commands(build_parser())} <= listed


def test_a_memory_says_little_and_ends_with_a_summary(cli, corpus, tmp_path):
    (file := corpus.write(tmp_path / "in.txt")).write_text(file.read_text() + "same ||| same\n")
    command = "memory", file, "--no-glossary", "--overwrite", "-o", tmp_path / "run"
    said = cli(*command).err
    assert (said.count("\n") < 16, "iteration" in said) == (True, False)
    assert "601 rows in, 600 units kept\nalignlib:   left out 1 as copy" in said
    assert "iteration 6/6" in cli(*command, "-v").err
