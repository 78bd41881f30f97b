"""The sources of bilingual information that the user asked for, and the weights."""

import logging
import re
from dataclasses import dataclass

from alignlib.errors import InputError
from alignlib.formats.stored.translation_cache import TranslationCache
from alignlib.formats.stored.weights import DEFAULT_WEIGHTS, read_weights
from alignlib.native.cache import user_cache_folder
from alignlib.options import DEFAULT_SUB_SEGMENT, Reading, SbiSources
from alignlib.sbi.weights import Weights
from alignlib.storage.paths import AnyPath, as_path
from alignlib.translators.amazon import Amazon
from alignlib.translators.apertium import Apertium
from alignlib.translators.base import Translator
from alignlib.translators.libretranslate import LibreTranslate

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Direction:
    """A translator, the side of the corpus that it is given, and where its work is kept."""

    translator: Translator
    side: int
    cache: TranslationCache


@dataclass(frozen=True)
class BilingualSources:
    """Everything that may say which sub-segments translate each other."""

    dictionaries: list[AnyPath]
    phrases: list[AnyPath]  # runs and models
    directions: list[Direction]
    spelling: bool
    reading: Reading
    cache_is_private: bool  # the default one, which other machines cannot see

    @staticmethod
    def open(
        asked: SbiSources,
        dictionaries: list[AnyPath],
        phrases: list[AnyPath],
        cache: AnyPath | None,
        reading: Reading,
    ) -> "BilingualSources":
        pairs = _translators(asked, reading)
        if not (dictionaries or phrases or pairs or asked.spelling):
            raise InputError(
                "give a source: --dictionary, --phrases, --apertium, --amazon, --libretranslate or --spelling"
            )
        folder = (cache or user_cache_folder() / "translations").resolve()
        directions = [
            Direction(translator, side, TranslationCache(folder / translator.name))
            for pair in pairs
            for side, translator in enumerate(pair)
            if translator
        ]
        runs = [path.resolve() for path in phrases]
        return BilingualSources(
            dictionaries, runs, directions, bool(asked.spelling), reading, cache is None
        )

    @property
    def names(self) -> list[str]:
        names = [path.name for path in self.dictionaries + self.phrases]
        names += [direction.translator.name for direction in self.directions]
        if self.spelling:
            names.append("spelling")
        return names


def _translators(asked: SbiSources, reading: Reading) -> list[tuple[Translator, Translator | None]]:
    """Give for each system its translator of the source, and that of the target if it has one."""
    pairs: list[tuple[Translator, Translator | None]] = []
    if asked.apertium:
        forward, reverse = Apertium.both_ways(asked.apertium)
        if reverse is None:
            log.warning(
                "Apertium has no reverse of %s, so only the source is translated", asked.apertium
            )
        pairs.append((forward, reverse))
    source = reading.source_lang or ""
    target = reading.target_lang or ""
    has_codes = all(re.fullmatch(r"[\w-]{2,16}", code) for code in (source, target))
    if (asked.amazon or asked.libretranslate) and not has_codes:
        raise InputError(
            "a translation service needs --source-lang and --target-lang, such as en and es"
        )
    if asked.amazon:
        pairs.append((Amazon(source, target), Amazon(target, source)))
    if url := asked.libretranslate:
        pairs.append((LibreTranslate(url, source, target), LibreTranslate(url, target, source)))
    return pairs


def load_weights(name: str | None, longest: int | None, endpoint: str | None = None) -> Weights:
    """Load the weights of a file, or "pressure", or with no name the shipped ones."""
    if name == "pressure":
        return Weights.pressure(longest or DEFAULT_SUB_SEGMENT)
    weights = read_weights(as_path(name, endpoint) if name else DEFAULT_WEIGHTS)
    if longest and longest > weights.longest:
        raise InputError(
            f"the weights are for sub-segments of up to {weights.longest} tokens, not {longest}"
        )
    return weights.up_to(longest) if longest else weights
