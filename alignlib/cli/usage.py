"""How the command line explains itself: the list of commands, and one line for each mistake."""

import argparse
import difflib
import re
import textwrap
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
    def parse_known_args(self, args: Any = None, namespace: Any = None) -> Any:
        """Each command refuses what it does not know, as only it knows what may have been meant."""
        self._words = list(args or ())
        found, unknown = super().parse_known_args(args, namespace)
        if unknown:
            self.error(f"unrecognized arguments: {' '.join(unknown)}")
        return found, unknown

    def error(self, message: str) -> NoReturn:
        flags = self._option_string_actions
        if choice := re.search(r"invalid choice: '?(.*?)'? \(choose from (.*)\)", message):
            near = difflib.get_close_matches(choice[1], choice[2].replace("'", "").split(", "), 1)
            message = message.partition(" (choose")[0] if near else message
        else:
            given = (own.partition("=")[0] for own in getattr(self, "_words", ()))
            typed = (own for own in given if own.startswith("--") and own not in flags)
            near = [own for word in typed for own in difflib.get_close_matches(word, flags, 1)][:1]
        message = message.replace("the following arguments are required:", "it needs")
        advice = f"did you mean {near[0]}?" if near else f"see `{self.prog} --help`"
        self.exit(2, f"{self.prog}: error: {escaped(message)}; {advice}\n")


def list_by_task(parser: argparse.ArgumentParser, commands: Any) -> None:
    texts, lines = {name: own.description for name, own in commands.choices.items()}, []
    for task, names in _TASKS.items():
        lines += [
            f"{task}:",
            *(
                textwrap.fill(f"  {name:<17}{texts[name]}", 100, subsequent_indent=" " * 19)
                for name in names
            ),
            "",
        ]
    commands.help, parser.usage = argparse.SUPPRESS, "alignlib COMMAND ..."
    parser.formatter_class = argparse.RawDescriptionHelpFormatter
    parser.description = "\n".join(
        [f"{parser.description}\n", *lines, "Start with: alignlib memory en/ de/ -o run"]
    )
