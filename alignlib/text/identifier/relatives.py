"""Which of the model's languages a tag stands for, and which are too close to tell from it."""

from functools import lru_cache

import numpy as np

from alignlib.arrays import Array
from alignlib.text.identifier.model import known_languages
from alignlib.text.languages import primary, script_of, stated_script

_CLOSE = [
    group.split()
    for group in """en pcm, es gl an ext, pt gl, ca oc an, fr gcf gcr, it lij vec, de lb, nl af,
    no nn da, is fo, cs sk, hr bs sr-Latn, mk sr-Cyrl, bg mk, lv ltg, el grc, he hbo, ar ary arz, fa uzs,
    tr crh, hi ne mr gom sa, as bn, wuu yue, id ms, tl bcl, xh zu, nso st""".split(",")
]
# These are also written in a script in which the model knows only their neighbours.
_PASSES_FOR = {
    "ku": "sdh ar ary arz fa ps ug".split(),
    "tt": "crh tr az".split(),
    "zh": ["wuu", "yue"],
    "wuu": ["zh-Hans", "zh-Hant"],
    "yue": ["zh-Hans", "zh-Hant"],
}
# Dialects and older stages, which a text is never said to be in unless it says so itself.
_MINOR = frozenset(
    "pcm an ext gcf gcr lij vec ltg grc hbo ary arz uzs gom wuu yue sdh fuv guw crh".split()
)
# The languages of most published text. Names and abbreviations often chance to fit one of the others.
_WIDESPREAD = """ar bg bn ca cs da de el en es et fa fi fr he hi hr hu id it ja ko lt lv nl no pl pt ro ru
    sk sl sr-Cyrl sr-Latn sv th tr uk vi zh-Hans zh-Hant""".split()
_SCRIPTS_WITH_HAN = {"hans", "hant", "jpan"}
_MODELS_CODES = {"fil": "tl", "gn": "gug", "ki": "kik", "ff": "fuv", "kok": "gom"}


@lru_cache(4096)
def code_of(tag: str | None) -> str | None:
    """Give the model's code for a tag, or None if it does not know that language in that script.

    Where it knows two scripts and the tag names neither, the code is the bare language's.
    """
    language = primary(tag)
    if not tag or not language:
        return None
    code = _MODELS_CODES.get(language, language)
    if code in known_languages():
        return code if script_of(tag) == script_of(language) else None
    if script := stated_script(tag):
        code = f"{code}-{script.title()}"
    return code if columns_of(code) else None


@lru_cache(256)
def columns_of(code: str) -> list[str]:
    """Give the model's languages that a code stands for: two for `zh`, and one for `zh-Hans`."""
    return [tag for tag in known_languages() if code in (tag, tag.split("-")[0])]


@lru_cache(256)
def is_close_to(code: str) -> Array:
    """Tell for each of the model's languages whether it is this one, or can pass for it."""
    itself = columns_of(code)
    close = [other for group in _CLOSE if set(itself).intersection(group) for other in group]
    return np.isin(known_languages(), [*itself, *close, *_PASSES_FOR.get(code, ())])


@lru_cache(256)
def has_other_script_than(code: str) -> Array:
    """Tell for each of the model's languages whether this one is never written in its script."""
    scripts = {script_of(tag) for tag in columns_of(code)}
    if scripts & _SCRIPTS_WITH_HAN:
        scripts |= _SCRIPTS_WITH_HAN
    return np.array([script_of(tag) not in scripts for tag in known_languages()])


def is_same(tag: str | None, other_tag: str | None) -> bool:
    """Tell whether two tags name the very same language to the model, and no differing scripts."""
    code = code_of(tag)
    other = code_of(other_tag)
    return bool(code and other and set(columns_of(code)).intersection(columns_of(other)))


@lru_cache(4096)
def are_close(tag: str | None, other_tag: str | None) -> bool:
    """Tell whether the model knows both languages, and text in the first can pass for the second."""
    code = code_of(tag)
    other = code_of(other_tag)
    if not code or not other:
        return False
    return bool(is_close_to(code)[np.isin(known_languages(), columns_of(other))].any())


def contradicts(found: str | None, given: str | None) -> bool:
    """Tell whether a text that is found to be in one language cannot be in the given one."""
    return bool(found and code_of(given) and not are_close(given, found))


def is_minor() -> Array:
    """Tell for each of the model's languages whether it is a dialect or an older stage."""
    return np.isin(known_languages(), list(_MINOR))


def is_widespread() -> Array:
    """Tell for each of the model's languages whether much is published in it."""
    return np.isin(known_languages(), _WIDESPREAD)
