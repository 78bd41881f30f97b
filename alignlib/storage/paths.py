"""A path on a file system or on S3, from what the user typed."""

import os
import re
from os import PathLike
from pathlib import Path

from alignlib.errors import InputError
from alignlib.storage.s3 import S3Path

AnyPath = Path | S3Path
STANDARD_STREAM = Path("-")
S3_SCHEMES = ("s3://", "s3a://", "s3n://")


def as_path(text: str | PathLike[str], endpoint: str | None = None) -> AnyPath:
    text = os.fspath(text)
    if text.lower().startswith(S3_SCHEMES):
        bucket, _, key = text.partition("://")[2].partition("/")
        if not bucket:
            raise InputError(f"{text}: the URL names no bucket")
        endpoint = endpoint or os.environ.get("AWS_ENDPOINT_URL_S3")
        endpoint = endpoint or os.environ.get("AWS_ENDPOINT_URL")
        return S3Path(bucket, key.strip("/"), endpoint)
    if "://" in text:
        raise InputError(f"{text}: of URLs, only s3:// is supported")
    if not text:
        raise InputError("the path is empty")
    return Path(text)


def is_pattern(path: AnyPath) -> bool:
    """Tell whether a path is a glob that the shell has left for us."""
    return re.search(r"[*?\[]", str(path)) is not None and not path.exists()


def before_wildcards(pattern: AnyPath) -> AnyPath:
    while re.search(r"[*?\[]", str(pattern)) and pattern != pattern.parent:
        pattern = pattern.parent
    return pattern


def base_of(root: AnyPath) -> AnyPath:
    """Find where the files are that the user means by a file, folder or glob, as `located` has it."""
    base = before_wildcards(root) if is_pattern(root) else root
    return base.resolve() if isinstance(base, Path) and base.is_dir() else located(base)


def lies_in(path: AnyPath, folder: AnyPath) -> bool:
    inner, outer = path.resolve(), folder.resolve()
    return type(inner) is type(outer) and inner.parts[: len(outer.parts)] == outer.parts


def relative_name(path: AnyPath, folder: AnyPath) -> str:
    return "/".join(path.parts[len(folder.parts) :])


def located(path: AnyPath) -> AnyPath:
    """Name the same file from any working folder. A link to a file keeps its own name."""
    return (
        path
        if isinstance(path, S3Path) or path == STANDARD_STREAM
        else path.parent.resolve() / path.name
    )


def as_text(name: object) -> str:
    """Make a name, or a message with one, valid Unicode: a byte that is not UTF-8 becomes `\\xe9`."""
    return re.sub("[\ud800-\udfff]", lambda half: f"\\x{ord(half[0]) & 0xFF:02x}", str(name))
