"""The S3 client of this process, and its failures as errors that name the object."""

import errno
import os
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from alignlib.errors import StorageError

_ATTEMPTS = 10
_clients: dict[tuple[int, str | None], Any] = {}
_creating = threading.Lock()


class ConditionError(StorageError):
    """A conditional request found the object changed, or already there."""


class ForbiddenError(StorageError):
    """The credentials do not allow it."""


def client(endpoint: str | None) -> Any:
    """Credentials, the region and retry settings come from the usual AWS chain."""
    with _creating:
        key = os.getpid(), endpoint  # a forked worker must not share connections
        if key not in _clients:
            import boto3
            from botocore.config import Config

            attempts = int(os.environ.get("AWS_MAX_ATTEMPTS", _ATTEMPTS))
            retries = {"mode": "standard", "total_max_attempts": attempts}
            config = Config(retries=retries, max_pool_connections=32)
            _clients[key] = boto3.Session().client("s3", endpoint_url=endpoint, config=config)
        return _clients[key]


@contextmanager
def explained(url: object) -> Iterator[None]:
    from botocore.exceptions import BotoCoreError, ClientError

    try:
        yield
    except ClientError as error:
        status = error.response.get("ResponseMetadata", {}).get("HTTPStatusCode")
        code, message = (error.response.get("Error", {}).get(k) for k in ("Code", "Message"))
        if status == 404 and code != "NoSuchBucket":
            raise FileNotFoundError(errno.ENOENT, "No such object", str(url)) from None
        kinds = {403: ForbiddenError, 409: ConditionError, 412: ConditionError}
        kind = kinds.get(status, StorageError)
        raise kind(f"{url}: S3 answered {status} {code} ({message})") from None
    except (BotoCoreError, ValueError) as error:
        raise StorageError(f"{url}: {' '.join(str(error).split())}") from None
