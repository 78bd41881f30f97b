"""Languages as people name them: BCP 47 tags in any spelling, and names such as `Dutch (Belgium)`."""

import re
import unicodedata
from collections.abc import Collection, Iterable
from functools import cache, lru_cache
from typing import NamedTuple

Languages = tuple[str | None, str | None]  # source and target, where known

_TAG = re.compile(r"[A-Za-z]{1,8}(?:[-_][A-Za-z0-9]{1,8})*")
_GUESSABLE = re.compile(
    r"[a-z]{2,3}(?:[-_](?:[a-z]{2}|\d{3}|han[st]|latn|cyrl|arab|valencia))*(?:\.utf-?8)?(?:@[a-z]+)?",
    re.I,
)
_LOCALE = re.compile(
    r"(?P<language>[a-z]{2,3})(?:[-_](?P<region>[a-z]{2}|\d{3}))?"
    r"(?:\.(?:utf|iso|euc|koi|gb|big|cp|tis|sjis|shift)[\w-]*)?(?:@(?P<modifier>[a-z0-9]+))?",
    re.I,
)
# The script and the variant that a locale's modifier stands for. Others become private subtags.
_MODIFIERS = {
    **dict.fromkeys(("", "euro"), (None, None)),
    **dict.fromkeys(("latin", "latn", "iqtelif", "roman"), ("Latn", None)),
    **dict.fromkeys(("cyrillic", "cyrl"), ("Cyrl", None)),
    **dict.fromkeys(("ije", "ijekavian"), (None, "ijekavsk")),
    "ijekavianlatin": ("Latn", "ijekavsk"),
    "valencia": (None, "valencia"),
    "tarask": (None, "tarask"),
    "arabic": ("Arab", None),
    "devanagari": ("Deva", None),
    "shaw": ("Shaw", None),
    "hans": ("Hans", None),
    "hant": ("Hant", None),
}
# Names are known in these languages, and some more in their own.
_NAMED_IN = "en de fr es it pt nl ru zh ja".split()
_ALSO_NAMED = {"英文": "en", "mandarin": "zh", "farsi": "fa", "slovene": "sl", "flemish": "nl-BE"}
_AUTONYMS = dict(
    entry.split(":")
    for entry in "català:ca čeština:cs dansk:da suomi:fi magyar:hu íslenska:is 한국어:ko norsk:no polski:pl "
    "română:ro svenska:sv türkçe:tr українська:uk ελληνικά:el العربية:ar עברית:he kiswahili:sw".split()
)
# Three-letter codes that a file or column is more likely to have as a word or an extension.
_WORDS = frozenset(
    """alb arm aka ave bam bak ben bis bod bos bul bur cat che chi cor cos cre div dut est ewe fas fij
    fry ful geo her ice ido ina kan kas kin kom lao lat lim lin lit lug mac mal mao mar may mon nav
    nep oci ori oss pan per pli pus que rum run sag san sin slo som sot sun tam tat tel ton ven vol
    wel""".split()
)
_WIDER = {"nb": "no", "nn": "no", "cmn": "zh", "arb": "ar", "pes": "fa", "zsm": "ms", "swh": "sw"}
_LONGEST_NAME = 60  # characters
# What a column's name may have beside its language.
_AFFIX = re.compile(r"(?i)^(text|sentence|source|target|src|tgt)[ _.(]+|[ _.](text|sentence)$")


class _Subtags(NamedTuple):
    language: str
    script: str | None
    region: str | None
    rest: str


@lru_cache(4096)
def standard(tag: str) -> str:
    """Spell a tag as BCP 47 prefers: `eng` is `en`, `pt_br` is `pt-BR`, and `German` is `de`."""
    import langcodes

    tag = tag.strip()
    if not re.match(r"[A-Za-z]{1,3}(?:[-_@.]|$)", tag):
        tag = _by_name(tag) or tag
    tag = re.sub(r"(?i)^zh[-_]ch([st])$", r"zh-Han\1", _from_locale(tag))
    try:
        return langcodes.standardize_tag(tag) if tag.lower() not in ("tl", "und") else tag.lower()
    except ValueError:
        return tag.replace("_", "-")


def _from_locale(name: str) -> str:
    """Write a locale's name of POSIX or gettext as a tag: `sr_RS.UTF-8@latin` is `sr-Latn-RS`."""
    locale = _LOCALE.fullmatch(name)
    if not locale:
        return name
    modifier = (locale["modifier"] or "").lower()
    script, variant = _MODIFIERS.get(modifier, (None, f"x-{modifier[:8]}"))
    return "-".join(filter(None, (locale["language"], script, locale["region"], variant)))


@lru_cache(4096)
def _parsed(tag: str) -> _Subtags:
    language, *parts = standard(tag).lower().split("-")
    if language == "x":
        return _Subtags(tag.lower(), None, None, "")
    script = parts.pop(0) if parts and len(parts[0]) == 4 and parts[0].isalpha() else None
    region = parts.pop(0) if parts and re.fullmatch(r"[a-z]{2}|\d{3}", parts[0]) else None
    if language == "zh" and region and not script:
        script = "hant" if region in ("tw", "hk", "mo") else "hans"
    return _Subtags({"tl": "fil"}.get(language, language), script, region, "-".join(parts))


def primary(tag: str | None) -> str | None:
    """Give the language alone, or the wider one that it is a form of."""
    if not tag:
        return None
    language = _parsed(tag).language
    return _WIDER.get(language, language)


def script_of(tag: str) -> str | None:
    """Give the script that a tag names, or else the usual one of its language, in lower case."""
    from babel.core import get_global

    subtags = _parsed(tag)
    likely = get_global("likely_subtags")
    in_region = f"{subtags.language}_{(subtags.region or '').upper()}"
    usual = likely.get(in_region) or likely.get(subtags.language)
    return subtags.script or (usual and usual.split("_")[1].lower())


def stated_script(tag: str) -> str | None:
    """Give the script that a tag names, or that its region implies for Chinese, in lower case."""
    return _parsed(tag).script


def name_of(tag: str | None) -> str:
    """Give a language's English name, for a message."""
    from babel import Locale

    if not tag:
        return "a language that cannot be told"
    english = Locale("en")
    language, script, _, _ = _parsed(tag)
    name = str(english.languages.get(language, tag))
    return f"{name} ({english.scripts.get(script.title(), script)})" if script else name


def is_tag(text: str) -> bool:
    """Tell whether a text has the form of a language tag."""
    return _TAG.fullmatch(text) is not None


@lru_cache(4096)
def is_language(text: str) -> bool:
    """Tell whether a name that need not be a tag at all is one. Only languages of ISO 639-1 count."""
    if not _GUESSABLE.fullmatch(text) or text[:4].lower().rstrip("-_.@") in _WORDS:
        return False
    import langcodes

    language = _parsed(text).language
    is_replaced = (
        len(re.split("[-_.@]", text)[0]) == 2 and language != text[:2].lower()
    )  # in, ji, mo
    is_known = (len(language) == 2 or language == "fil") and langcodes.tag_is_valid(language)
    return is_known and (not is_replaced or text[:2].lower() in ("iw", "tl"))


def language_named(name: str) -> str | None:
    """Find the language that a column's name stands for: `en-GB`, `text_en`, `English (UK)`."""
    name = name.strip()
    if len(name) > _LONGEST_NAME:
        return None
    name = _AFFIX.sub("", name)
    if "(" not in name:
        name = name.removesuffix(")")
    return standard(name) if is_language(name) else _by_name(name)


@lru_cache(4096)
def _by_name(name: str) -> str | None:
    """Look up a language's name, which may have a region, a script or its code in brackets."""
    plain = unicodedata.normalize("NFC", name).casefold()
    head, *more = (part.strip() for part in re.split(r"[(),\[\]（）]| [-–] ", plain))  # noqa: RUF001
    languages, refinements = _names()
    if not (tag := languages.get(head)):
        first, _, last = head.partition(" ")
        for one, other in ((first, last), (last, first)):
            if one in languages and other in refinements:
                return f"{languages[one]}-{refinements[other]}"
        return None
    for detail in filter(None, more):
        if is_language(detail) and matches(detail, tag):
            tag = standard(detail)
        elif detail in refinements:
            tag = f"{tag}-{refinements[detail]}"
    return tag


@cache
def _names() -> tuple[dict[str, str], dict[str, str]]:
    """Map CLDR's names of languages, and those of regions and scripts, to their codes."""
    from babel import Locale

    languages = {}
    refinements = dict[str, str]()
    for locale in map(Locale, reversed(_NAMED_IN)):
        for code, name in locale.languages.items():
            if len(code.partition("_")[0]) == 2 or code == "fil":
                languages[name.casefold()] = code.replace("_", "-")
        scripts = {
            code: locale.scripts.get(code, code) for code in ("Hans", "Hant", "Latn", "Cyrl")
        }
        for code, name in (*locale.territories.items(), *scripts.items()):
            refinements |= {name.casefold(): code, code.casefold(): code}
    return languages | _AUTONYMS | _ALSO_NAMED, refinements | {"uk": "GB", "usa": "US"}


def matches(tag: str, wanted: str) -> bool:
    """`en` matches `eng` and `EN-GB`, either way round, but `en-US` does not match `en-GB`."""
    if tag == wanted:
        return True
    given, asked = _parsed(tag), _parsed(wanted)
    is_same_language = (
        given.language == asked.language
        or _WIDER.get(given.language) == asked.language
        or _WIDER.get(asked.language) == given.language
    )
    details = (given.script, asked.script), (given.region, asked.region), (given.rest, asked.rest)
    return is_same_language and not any(one and other and one != other for one, other in details)


def narrows(tag: str, other: str) -> bool:
    """Tell whether a tag says all that `other` says."""
    if not matches(tag, other):
        return False
    subtags = zip(_parsed(tag), _parsed(other), strict=True)
    return all(subtag or not wanted for subtag, wanted in subtags)


def matching(tags: list[str], wanted: str) -> list[int]:
    """Find the positions of the very tag, or else of all that match."""
    exact = [place for place, tag in enumerate(tags) if tag and standard(tag) == standard(wanted)]
    return exact or [place for place, tag in enumerate(tags) if tag and matches(tag, wanted)]


def closest(tags: list[str], wanted: str) -> int | None:
    return next(iter(matching(tags, wanted)), None)


def label(asked: str | None, stated: Iterable[str | None]) -> str | None:
    """Find the most exact tag that is true of all of some texts, given what each says of itself."""
    tags = set()
    for tag in stated:
        if tag and (not asked or narrows(tag, asked)):
            tags.add(standard(tag))
        elif asked:
            tags.add(standard(asked))
    if not tags:
        return asked and standard(asked)
    if len(tags) == 1:
        return tags.pop()
    by_position = zip(*(tag.split("-") for tag in tags), strict=False)
    shared = [subtags[0] for subtags in by_position if len(set(subtags)) == 1]
    prefix = "-".join(shared)
    if shared and all(tag.startswith(prefix) for tag in tags):
        return prefix
    return standard(asked) if asked else primary(min(tags))


def agree(stated: Languages, wanted: Languages) -> bool:
    """Tell whether the languages match on each side where both are known."""
    sides = zip(stated, wanted, strict=True)
    return all(matches(tag, other) for tag, other in sides if tag and other)


def are_reversed(stated: Languages, wanted: Languages) -> bool:
    """Tell whether text fits only the other way round, with a language in common to show it."""
    turned = stated[::-1]
    has_one_in_common = any(tag and other for tag, other in zip(turned, wanted, strict=True))
    return has_one_in_common and agree(turned, wanted) and not agree(stated, wanted)


def labels(asked: Languages, stated: Collection[Languages]) -> Languages:
    """Find each side's `label`."""
    sources = (source for source, _ in stated)
    targets = (target for _, target in stated)
    return label(asked[0], sources), label(asked[1], targets)
