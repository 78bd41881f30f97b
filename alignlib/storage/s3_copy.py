"""Copying an object of any size inside its store."""

from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import replace
from typing import Any

from alignlib.storage.s3 import MOST_PARTS, Multipart, S3Path
from alignlib.storage.s3_client import RefusedError

_MOST_AT_ONCE = 2**28  # S3 refuses one CopyObject above 5 GB, and parts go side by side


def copy_object(source: S3Path, to: S3Path) -> None:
    source = replace(source, listed=source.stat())
    size = source.stat().st_size
    to.require_lease()
    if size <= _MOST_AT_ONCE:
        with suppress(RefusedError):  # another store may have another limit
            to.call("copy_object", CopySource={"Bucket": source.bucket, "Key": source.key})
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
