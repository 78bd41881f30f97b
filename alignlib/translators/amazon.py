"""Amazon Translate, with boto3's usual chain for credentials, region and endpoint."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from alignlib.errors import SourceError
from alignlib.storage.s3_client import aws_session

_ATTEMPTS = 8
_REGIONAL = ("es-MX", "fa-AF", "fr-CA", "pt-PT")
_RENAMED = {"nb": "no", "fil": "tl"}


def _code(tag: str) -> str:
    """Give Amazon's code for a language, which has no script, and only a few regions."""
    language, *rest = tag.lower().replace("_", "-").split("-")
    if language == "zh":
        return "zh-TW" if {"hant", "tw", "hk", "mo"} & {*rest} and "hans" not in rest else "zh"
    regional = (f"{language}-{part.upper()}" for part in rest)
    return next((code for code in regional if code in _REGIONAL), _RENAMED.get(language, language))


@dataclass(frozen=True)
class Amazon:
    source_lang: str
    target_lang: str

    source = "amazon"
    is_billed = True

    @property
    def name(self) -> str:
        return f"amazon-{self.source_lang}-{self.target_lang}"

    def translate(self, texts: Sequence[str]) -> Iterator[str]:
        """Send each text alone. TranslateText takes up to 10,000 bytes, which no sub-segment exceeds.

        botocore's standard mode retries throttling, 5xx replies and lost connections.
        """
        from botocore.config import Config
        from botocore.exceptions import BotoCoreError, ClientError

        languages = {
            "SourceLanguageCode": _code(self.source_lang),
            "TargetLanguageCode": _code(self.target_lang),
        }
        config = Config(retries={"mode": "standard", "total_max_attempts": _ATTEMPTS})
        try:
            client = aws_session().client("translate", config=config)
            for text in texts:
                translation = client.translate_text(Text=text, **languages).get("TranslatedText")
                if translation is None:
                    raise SourceError("Amazon Translate answered without a translation")
                yield translation
        except (BotoCoreError, ClientError) as error:
            raise SourceError(f"Amazon Translate: {error}") from None
