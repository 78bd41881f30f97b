"""What the tests of nightly runs share: made-up text, its files, and a way to kill a run."""

import json
import os
import random
from contextlib import contextmanager, suppress
from itertools import count

import pytest

from alignlib.pipelines.stages.link_files import link_tables
from alignlib.storage.files import copy_file, remove, write_bytes
from alignlib.storage.s3 import S3Path

LETTERS = {"en": "abcdefghij", "de": "klmnoprstu", "fr": "vwxyzqéèàç"}


def sentence(number, language):
    """The same number gives the same sentence in each language, word for word."""
    rng = random.Random(number)
    words = [int(300 ** rng.random()) * 7919 % 10000 for _ in range(rng.randint(5, 14))]
    spelt = ("".join(LETTERS[language][int(digit)] for digit in f"{word:04}") for word in words)
    return f"{' '.join(spelt).capitalize()} {number + 1000}."


def pairs(numbers, target="de"):
    return [(sentence(number, "en"), sentence(number, target)) for number in numbers]


def table(numbers, languages=("en", "de")):
    rows = [languages, *([sentence(number, code) for code in languages] for number in numbers)]
    return "".join("\t".join(row) + "\n" for row in rows).encode()


def tmx(numbers, languages=("en", "de")):
    def unit(number):
        form = '<tuv xml:lang="{}"><seg>{}</seg></tuv>'
        return "".join(form.format(code, sentence(number, code[:2])) for code in languages)

    units = "".join(f"<tu>{unit(number)}</tu>\n" for number in numbers)
    return f'<tmx version="1.4"><header srclang="en"/><body>{units}</body></tmx>'.encode()


def catalogue(numbers, language, flag="c-format"):
    """A gettext file that does not say what its messages are written in, as is usual."""
    head = f'msgid ""\nmsgstr "Language: {language}\\n"\n'
    entries = (f'#, {flag}\nmsgid "{e}"\nmsgstr "{f}"\n' for e, f in pairs(numbers, language))
    return "\n".join([head, *entries]).encode()


def document(numbers, language):
    return "".join(f"{sentence(number, language)}\n" for number in numbers).encode()


def move(file, to):
    """As on S3, the file that results is a new one."""
    copy_file(file, to)
    remove(file)


def write_verdicts(file, verdicts):
    entries = [{"source": e, "target": f, "verdict": word} for (e, f), word in verdicts.items()]
    values = {"format": "alignlib corrections", "version": 1, "pairs": entries}
    write_bytes(file, json.dumps(values).encode())
    return file


def held_pairs(run):
    tables = link_tables(run, ["source", "target"])
    return [(row["source"], row["target"]) for rows in tables for row in rows.to_pylist()]


def held(run):
    """The number of each sentence that the run's rows have on their source side, in order."""
    words = (word for source, _ in held_pairs(run) for word in source.split())
    return [int(word[:-1]) - 1000 for word in words if word[0].isdigit()]


class Killed(BaseException):
    pass


@contextmanager
def killed_after(changes):
    """From then on nothing more is written or removed, as after `kill -9`. The lease is let go."""
    made = count()

    def dying(change, is_change=lambda *_: True):
        def call(*args, **options):
            if is_change(*args) and next(made) >= changes:
                raise Killed
            return change(*args, **options)

        return call

    def writes(path, operation):
        return operation[:3] in ("put", "cop", "com") and "lease" not in path.key

    with pytest.MonkeyPatch.context() as patch, suppress(Killed):
        for name in ("replace", "unlink", "rmdir"):
            patch.setattr(os, name, dying(getattr(os, name)))
        patch.setattr(S3Path, "call", dying(S3Path.call, writes))
        patch.setattr(S3Path, "remove", dying(S3Path.remove))
        yield
