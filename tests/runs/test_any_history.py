"""Whatever the housekeeping between nights, a run holds what one fresh run over its files would.

Files arrive, grow, change, move, break, are archived and have their names used again. Settings
change, corrections come, the user leaves files in the run's folder, and runs are killed.
"""

import random
from dataclasses import dataclass
from itertools import count, islice
from pathlib import Path

import pytest

from alignlib.storage.files import copy_file, files_under, remove, write_bytes
from alignlib.storage.paths import relative_name
from tests.runs import nights
from tests.runs.nights import held, held_pairs, killed_after
from tests.support import thorough, units_of

NAMES = "export", "batch", "late", "done/export", "done/batch", "2026/12/week"
OWN_FILES = "memory-20261220.tmx", "memory-0099.tmx", "glossary.tsv", "links/notes.txt"
LANGUAGES = "en", "de", "fr"


@dataclass
class Text:
    """An input as its user thinks of it: the same, whatever becomes of its file."""

    numbers: list[int]
    suffix: str
    name: str | None  # None once it is archived


class Corpora:
    suffixes = "tsv", "tmx"
    flags = ()

    def roots(self, inbox):
        return [inbox]

    def files(self, inbox, text):
        write = nights.table if text.suffix == "tsv" else nights.tmx
        return {inbox / f"{text.name}.{text.suffix}": write(text.numbers, LANGUAGES)}


class Documents:
    suffixes = ("txt",)
    flags = "--presplit", "--documents"

    def roots(self, inbox):
        return [inbox / "source", inbox / "target"]

    def files(self, inbox, text):
        return {
            root / f"{text.name}.txt": nights.document(text.numbers, language)
            for root, language in zip(self.roots(inbox), LANGUAGES, strict=False)
        }


def move(file, to):
    if isinstance(file, Path):
        to.parent.mkdir(parents=True, exist_ok=True)
        file.rename(to)
    else:
        copy_file(file, to)
        remove(file)


class User:
    """Each public method is one act of housekeeping."""

    def __init__(self, kind, home, is_memory, seed):
        self.kind = kind
        self.home = home
        self.is_memory = is_memory
        self.rng = random.Random(seed)
        self.fresh = count()
        self.serial = count()
        self.inbox = home / "inbox"
        self.texts = []
        self.target = "de"
        self.filters = {}
        self.corrections = []
        self.own_files = {}
        self.touched = []
        self.arrive(330)  # enough for a filter to be learned

    def _write(self, text):
        for file, data in self.kind.files(self.inbox, text).items():
            if isinstance(file, Path) and file.exists() and self.rng.random() < 0.5:
                file.write_bytes(data)
            else:
                write_bytes(file, data)

    def _free_name(self):
        free = sorted(set(NAMES) - {text.name for text in self.texts})
        return self.rng.choice(free or [f"more-{next(self.serial)}"])

    def _pick(self, is_archived=False):
        """Only the run can be asked to follow a file, so each has one turn a night."""
        texts = [text for text in self.texts if (text.name is None) == is_archived]
        texts = [text for text in texts if text not in self.touched]
        chosen = self.rng.sample(texts, min(len(texts), 1))
        self.touched += chosen
        return chosen

    def _rename(self, text):
        before = self.kind.files(self.inbox, text)
        text.name = self._free_name()
        for file, to in zip(before, self.kind.files(self.inbox, text), strict=True):
            move(file, to)

    def _grow(self, text):
        at = self.rng.choice([0, len(text.numbers) // 2, len(text.numbers)])
        text.numbers[at:at] = islice(self.fresh, 3)
        self._write(text)

    def _archive(self, text):
        for file in self.kind.files(self.inbox, text):
            remove(file)
        text.name = None

    def arrive(self, rows=12, name=None, suffix=None):
        suffix = suffix or self.rng.choice(self.kind.suffixes)
        text = Text(list(islice(self.fresh, rows)), suffix, name or self._free_name())
        self.texts.append(text)
        self.touched.append(text)
        self._write(text)

    def grow(self):
        for text in self._pick():
            self._grow(text)

    def edit(self):
        for text in self._pick():
            text.numbers[1:3] = [next(self.fresh)]
            self._write(text)

    def rename(self):
        for text in self._pick():
            self._rename(text)

    def rename_and_grow(self):
        for text in self._pick():
            self._rename(text)
            self._grow(text)

    def archive(self):
        for text in self._pick():
            self._archive(text)

    def use_a_name_again(self):
        for text in self._pick():
            name = text.name
            self.rng.choice([self._archive, self._rename])(text)
            self.arrive(name=name, suffix=text.suffix)

    def bring_back(self):
        for text in self._pick(is_archived=True):
            text.name = self._free_name()
            self._write(text)

    def mount_elsewhere(self):
        present = [text for text in self.texts if text.name]
        if present and not self.touched:
            mount = self.home / f"mount-{next(self.serial)}"
            for file in files_under(self.inbox):
                move(file, mount / relative_name(file, self.inbox))
            self.inbox = mount
            self.touched = list(self.texts)
            self._grow(present[0])

    def change_a_filter(self):
        choices = {"--min-score": [0, 0.5, 0.8], "--max-ratio": [1.1, 3], "--split-mb": [0.05, 0.1]}
        name = self.rng.choice(sorted(choices))
        if self.is_memory:
            self.filters[name] = self.rng.choice(choices[name])

    def correct(self):
        numbers = self.rng.sample(self.texts[0].numbers[:8], 3)
        verdicts = {
            pair: self.rng.choice(["accept", "reject"])
            for pair in nights.pairs(numbers, self.target)
        }
        file = self.home / f"corrections-{next(self.serial)}.json"
        if self.is_memory:
            self.corrections.append(nights.write_verdicts(file, verdicts))

    def leave_a_file(self):
        file = self.home / "run" / self.rng.choice(OWN_FILES)
        self.own_files[file] = f"mine {next(self.serial)}".encode()
        write_bytes(file, self.own_files[file])

    def command(self, inbox, corrections):
        words = [
            "memory" if self.is_memory else "align",
            *self.kind.roots(inbox),
            "--iterations",
            1,
        ]
        words += ["--source-lang", "en", "--target-lang", self.target, *self.kind.flags]
        if self.is_memory:
            words += ["--no-glossary", *(word for item in self.filters.items() for word in item)]
        return words + [word for file in corrections for word in ("--corrections", file)]


ACTS = [name for name in vars(User) if not name.startswith("_") and name != "command"]


def fresh_run(cli, user, folder):
    """Run once over all the texts, archived ones too, under other names and in another order."""
    for number, text in enumerate(reversed(user.texts)):
        named = Text(text.numbers, text.suffix, f"{number:03}")
        for file, data in user.kind.files(folder / "in", named).items():
            write_bytes(file, data)
    done = cli(*user.command(folder / "in", user.corrections), "-o", folder / "run")
    assert done.status == 0, done.err
    return folder / "run"


def units(run):
    ours = (file for file in files_under(run) if file.name not in OWN_FILES)
    return sorted(units_of(*(file for file in ours if file.name.endswith(".tmx"))))


@pytest.mark.parametrize(
    ("kind", "command", "store", "seed", "length"),
    [
        (Corpora, "align", "disk", 1, 30),
        (Corpora, "memory", "disk", 2, 16),
        (Documents, "memory", "disk", 3, 12),
        (Corpora, "memory", "s3", 4, 5),
        thorough(Corpora, "memory", "s3", 5, 25),
        thorough(Documents, "memory", "s3", 6, 10),
        *(thorough(Corpora, "memory", "disk", seed, 30) for seed in (7, 8)),
        *(thorough(Documents, "memory", "disk", seed, 25) for seed in (9, 10)),
    ],
)
def test_a_run_holds_what_a_fresh_run_would(
    cli, request, tmp_path, kind, command, store, seed, length
):
    home = request.getfixturevalue("bucket") if store == "s3" else tmp_path
    user = User(kind(), home, command == "memory", seed)
    rng = user.rng
    run = home / "run"
    before = None
    acts = (act for _ in count() for act in rng.sample(ACTS, len(ACTS)))
    for night in range(length):
        given = len(user.corrections)
        for act in islice(acts, rng.randint(1, 3) if night else 0):
            getattr(user, act)()
        user.touched = []
        has_archived = any(text.name is None for text in user.texts)
        is_retrained = night == length - 1 or rng.random() < 0.2
        flags = "--retrain" if is_retrained else "--incremental", "-o", run

        if night and kind is Corpora and rng.random() < 0.25:
            other = "fr" if user.target == "de" else "de"
            if has_archived:
                done = cli(*user.command(user.inbox, []), "--target-lang", other, *flags)
                assert done.refused("--target-lang", "cannot be read again"), done.err
            else:
                user.target = other
        words = *user.command(user.inbox, user.corrections[given:]), *flags
        if night and kind is Corpora and rng.random() < 0.15:
            write_bytes(user.inbox / "broken.tsv", b"en\tde\tfr\na\tb\tc\n\xff\t\xfe\t\xfd\n")
            assert cli(*words).refused("broken.tsv, line 3")
            assert sorted(held(run)) == before
            remove(user.inbox / "broken.tsv")

        after = sorted(number for text in user.texts for number in text.numbers)
        for _ in range(rng.choice([0, 0, 1, 2])):
            with killed_after(rng.randrange(rng.choice([25, 90]))):
                cli(*words)
            assert before is None or sorted(held(run)) in (before, after), night
        done = cli(*words)
        assert done.status == 0, done.err
        assert (before := sorted(held(run))) == after, night
        assert {file: file.read_bytes() for file in user.own_files} == user.own_files

        # Sentences are aligned with what is known on their night, and only a file can be split again.
        has_same_rows = kind is Corpora or (is_retrained and not has_archived)
        if has_same_rows and (is_retrained or night % 3 == 0):
            fresh = fresh_run(cli, user, tmp_path / f"fresh-{night}")
            assert sorted(held_pairs(run)) == sorted(held_pairs(fresh)), night
            if is_retrained and user.is_memory:
                assert units(run) == units(fresh), night
