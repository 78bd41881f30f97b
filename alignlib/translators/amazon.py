"""Amazon Translate, with boto3's usual chain for credentials, region and endpoint."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from alignlib.errors import SourceError

_ATTEMPTS = 8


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
        """TranslateText takes one text of up to 10,000 bytes, which no sub-segment exceeds.

        botocore's standard mode retries throttling, 5xx replies and lost connections.
        """
        import boto3
        from botocore.config import Config
        from botocore.exceptions import BotoCoreError, ClientError

        languages = {"SourceLanguageCode": self.source_lang, "TargetLanguageCode": self.target_lang}
        config = Config(retries={"mode": "standard", "total_max_attempts": _ATTEMPTS})
        try:
            client = boto3.Session().client("translate", config=config)
            for text in texts:
                translation = client.translate_text(Text=text, **languages).get("TranslatedText")
                if translation is None:
                    raise SourceError("Amazon Translate answered without a translation")
                yield translation
        except (BotoCoreError, ClientError) as error:
            raise SourceError(f"Amazon Translate: {error}") from None
