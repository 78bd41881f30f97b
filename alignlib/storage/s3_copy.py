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
    step, upload = max(_MOST_AT_ONCE, -(-size // MOST_PARTS)), Multipart.start(to, is_copied=True)

    def copy(k: int) -> dict[str, Any]:
        if not size:
            return upload.send(1, b"")
        return upload.copy(k + 1, source, k * step, min((k + 1) * step, size))

    try:
        with ThreadPoolExecutor(8) as pool:
            upload.complete(list(pool.map(copy, range(-(-size // step) or 1))))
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
