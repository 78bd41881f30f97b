"""A row as the script of the review pages takes it."""

from dataclasses import dataclass
from functools import cached_property

from alignlib.formats.stored import correction_entries, unedited
from alignlib.formats.stored.correction_entries import SIDES, Pair
from alignlib.formats.stored.corrections import VERDICT_NAMES, Corrections
from alignlib.formats.stored.results import OK
from alignlib.formats.stored.verdicts import REPEATS
from alignlib.pages.templates import direction
from alignlib.pipelines.review.rows import Row
from alignlib.text.languages import Languages
from alignlib.text.scripts import space_between
from alignlib.text.split import split_sentences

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
        """Describe a row. Its marks and tokens are those of its `edited` text, if it has any."""
        as_read = unedited.pair_as_read(row)
        wording = unedited.pair_of(row)
        shown = self._texts(as_read, wording, self._sentence_counts(row, as_read))
        shown["mark"], shown["about"] = self._judgement(row, is_pair=all(wording))
        if self.are_documents and row.get("confidence") is not None:
            shown["confidence"] = round(row["confidence"], 4)
        if not shown["fixed"] and as_read in self._recut_rows:
            shown |= self._origin(self._recut_rows[as_read])
        tokens = [row.get(f"{side}_tokens") or [] for side in SIDES]
        if not shown["fixed"] and all(0 < len(words) <= _MOST_GRID_TOKENS for words in tokens):
            shown["tokens"] = tokens
            shown["links"] = " ".join(f"{link['source']}-{link['target']}" for link in row["links"])
        return shown

    def _texts(self, as_read: Pair, wording: Pair, counts: tuple[int, int]) -> Row:
        """Describe a pair's text, and what the corrections in force say of it."""
        texts = [text[:_LONGEST] for text in as_read]
        shown: Row = {
            "source": texts[0],
            "target": texts[1],
            "fixed": max(map(len, [*as_read, *wording])) > _LONGEST,
            "sentences": counts,
            "parts": [self._sentences(text, side, counts[side]) for side, text in enumerate(texts)],
            "directions": list(map(direction, wording)),
        }
        if in_force := self._in_force(*wording):
            shown["inForce"] = in_force
        if wording != as_read:
            shown["edited"] = {
                side: text[:_LONGEST]
                for side, text, before in zip(SIDES, wording, as_read, strict=True)
                if text != before
            }
            shown["inForceAsRead"] = self._in_force(*as_read)
        return shown

    def _sentence_counts(self, row: Row, pair: Pair) -> tuple[int, int]:
        if self.are_documents:
            return len(row["source_sentences"]), len(row["target_sentences"])
        return int(bool(pair[0])), int(bool(pair[1]))

    @cached_property
    def _recut_rows(self) -> dict[Pair, correction_entries.Row]:
        """The rows of the stretches in force, by their text. The latest counts."""
        rows = (row for stretch in self.corrections.beads for row in stretch)
        return {(row.source, row.target): row for row in rows}

    def _origin(self, row: correction_entries.Row) -> Row:
        """Say whether a join or a cut has made the row."""
        if row.joined:
            return {"joined": list(map(self._joined_row, row.joined))}
        return {"isCut": True} if row.is_cut else {}

    def _joined_row(self, row: correction_entries.Row) -> Row:
        """Describe a row that comes back when its join is taken back."""
        as_read = row.source, row.target
        shown = self._texts(as_read, self.corrections.wording_of(as_read), row.sentences)
        if row.confidence is not None:
            shown["confidence"] = row.confidence
        return shown | self._origin(row)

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

    def _sentences(self, text: str, side: int, count: int) -> list[str]:
        """Cut one side of a bead into its sentences, each with the space that would follow it."""
        if not text:
            return []
        *earlier, last = split_sentences(text, self.languages[side]) if count > 1 else [text]
        return [*earlier, last + space_between(last, last)]
