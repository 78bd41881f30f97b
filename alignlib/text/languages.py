"""Language tags such as `en`, `EN-GB` and `pt_BR`."""

import re
import unicodedata

_ISO_639_1 = frozenset(
    "aa ab af ak am an ar as av ay az ba be bg bi bm bn bo br bs ca ce ch co cr cs cu cv cy da de "  # noqa: SIM905
    "dv dz ee el en eo es et eu fa ff fi fj fo fr fy ga gd gl gn gu gv ha he hi ho hr ht hu hy hz "
    "ia id ie ig ii ik io is it iu ja jv ka kg ki kj kk kl km kn ko kr ks ku kv kw ky la lb lg li "
    "ln lo lt lu lv mg mh mi mk ml mn mr ms mt my na nb nd ne ng nl nn no nr nv ny oc oj om or os "
    "pa pl ps pt qu rm rn ro ru rw sa sc sd se sg si sk sl sm sn so sq sr ss st su sv sw ta te tg "
    "th ti tk tl tn to tr ts tt tw ty ug uk ur uz ve vi vo wa wo xh yi yo za zh zu".split()
)
# Other three-letter codes look too much like words and extensions to be guessed at.
_ISO_639_3 = frozenset(
    "ara ces dan deu ell eng fin fra heb hin hun isl ita jpn kor nld nor pol por ron rus spa swe "  # noqa: SIM905
    "tur ukr zho".split()
)
# What people call a column of text in that language.
_NAMES = {
    name: code
    for code, *names in map(
        str.split,
        "ar arabic,bg bulgarian,ca catalan català,cs czech čeština,cy welsh,da danish dansk,"  # noqa: SIM905
        "de german deutsch allemand alemán,el greek,en english anglais englisch inglés 英文 英语,"
        "es spanish español espagnol spanisch,et estonian,fa persian,fi finnish suomi,"
        "fr french français französisch francés,ga irish,he hebrew,hi hindi,hr croatian,"
        "hu hungarian magyar,id indonesian,is icelandic íslenska,it italian italiano,"
        "ja japanese 日本語,ko korean 한국어,lt lithuanian,lv latvian,nl dutch nederlands,"
        "no norwegian norsk,pl polish polski,pt portuguese português,ro romanian română,"
        "ru russian русский,sk slovak,sl slovenian,sr serbian,sv swedish svenska,th thai,"
        "tr turkish türkçe,uk ukrainian,vi vietnamese,zh chinese 中文".split(","),
    )
    for name in names
}
_TAG = re.compile(r"[A-Za-z]{1,8}(?:[-_][A-Za-z0-9]{1,8})*")


Languages = tuple[str | None, str | None]  # source and target, where known


def _parts(tag: str) -> list[str]:
    return re.split("[-_]", tag.strip().lower())


def is_tag(text: str) -> bool:
    """Whether it has the form of a language tag."""
    return _TAG.fullmatch(text) is not None


def is_language(text: str) -> bool:
    """Whether a name that need not be a tag at all is one."""
    code, *rest = _parts(text)
    is_refined = all(re.fullmatch(r"[a-z]{2}|\d{3}|han[st]|latn|cyrl|arab", part) for part in rest)
    return is_refined and (code in _ISO_639_1 or code in _ISO_639_3)


def language_named(name: str) -> str | None:
    """The language that a column's name stands for: `en-GB`, `English`, `text_en`, `English (UK)`."""
    name = unicodedata.normalize("NFC", name.strip())
    if is_language(name):
        return name.replace("_", "-")
    own = re.sub(
        r"^(text|sentence|source|target)[ _.(]+|[ _.](text|sentence)$| ?\(.*\)$|\)$",
        "",
        name.lower(),
    )
    return _NAMES.get(own) or (own if is_language(own) and "(" not in name[:4] else None)


def matches(tag: str, wanted: str) -> bool:
    """`en` matches `EN-GB`, either way round, but `en-US` does not."""
    return all(a == b for a, b in zip(_parts(tag), _parts(wanted), strict=False))


def closest(tags: list[str], wanted: str) -> int | None:
    """The position of the very tag, or else of the first that matches."""
    exact = (k for k, tag in enumerate(tags) if _parts(tag) == _parts(wanted))
    return next(exact, next((k for k, tag in enumerate(tags) if matches(tag, wanted)), None))
