"""Files arrive, change, vanish, break and reuse names, and runs are killed. No row is ever lost."""

import os
import random
from contextlib import contextmanager, suppress
from itertools import count

import pytest

from alignlib.pipelines.link_files import link_tables
from alignlib.storage.files import remove, write_bytes
from alignlib.storage.s3 import S3Path
from tests.support import synthetic, thorough, units_of

CORPUS = synthetic(900, words=40)
NAMES = "batch", "late", "deep/batch"
BROKEN = b"\xff ||| \xfe\n"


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


class Corpora:
    """Three inboxes of files of pairs. One that is broken stops the night."""

    flags = ()
    tolerates_broken = False

    def __init__(self, home):
        self.roots = [home / name for name in "abc"]
        self.keys = [(root, name) for root in self.roots for name in NAMES]

    def files(self, key, pairs):
        text = "".join(f"{e} ||| {f}\n" for e, f in pairs).encode()
        return {key[0] / f"{key[1]}.txt": text}

    def broken(self, key):
        return {key[0] / f"{key[1]}.txt": b"a ||| b\n" + BROKEN}


class Documents:
    """Two folders, in which text and HTML share names. One that is broken stops nothing."""

    flags = "--presplit", "--min-confidence", 0
    tolerates_broken = True

    def __init__(self, home):
        self.roots = [home / "en", home / "de"]
        self.keys = [f"{name}.{kind}" for name in NAMES for kind in ("txt", "html")]

    def files(self, key, pairs):
        form = "<p>{}</p>" if key.endswith("html") else "{}\n"
        return {
            root / key: "".join(form.format(pair[k]) for pair in pairs).encode()
            for k, root in enumerate(self.roots)
        }

    def broken(self, key):
        return {self.roots[0] / key: b"a\n", self.roots[1] / key: BROKEN}


def held(run):
    """The source words of each row. Which of them make a bead is not at issue here."""
    rows = [text for table in link_tables(run, ["source"]) for text in table["source"].to_pylist()]
    return sorted(word for text in rows for word in text.split())


@pytest.mark.parametrize(
    ("kind", "command", "store", "seed", "nights"),
    [
        (Corpora, "align", "disk", 1, 40),
        (Corpora, "memory", "disk", 2, 25),
        (Documents, "memory", "disk", 3, 25),
        (Corpora, "memory", "s3", 4, 6),
        thorough(Documents, "memory", "s3", 5, 4),
    ],
)
def test_a_run_holds_what_a_simple_model_says(
    cli, request, tmp_path, kind, command, store, seed, nights
):
    home = request.getfixturevalue("bucket") if store == "s3" else tmp_path
    rng, world, run = random.Random(seed), kind(home), home / "run"
    fresh = (
        (f"{e} n{k}", f"{f} n{k}")
        for k, (e, f) in enumerate(zip(CORPUS.source, CORPUS.target, strict=True))
    )
    flags = ("--no-glossary", "--min-score", 0, *world.flags) if command == "memory" else ()
    words = command, *world.roots, "--incremental", "--iterations", 1, *flags, "-o", run
    present, model = {}, {}  # the pairs of each input; None for a broken one

    def put(key, pairs):
        present[key] = pairs
        for file, data in (world.broken(key) if pairs is None else world.files(key, pairs)).items():
            write_bytes(file, data)

    def vanish(key):
        del present[key]
        for file in world.files(key, []):
            remove(file)

    def words_of(inputs):
        return sorted(word for pairs in inputs.values() for e, _ in pairs for word in e.split())

    for key in world.keys[::3]:
        put(key, [next(fresh) for _ in range(8)])
    for night in range(nights):
        for _ in range(rng.randint(1, 3) if night else 0):
            key, lot = rng.choice(world.keys), rng.random()
            if lot < 0.45:
                put(key, [*(present.get(key) or [])[1:], *(next(fresh) for _ in range(3))])
            elif lot < 0.55:
                put(key, None)
            elif lot < 0.9 and present:
                vanish(rng.choice(list(present)))
            elif key in model:
                put(key, model[key])
            if lot > 0.95 and not world.tolerates_broken:
                for key in [own for own in present if own[0] == world.roots[0]]:
                    vanish(key)
                remove(world.roots[0])
        broken = [key for key, pairs in present.items() if pairs is None]
        is_refused = broken and not world.tolerates_broken
        after = model if is_refused else model | {k: own for k, own in present.items() if own}
        more = ["--retrain"] * (rng.random() < 0.15)
        for _ in range(rng.choice([0, 1, 1, 2])):
            with killed_after(rng.randrange(rng.choice([25, 90]))):
                cli(*words, *more)
            if model:
                assert held(run) in (words_of(model), words_of(after)), night
                assert (run / "run.json").is_file()
        done, model = cli(*words, *more), after
        assert done.status == (2 if is_refused else 0), done.err
        assert held(run) == words_of(model), night
        if command == "memory" and kind is Corpora:
            assert sorted(units_of(run / "memory.tmx")) == sorted(
                p for own in model.values() for p in own
            )
        for key in broken if is_refused else ():
            vanish(key)
