"""A row as the script of the review pages takes it."""

from dataclasses import dataclass

from alignlib.formats.stored.corrections import VERDICT_NAMES, Corrections
from alignlib.formats.stored.results import OK
from alignlib.formats.stored.verdicts import REPEATS
from alignlib.pages.templates import direction
from alignlib.pipelines.review.rows import Row
from alignlib.text.languages import Languages
from alignlib.text.scripts import space_between
from alignlib.text.split import split_sentences

_SIDES = ("source", "target")
_LONGEST = 5000  # characters of a side that can be edited
_MOST_GRID_TOKENS = 80  # of a side
_SURE = {"score": 0.7, "confidence": 0.75}  # a row with less of either is doubtful


@dataclass(frozen=True)
class RowView:
    """Describes the rows of one run."""

    languages: Languages
    are_documents: bool
    verdict_column: str
    corrections: Corrections  # those in force

    def shown(self, row: Row) -> Row:
        whole_texts = [row[side] or "" for side in _SIDES]
        texts = [text[:_LONGEST] for text in whole_texts]
        is_fixed = texts != whole_texts
        mark, about = self._judgement(row, is_pair=all(texts))
        shown: Row = {
            "source": texts[0],
            "target": texts[1],
            "mark": mark,
            "about": about,
            "fixed": is_fixed,
        }
        if in_force := self._in_force(*whole_texts):
            shown["inForce"] = in_force
        shown["parts"] = [self._sentences(row, side, text) for side, text in enumerate(texts)]
        shown["directions"] = list(map(direction, texts))
        tokens = [row.get(f"{side}_tokens") or [] for side in _SIDES]
        if not is_fixed and all(0 < len(words) <= _MOST_GRID_TOKENS for words in tokens):
            shown["tokens"] = tokens
            shown["links"] = " ".join(f"{link['source']}-{link['target']}" for link in row["links"])
        return shown

    def _judgement(self, row: Row, is_pair: bool) -> tuple[str, str]:
        """Give the mark that colours the row, and the words beside it."""
        verdict = row.get(self.verdict_column) or OK
        names = ["score", "confidence"] if self.are_documents else ["score"]
        figures = {name: row[name] for name in names if is_pair and row.get(name) is not None}
        if not is_pair:
            mark = "unaligned"
        elif verdict not in (OK, *REPEATS):
            mark = "rejected"
        elif any(figure < _SURE[name] for name, figure in figures.items()):
            mark = "doubtful"
        else:
            mark = ""
        words = [mark if verdict == OK else verdict.replace("_", " ")]
        words += [f"{name} {figure:.2f}" for name, figure in figures.items()]
        return mark, ", ".join(filter(None, words))

    def _in_force(self, source: str, target: str) -> dict[str, str]:
        """Give what the run's corrections say of the pair, which is what Undo goes back to."""
        said = {
            "verdict": VERDICT_NAMES[self.corrections.verdict_on((source, target))],
            "links": self.corrections.links.get((source, target)),
        }
        return {key: value for key, value in said.items() if value is not None}

    def _sentences(self, row: Row, side: int, text: str) -> list[str]:
        """Cut one side of a bead into its sentences, each with the space that would follow it."""
        if not text:
            return []
        has_several = self.are_documents and len(row[f"{_SIDES[side]}_sentences"]) > 1
        *earlier, last = split_sentences(text, self.languages[side]) if has_several else [text]
        return [*earlier, last + space_between(last, last)]
