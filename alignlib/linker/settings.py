"""The linker's configuration, and the paper's three presets."""

from dataclasses import dataclass, fields, replace

from alignlib.errors import InputError
from alignlib.options import LinkerOptions


@dataclass(frozen=True)
class LinkerSettings:
    """The linker's modules and thresholds. `options.LinkerOptions` says what each does."""

    classes: bool = True  # and irrelevant words are skipped
    morphology: bool = True
    phrases: bool = True
    last_word: bool = True
    anchors: bool = True
    weights: bool = True
    position_weights: tuple[float, ...] = (2, 2, 1.75, 1.5, 1.25, 1, 0.75, 0.5, 0.5, 0.25, 0.25)
    max_distance: int | None = 10
    min_score: float = 1.65  # the t-score of one-sided significance at 5%
    min_frequency: int = 3
    rounds: int = 6

    @property
    def threshold(self) -> float:
        """The t-score to exceed. Weights above 1 raise all scores, so the paper adds 1 with them."""
        return self.min_score + 1 if self.weights else self.min_score

    @staticmethod
    def of(asked: LinkerOptions) -> "LinkerSettings":
        names = {spec.name for spec in fields(LinkerSettings)}
        given = {
            name: value
            for name, value in vars(asked).items()
            if name in names and value is not None
        }
        if asked.position_weights is not None:
            given = {"weights": True, **given, "position_weights": _numbers(asked.position_weights)}
        return replace(PRESETS[asked.preset or "AM"], **given)


PRESETS = {
    "B": LinkerSettings(
        classes=False,
        morphology=False,
        phrases=False,
        last_word=False,
        anchors=False,
        weights=False,
        max_distance=None,
    ),
    "AM-W": LinkerSettings(weights=False),
    "AM": LinkerSettings(),
}


def _numbers(text: str) -> tuple[float, ...]:
    try:
        numbers = tuple(map(float, text.split(",")))
    except ValueError:
        numbers = ()
    if not numbers or not all(0 <= number <= 100 for number in numbers):
        raise InputError(
            f"--position-weights takes numbers from 0 to 100, such as 2,1.5,1, not {text!r}"
        )
    return numbers
