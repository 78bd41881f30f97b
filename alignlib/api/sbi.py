"""The SBI aligner, one pair at a time."""

from collections.abc import Iterable
from typing import Any

from alignlib.api.keywords import File, check_names, naming_keywords, optional_path, paths_of
from alignlib.api.pairs import Alignment, Sentence, alignment_of, tokenize_one
from alignlib.options import Decoding, Reading, SbiSources, Tokenizing
from alignlib.pipelines.sbi.on_the_fly import OnTheFly
from alignlib.pipelines.sbi.sources import BilingualSources, load_weights
from alignlib.pipelines.stages.tokenizing import resolve_tokenizing


class SbiAligner:
    """Aligns any pair from dictionaries and machine translation. Threads may share one.

    `dictionary` and `phrases` are each a path or several. `weights` is a file or "pressure".
    Options: `apertium`, `amazon`, `libretranslate`, `spelling`, `max_segment` and `budget`,
    which is for this object's whole life. All mean what the flags of `alignlib sbi align` mean.
    """

    @naming_keywords
    def __init__(
        self,
        *,
        dictionary: File | Iterable[File] = (),
        phrases: File | Iterable[File] = (),
        weights: File | None = None,
        cache: File | None = None,
        source_lang: str | None = None,
        target_lang: str | None = None,
        **options: Any,
    ) -> None:
        check_names(options, SbiSources)
        asked = SbiSources(**options)
        reading = Reading(source_lang=source_lang, target_lang=target_lang)
        dictionaries = paths_of(dictionary, "dictionary")
        phrase_tables = paths_of(phrases, "phrases")
        folder = optional_path(cache, "cache")
        sources = BilingualSources.open(asked, dictionaries, phrase_tables, folder, reading)
        name = _weights_name(weights)
        self._aligner = OnTheFly(sources, load_weights(name, asked.max_segment), asked.budget)

    @naming_keywords
    def align(self, source: Sentence, target: Sentence, **options: Any) -> Alignment:
        """Align one pair. Options: `tokenize`, `max_length`, `threshold`, `symmetrize`."""
        check_names(options, Tokenizing, Decoding)
        tokenized = tokenize_one(
            source, target, resolve_tokenizing(Tokenizing.pick(options), is_raw=True)
        )
        return alignment_of(
            tokenized, self._aligner.align(tokenized, Decoding.pick(options)), source, target
        )


def _weights_name(weights: File | None) -> str | None:
    """Give the word "pressure", or else a file's full path, which cannot be taken for that word."""
    if isinstance(weights, str) and weights == "pressure":
        return weights
    file = optional_path(weights, "weights")
    return str(file.resolve()) if file else None
