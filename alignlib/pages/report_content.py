"""What the report shows."""

from dataclasses import dataclass
from typing import NamedTuple

from alignlib.words.model import WordOrder

LEVELS = 20  # of the histogram of scores


class Pair(NamedTuple):
    id: str
    score: float
    source: str
    target: str
    source_tokens: list[str]  # these three are empty unless the pair is shown as a grid
    target_tokens: list[str]
    links: dict[tuple[int, int], float]


class Step(NamedTuple):
    name: str
    came_in: int
    went_on: int
    dropped: list[
        tuple[str, str, int, list[str], list[Pair]]
    ]  # reason, meaning, count, first places, examples
    kept: list[Pair]


@dataclass(frozen=True)
class Content:
    command: str
    corpus: list[str]
    languages: list[str | None]
    method: str | None
    files: list[str]  # beside the report
    steps: list[Step]
    shifted_from: str | None
    likelihood: list[tuple[str, float]]
    word_order: list[WordOrder]
    score_name: str
    cut_off: float
    histogram: list[int]
    by_level: list[list[Pair]]
    groups: dict[str, list[Pair]]
    lexicon: list[tuple[str, str, int]]
    lexicon_source: str
