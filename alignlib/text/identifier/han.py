"""Which Han characters Japanese and each script of Chinese do not use, as their code pages tell."""

from functools import cache

import numpy as np

from alignlib.arrays import Array

_FIRST_RARE_KANJI = b"\xd0"  # JIS X 0208 has the everyday ones first
_OF_A_RARE_KANJI = 0.5  # most are old forms, which Traditional Chinese has kept


def strange_characters(texts: list[str], tag: str) -> Array:
    """Count each text's distinct characters that `ja`, `zh-Hans` or `zh-Hant` would not have."""
    weights = _strangeness()[tag]
    return np.array([sum(weights.get(han, 0) for han in set(text)) for text in texts], np.float32)


@cache
def _strangeness() -> dict[str, dict[str, float]]:
    simplified, traditional, kanji = map(_characters_of, ("gb2312", "big5", "cp932"))
    everyday_kanji = {
        han for han in kanji if b"\xb0" <= han.encode("euc_jp", "ignore") < _FIRST_RARE_KANJI
    }
    return {
        "zh-Hans": dict.fromkeys(traditional - simplified, 1),
        "zh-Hant": dict.fromkeys(simplified - traditional, 1),
        "ja": dict.fromkeys((simplified | traditional) - kanji, 1)
        | dict.fromkeys(kanji - everyday_kanji, _OF_A_RARE_KANJI),
    }


def _characters_of(code_page: str) -> set[str]:
    all_han = "".join(map(chr, range(0x4E00, 0xA000)))
    return set(all_han.encode(code_page, "ignore").decode(code_page))
