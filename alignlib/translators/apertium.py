"""Apertium, as a local program."""

import re
import subprocess
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from alignlib.errors import InputError, SourceError

_BATCH = 4000
_TIMEOUT_SECONDS = 600
_RESERVED = re.compile(r"[\\\[\]^$/@<>{}]")


@dataclass(frozen=True)
class Apertium:
    mode: str  # such as eng-spa

    source = "apertium"
    is_billed = False

    @property
    def name(self) -> str:
        return f"apertium-{self.mode}"

    @staticmethod
    def both_ways(mode: str) -> tuple["Apertium", "Apertium | None"]:
        """Give the mode, and its reverse if that is installed."""
        installed = _run(["-l"], "").split()
        if mode not in installed:
            raise InputError(f"Apertium has no mode {mode!r}; it has: {', '.join(installed)}")
        reverse = "-".join(language.partition("_")[0] for language in reversed(mode.split("-")))
        return Apertium(mode), Apertium(reverse) if reverse in installed else None

    def translate(self, texts: Sequence[str]) -> Iterator[str]:
        """Send the texts, each flushed by a null, since Apertium moves words across line breaks.

        It also gets a full stop, without which its last word can be lost, and its number in a
        superblank, which shows that the answers are in step.
        """
        for start in range(0, len(texts), _BATCH):
            batch = [
                _RESERVED.sub(r"\\\g<0>", re.sub("[\0\uffff]", " ", text))
                for text in texts[start : start + _BATCH]
            ]
            stream = "".join(f"{text} .[{number}]\0" for number, text in enumerate(batch))
            answers = _run(["-z", "-u", "-f", "none", self.mode], stream).split("\0")
            for number, text in enumerate(batch):
                if number >= len(answers) or f"[{number}]" not in answers[number]:
                    raise SourceError(f"Apertium {self.mode} gave no answer for {text!r}")
                answer = answers[number].replace(f"[{number}]", "").strip().removesuffix(".")
                yield re.sub(r"\\(.)", r"\1", answer).strip()


def _run(arguments: list[str], text: str) -> str:
    try:
        done = subprocess.run(
            ["apertium", *arguments],
            input=text.encode(),
            capture_output=True,
            timeout=_TIMEOUT_SECONDS,
        )
    except (OSError, subprocess.TimeoutExpired) as error:
        raise SourceError(
            f"could not run apertium; is it installed and on the PATH? ({error})"
        ) from None
    if done.returncode:
        raise SourceError(f"Apertium failed: {done.stderr.decode(errors='replace').strip()[-300:]}")
    return done.stdout.decode(errors="replace")
