"""A path on a file system or on S3, from what the user typed."""

import os
import re
from os import PathLike
from pathlib import Path

from alignlib.errors import InputError
from alignlib.storage.s3 import S3Path

AnyPath = Path | S3Path
S3_SCHEMES = ("s3://", "s3a://", "s3n://")


def as_path(text: str | PathLike[str], endpoint: str | None = None) -> AnyPath:
    text = os.fspath(text)
    if text.lower().startswith(S3_SCHEMES):
        bucket, _, key = text.partition("://")[2].partition("/")
        if not bucket:
            raise InputError(f"{text}: the URL names no bucket")
        from_environment = os.environ.get("AWS_ENDPOINT_URL_S3") or os.environ.get(
            "AWS_ENDPOINT_URL"
        )
        return S3Path(bucket, key.strip("/"), endpoint or from_environment)
    if "://" in text:
        raise InputError(f"{text}: of URLs, only s3:// is supported")
    if not text:
        raise InputError("the path is empty")
    return Path(text)


def is_pattern(path: AnyPath) -> bool:
    """Whether it is a glob that the shell has left for us."""
    return re.search(r"[*?\[]", str(path)) is not None and not path.exists()


def lies_in(path: AnyPath, folder: AnyPath) -> bool:
    inner, outer = path.resolve(), folder.resolve()
    return type(inner) is type(outer) and inner.parts[: len(outer.parts)] == outer.parts


def relative_name(path: AnyPath, folder: AnyPath) -> str:
    return "/".join(path.parts[len(folder.parts) :])
