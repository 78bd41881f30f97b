"""What the times of subtitles add: python -m benchmarks.subtitles [dev | test]

The text and the beads are those of the sentence gold sets. All times are made up here, so the
figures show how the aligner copes with each kind of difference, not how it does on real films.
"""

import random
import re
import sys
import tempfile
from dataclasses import dataclass, replace
from itertools import accumulate, pairwise
from pathlib import Path
from typing import NamedTuple

from alignlib.beads import Bead
from alignlib.formats.exports.beads import format_beads, read_beads
from benchmarks.common import ALIGNLIB, DATA, measure, require_data, row, scores

SETS = {
    "dev": ("textberg-de-fr-dev", "mac-zh-en-dev", "transread-en-fr-dev"),
    "test": ("textberg-de-fr", "parice-en-is", "speeches-zh-en", "transread-en-fr"),
}
_PARTS = ("source", "target", "gold")
_MEAN_SECONDS = 2.5  # of a sentence, as short as in a film
_SHORT_PAUSE = 0.1
_SHARED_CUES = 0.4  # of the sentences after a short pause, those that join the cue before
# The reader would take these for sounds, songs, names or turns, and so change the sentences' numbers.
_CUE_MARKS = re.compile(r"[-\u2010\u2013\u2014()\[\]<>{}*#:\u00b6\uff08\uff09\uff1a\u3010\u3011]")


@dataclass(frozen=True)
class Edition:
    """How the target's file differs from the source's."""

    times: str = "spoken"  # or "none", or else unrelated: "by length" or "even"
    offset: float = 0
    rate: float = 1
    jitter: float = 0.2  # seconds; the standard deviation of each time, on both sides
    is_cut: bool = False  # it lacks a scene, and has two breaks of its own
    omitted: float = 0  # the share of the shorter half of its sentences that it leaves out


_SHIFTED = Edition(offset=12, rate=25 / 23.976, jitter=0.3)
_ABRIDGED = replace(_SHIFTED, is_cut=True, omitted=0.25)
EDITIONS = {
    "no times": Edition("none"),
    "one clock, jitter 0.2 s": Edition(),
    "offset, drift, jitter 0.3 s": _SHIFTED,
    "offset, drift, jitter 1 s": replace(_SHIFTED, jitter=1),
    "unrelated: each file paced by its own lengths": Edition("by length"),
    "unrelated: 3 s for each sentence": Edition("even"),
    "a cut scene and omitted lines, no times": replace(_ABRIDGED, times="none"),
    "the same with offset, drift, breaks, jitter 0.3 s": _ABRIDGED,
}


class Line(NamedTuple):
    """A sentence, or a cue with several."""

    start: float
    end: float
    text: str


def _stretches(beads: list[Bead], sizes: list[int]) -> list[tuple[range, range]]:
    """Cut both sides into what is said at one time: a bead, or a sentence that is in none."""
    stretches = []
    source_at = target_at = 0
    end = ((sizes[0],), (sizes[1],))
    for sources, targets in [*sorted(filter(all, beads)), end]:
        is_in_order = min(sources) >= source_at and min(targets) >= target_at
        if is_in_order:
            stretches += [(range(at, at + 1), range(0)) for at in range(source_at, min(sources))]
            stretches += [(range(0), range(at, at + 1)) for at in range(target_at, min(targets))]
            source_at, target_at = max(sources) + 1, max(targets) + 1
            stretches.append((range(min(sources), source_at), range(min(targets), target_at)))
    return stretches[:-1]


def _spoken(texts: list[list[str]], beads: list[Bead], rng: random.Random) -> list[list[Line]]:
    """Give each stretch its time, which each side's sentences share roughly by their lengths."""
    paces = [_MEAN_SECONDS * len(side) / sum(map(len, side)) for side in texts]
    lines: list[list[Line]] = [[], []]
    now = 10.0
    for stretch in _stretches(beads, list(map(len, texts))):
        needed = [
            [0.3 + pace * len(side[number]) * rng.uniform(0.6, 1.2) for number in numbers]
            for side, pace, numbers in zip(texts, paces, stretch, strict=True)
        ]
        duration = max(map(sum, needed))
        for side, seconds in enumerate(needed):
            edges = [now, *(now + duration * end / sum(seconds) for end in accumulate(seconds))]
            for number, (start, end) in zip(stretch[side], pairwise(edges), strict=True):
                lines[side].append(Line(start, end, texts[side][number]))
        now += duration + (_SHORT_PAUSE if rng.random() < 0.6 else rng.expovariate(0.5))
    return lines


def _lost(lines: list[Line], beads: list[Bead], edition: Edition, rng: random.Random) -> set[int]:
    """Choose the target's sentences that an edition lacks: those of whole beads."""
    scene = range(int(0.4 * len(lines)), int(0.47 * len(lines))) if edition.is_cut else range(0)
    median = sorted(len(line.text) for line in lines)[len(lines) // 2]
    lost = set(scene)
    for _, targets in filter(all, beads):
        is_short = sum(len(lines[number].text) for number in targets) < median
        if (is_short and rng.random() < edition.omitted) or not lost.isdisjoint(targets):
            lost.update(targets)
    return lost


def _on_own_clock(lines: list[Line], edition: Edition) -> list[Line]:
    shifted = []
    for number, line in enumerate(lines):
        share = number / len(lines)
        jumps = 4 * (share > 0.2) + 25 * (share > 0.75) if edition.is_cut else 0
        start, end = (edition.rate * time + edition.offset + jumps for time in line[:2])
        shifted.append(Line(start, end, line.text))
    return shifted


def _without_scenes_time(lines: list[Line]) -> list[Line]:
    """Close the longest pause, which a cut scene has left."""
    pause, resumes = max(
        (after.start - before.end, after.start) for before, after in pairwise(lines)
    )
    return [
        line if line.start < resumes else Line(line.start - pause, line.end - pause, line.text)
        for line in lines
    ]


def _cues(lines: list[Line], edition: Edition, rng: random.Random) -> list[Line]:
    if edition.times == "none":
        return [Line(0, 0, line.text) for line in lines]
    if edition.times == "even":
        return [Line(3 * at, 3 * at + 2.9, line.text) for at, line in enumerate(lines)]
    if edition.times == "by length":
        lines = _spoken([[line.text for line in lines]] * 2, _one_to_one(len(lines)), rng)[0]
    cues: list[Line] = []
    for line in lines:
        has_room = cues and "\n" not in cues[-1].text and line.start - cues[-1].end < 0.2
        if has_room and rng.random() < _SHARED_CUES:
            cues[-1] = Line(cues[-1].start, line.end, f"{cues[-1].text}\n- {line.text}")
        else:
            cues.append(line)
    jittered = []
    latest = 0.0
    for cue in cues:
        start = max(rng.gauss(cue.start, edition.jitter), latest + 0.04)
        latest = max(rng.gauss(cue.end, edition.jitter), start + 0.3)
        jittered.append(Line(start, latest, cue.text))
    return jittered


def _one_to_one(count: int) -> list[Bead]:
    return [((number,), (number,)) for number in range(count)]


def srt_of(cues: list[Line]) -> str:
    """Write each sentence after a dash, which makes it a paragraph for `--presplit`."""
    return "".join(
        f"{number}\n{_stamp(cue.start)} --> {_stamp(cue.end)}\n- {cue.text}\n\n"
        for number, cue in enumerate(cues, 1)
    )


def _stamp(seconds: float) -> str:
    minutes, milliseconds = divmod(round(1000 * seconds), 60_000)
    return (
        f"{minutes // 60:02}:{minutes % 60:02}:{milliseconds // 1000:02},{milliseconds % 1000:03}"
    )


def _sentences(file: Path) -> list[str]:
    lines = file.read_text("utf-8").removesuffix("\n").split("\n")
    return [_CUE_MARKS.sub(" ", line).strip() or "." for line in lines]


def write_subtitles(name: str, edition: Edition, out: Path) -> list[Path]:
    """Write a gold set as two folders of SRT files, and a folder of their beads."""
    given = DATA / "sentences" / name
    folders = [out / part for part in _PARTS]
    for folder in folders:
        folder.mkdir(parents=True, exist_ok=True)
    for file in sorted((given / "gold").iterdir()):
        rng = random.Random(file.name)
        beads = read_beads(file)
        texts = [_sentences(given / part / file.name) for part in _PARTS[:2]]
        source, target = _spoken(texts, beads, rng)
        lost = _lost(target, beads, edition, rng)
        kept = [number for number in range(len(target)) if number not in lost]
        target = [target[number] for number in kept]
        if edition.is_cut:
            target = _without_scenes_time(target)
        for folder, lines in zip(folders, (source, _on_own_clock(target, edition)), strict=False):
            (folder / f"{file.stem}.srt").write_text(srt_of(_cues(lines, edition, rng)), "utf-8")
        # With --presplit an empty line follows each paragraph, and has a number too.
        line_of = {number: 2 * place for place, number in enumerate(kept)}
        renumbered = [
            (tuple(2 * number for number in sources), tuple(map(line_of.__getitem__, targets)))
            for sources, targets in beads
            if sources and targets and lost.isdisjoint(targets)
        ]
        (folders[2] / file.name).write_bytes(format_beads(renumbered))
    return folders


def _f1(name: str, edition: Edition) -> str:
    with tempfile.TemporaryDirectory() as scratch:
        source, target, gold = write_subtitles(name, edition, Path(scratch))
        run = Path(scratch, "run")
        measure(*ALIGNLIB, "sentences", source, target, "--presplit", "-q", "-o", run)
        return f"{scores(gold, run)['f1'] / 100:.3f}"


def main() -> None:
    require_data()
    names = [name for part in sys.argv[1:] or SETS for name in SETS[part]]
    row("made-up times", *names)
    for description, edition in EDITIONS.items():
        row(description, *(_f1(name, edition) for name in names))


if __name__ == "__main__":
    main()
