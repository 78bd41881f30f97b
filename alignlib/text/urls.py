"""Whether a sentence and its translation disagree in their web addresses."""

import re
from urllib.parse import unquote

from alignlib.text.languages import is_language

URL_START = r"(?i:(?:https?|ftp)://|www\.)"
# An address ends at a space, a quotation mark, or text in a script without spaces.
_URL = re.compile(rf"(?<![A-Za-z0-9@.]){URL_START}[!#-&(-;=?-\[\]_a-z~\u00c0-\u06ff]+")
_CLOSING_MARKS = ".,;:!?)]*_\u060c\u061b\u061f"
# A pattern for addresses, such as http://host/file or http://[user@]proxy.domain, has words to translate.
_PATTERN = re.compile(r"\w+://(?:\[|[^./]*(?:/|$))")
# RFC 2606 reserves these hosts for examples.
_SAMPLE_HOST = re.compile(r"(?:[^/@]*@)?(?:[\w-]+\.)*example(?:\.(?:com|net|org))?(?:[:/?#]|$)")
_PARTS = re.compile(r"[/.?&=]")


def differing_urls(source: str, target: str) -> tuple[list[str], list[str]]:
    """Give the addresses that only the source has, and only the target, if that is a mismatch.

    It is none if a side merely adds an address to those of the other, as a translator's note does,
    or if example.com has become beispiel.de.
    """
    only_in_source = _missing(source, target)
    only_in_target = _missing(target, source)
    if only_in_source and only_in_target:
        differ = _are_samples(only_in_source) == _are_samples(only_in_target)
    else:
        differ = not (_URL.search(source) and _URL.search(target))
    return (only_in_source, only_in_target) if differ else ([], [])


def _are_samples(addresses: list[str]) -> bool:
    return all(_SAMPLE_HOST.match(_bare(address)) for address in addresses)


def _missing(text: str, other: str) -> list[str]:
    """List the text's addresses that the other lacks. There one may stand bare, or tokenised."""
    others = set(map(_page, _addresses(other)))
    unspaced = "".join(other.split()).lower()
    return [
        address
        for address in _addresses(text)
        if _page(address) not in others and (others or _bare(address) not in unspaced)
    ]


def _addresses(text: str) -> list[str]:
    addresses = (address.rstrip(_CLOSING_MARKS) for address in _URL.findall(text))
    return [address for address in addresses if _bare(address) and not _PATTERN.match(address)]


def _bare(address: str) -> str:
    return re.sub(r"^(?:\w+://)?(?:www\b\.?)?", "", address.lower()).rstrip("/")


def _page(address: str) -> tuple[str, ...]:
    """Give what the addresses of a page and of its translations have in common."""
    page = unquote(_bare(address).partition("#")[0])
    host, _, path = page.partition("/")
    names = host.split(".")
    is_national = len(names) > 1 and (len(names[-1]) == 2 or names[-1] == "com")
    parts = (names[:-1] if is_national else names) + _PARTS.split(path)
    return tuple(part for part in parts if part not in ("", "lang", "hl") and not is_language(part))
