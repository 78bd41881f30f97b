"""How the command line explains itself: the list of commands, and one line for each mistake."""

import argparse
import difflib
import textwrap
from collections.abc import Sequence
from typing import Any, NoReturn

from alignlib.terminal import escaped

_TASKS = {
    "build a translation memory": ("memory", "sentences", "review", "report"),
    "align words": ("align", "train", "project", "show", "export"),
    "work with terms": ("lexicon", "check"),
    "run in the cloud": ("cloud", "prepare"),
    "measure and tune": ("evaluate", "symmetrize", "train-sentences", "sbi"),
    "stand in for other aligners": ("fast_align", "eflomal"),
}


class Parser(argparse.ArgumentParser):
    """A parser that says each mistake in one line, with what may have been meant."""

    _words: Sequence[str] = ()  # those that it was last given

    def parse_known_args(self, args: Any = None, namespace: Any = None) -> Any:
        """Refuse unknown words here, as only each command knows what may have been meant."""
        self._words = list(args or ())
        parsed, unknown = super().parse_known_args(args, namespace)
        if unknown:
            self.error(f"unrecognized arguments: {' '.join(unknown)}")
        return parsed, unknown

    def _check_value(self, action: argparse.Action, value: Any) -> None:
        """Refuse a value that is none of the choices, and name the nearest or else all."""
        try:
            super()._check_value(action, value)
        except argparse.ArgumentError as error:
            near = difflib.get_close_matches(str(value), list(action.choices or ()), 1)
            if near:
                error.message = f"invalid choice: {value!r}"
            self._refuse(str(error), near)

    def error(self, message: str) -> NoReturn:
        flags = self._option_string_actions
        given = (word.partition("=")[0] for word in self._words)
        unknown = (word for word in given if word.startswith("--") and word not in flags)
        near = [flag for word in unknown for flag in difflib.get_close_matches(word, flags, 1)]
        self._refuse(message.replace("the following arguments are required:", "it needs"), near)

    def _refuse(self, message: str, near: list[str]) -> NoReturn:
        advice = f"did you mean {near[0]}?" if near else f"see `{self.prog} --help`"
        self.exit(2, f"{self.prog}: error: {escaped(message)}; {advice}\n")


def list_by_task(parser: argparse.ArgumentParser, commands: Any) -> None:
    """Replace argparse's flat list of commands by one that is grouped by task."""
    lines = [f"{parser.description}\n"]
    for task, names in _TASKS.items():
        lines.append(f"{task}:")
        for name in names:
            line = f"  {name:<17}{commands.choices[name].description}"
            lines.append(textwrap.fill(line, 100, subsequent_indent=" " * 19))
        lines.append("")
    lines.append("Start with: alignlib memory en/ de/ -o run")
    commands.help = argparse.SUPPRESS
    parser.usage = "alignlib COMMAND ..."
    parser.formatter_class = argparse.RawDescriptionHelpFormatter
    parser.description = "\n".join(lines)
