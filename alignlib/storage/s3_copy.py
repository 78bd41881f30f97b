"""Copying an object of any size inside its store."""

from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import replace
from typing import Any

from alignlib.storage.s3 import MOST_PARTS, Multipart, S3Path
from alignlib.storage.s3_client import ForbiddenError, RefusedError

_MOST_AT_ONCE = 2**28  # S3 refuses one CopyObject above 5 GB, and parts go side by side


def copy_object(source: S3Path, to: S3Path) -> None:
    source = replace(source, listed=source.stat())
    size = source.stat().st_size
    to.require_lease()
    if size <= _MOST_AT_ONCE:
        # Another store may have another limit, or want rights to tags, which parts never need.
        with suppress(RefusedError, ForbiddenError):
            _copy_at_once(source, to)
            return
    step = max(_MOST_AT_ONCE, -(-size // MOST_PARTS))
    upload = Multipart.start(to, is_copied=True)

    def copy(start: int) -> dict[str, Any]:
        return upload.copy(start // step + 1, source, start, min(start + step, size))

    try:
        with ThreadPoolExecutor(8) as pool:
            parts = list(pool.map(copy, range(0, size, step))) if size else [upload.send(1, b"")]
            upload.complete(parts)
    except BaseException:
        upload.abort()
        raise


def _copy_at_once(source: S3Path, to: S3Path) -> None:
    """Copy an object with its tags, or without them if the credentials have no right to tags."""
    origin = {"Bucket": source.bucket, "Key": source.key}
    try:
        to.call("copy_object", CopySource=origin)
    except ForbiddenError:
        # This is not tried first, because stores with no tags, such as Cloudflare R2, refuse it.
        to.call("copy_object", CopySource=origin, TaggingDirective="REPLACE")
