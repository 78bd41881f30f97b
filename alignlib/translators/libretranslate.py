"""A server with LibreTranslate's API. Its key, if it needs one, is in LIBRETRANSLATE_API_KEY."""

import hashlib
import os
import time
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any
from urllib.parse import urlsplit

from alignlib.errors import InputError, SourceError
from alignlib.text.languages import script_of, standard

KEY_VARIABLE = "LIBRETRANSLATE_API_KEY"

_SERVERS_CODES = "auto", "pb", "zt"  # which are no language tags
_BATCH = 100
_RETRIES = 7
_BACKOFF_SECONDS = 0.5
# It limits requests by the minute, and bans a client that is refused too often.
_LIMIT_SECONDS = 61
_REFUSALS = 3
_TIMEOUT_SECONDS = 120


def _code(tag: str) -> str:
    """Give LibreTranslate's code for a language: a bare one, but for Brazil and for Chinese scripts."""
    if tag in _SERVERS_CODES:
        return tag
    language, *details = standard(tag).split("-")
    if language == "zh" and details:
        return "zh-Hant" if script_of(tag) == "hant" else "zh-Hans"
    if language == "pt" and "BR" in details:
        return "pt-BR"
    return language


@dataclass(frozen=True)
class LibreTranslate:
    url: str
    source_lang: str
    target_lang: str

    source = "libretranslate"
    is_billed = True

    def __post_init__(self) -> None:
        try:
            parts = urlsplit(self.url)
        except ValueError:
            parts = urlsplit("")
        if (
            parts.scheme not in ("http", "https")
            or not parts.hostname
            or parts.username
            or parts.query
        ):
            raise InputError(
                f"--libretranslate takes a plain URL such as http://localhost:5000; "
                f"a key goes in {KEY_VARIABLE}"
            )

    @property
    def name(self) -> str:
        server = hashlib.sha256(self.url.rstrip("/").encode()).hexdigest()[:8]
        return f"libretranslate-{server}-{self.source_lang}-{self.target_lang}"

    def translate(self, texts: Sequence[str]) -> Iterator[str]:
        """Send batches, and halve one that is refused, since a server does not publish its limit."""
        import urllib3

        retry = urllib3.Retry(
            _RETRIES,
            backoff_factor=_BACKOFF_SECONDS,
            status_forcelist=(500, 502, 503, 504),
            allowed_methods=None,
            raise_on_status=False,
            respect_retry_after_header=False,
        )
        key = os.environ.get(KEY_VARIABLE)
        start = 0
        size = _BATCH
        refusals = 0
        request = {
            "source": _code(self.source_lang),
            "target": _code(self.target_lang),
            "format": "text",
        }
        request |= {"api_key": key} if key else {}
        with urllib3.PoolManager(timeout=_TIMEOUT_SECONDS) as pool:
            while batch := list(texts[start : start + size]):
                try:  # no redirects, which would take the key to another host
                    address = f"{self.url.rstrip('/')}/translate"
                    body = {**request, "q": batch}
                    reply = pool.request("POST", address, json=body, retries=retry, redirect=False)
                except urllib3.exceptions.HTTPError as error:
                    raise SourceError(f"LibreTranslate at {self.url}: {error}") from None
                refusals = refusals + 1 if reply.status == 429 else 0
                if 0 < refusals <= _REFUSALS:
                    time.sleep(_LIMIT_SECONDS)
                    continue
                if reply.status in (400, 413) and len(batch) > 1:
                    size = len(batch) // 2
                    continue
                yield from self._translations(reply, len(batch), key)
                start += len(batch)

    def _translations(self, reply: Any, count: int, key: str | None) -> list[str]:
        try:
            answer = dict(reply.json())
        except (ValueError, TypeError):
            answer = {}
        translations = answer.get("translatedText")
        is_whole = (
            isinstance(translations, list)
            and len(translations) == count
            and all(isinstance(text, str) for text in translations)
        )
        if reply.status == 200 and is_whole:
            return answer["translatedText"]
        cause = str(answer.get("error", "not one translation for each text"))
        cause = cause.replace(key, "<key>") if key else cause
        raise SourceError(f"LibreTranslate at {self.url}: HTTP {reply.status}, {cause[:300]}")
