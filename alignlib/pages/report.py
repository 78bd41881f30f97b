"""What the report shows, and its page."""

from dataclasses import dataclass
from typing import NamedTuple

from alignlib.pages.templates import render_page
from alignlib.words.model import WordOrder

LEVELS = 20  # of the histogram of scores


class ShownPair(NamedTuple):
    """A row that serves as an example."""

    id: str
    score: float
    source: str
    target: str
    source_tokens: list[str]  # these three are empty unless the pair is shown as a grid
    target_tokens: list[str]
    links: dict[tuple[int, int], float]


class Dropped(NamedTuple):
    """The rows that a stage has left out for one reason."""

    reason: str
    meaning: str
    rows: int
    first_places: list[str]
    examples: list[ShownPair]


class FunnelLine(NamedTuple):
    """What one stage did with its rows."""

    name: str
    came_in: int
    went_on: int
    dropped: list[Dropped]
    kept: list[ShownPair]


@dataclass(frozen=True)
class Content:
    """The values that the template is filled with."""

    command: str
    corpus: list[str]
    languages: list[str | None]
    method: str | None
    files: list[str]  # beside the report
    steps: list[FunnelLine]
    shifted_from: str | None
    likelihood: list[tuple[str, float]]
    word_order: list[WordOrder]
    score_name: str
    cut_off: float
    histogram: list[int]
    by_level: list[list[ShownPair]]
    groups: dict[str, list[ShownPair]]
    lexicon: list[tuple[str, str, int]]
    lexicon_source: str


def render(content: Content) -> str:
    return render_page("report", levels=LEVELS, **vars(content))
