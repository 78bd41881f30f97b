"""The S3 client of this process, and its failures as errors that name the object."""

import base64
import errno
import hashlib
import os
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from alignlib.errors import StorageError

_ATTEMPTS = 10
_clients: dict[tuple[int, str | None, bool, bool], Any] = {}
_READS = ("get_object", "head_object", "list_objects_v2")
_signs: dict[tuple[str | None, str], bool] = {}  # how each bucket last let itself be read
_creating = threading.Lock()


class ConditionError(StorageError):
    """A conditional request found the object changed, or already there."""


class ForbiddenError(StorageError):
    """The credentials do not allow it."""


class RefusedError(StorageError):
    """The store does not do this, or not at this size."""


_ERRORS_BY_STATUS: dict[int, type[StorageError]] = {
    403: ForbiddenError,
    **dict.fromkeys((409, 412), ConditionError),
    **dict.fromkeys((400, 405, 413, 501), RefusedError),
}


def client(endpoint: str | None, adds_checksums: bool = True, signs: bool = True) -> Any:
    """Credentials, the region and retry settings come from the usual AWS chain."""
    with _creating:
        # A forked worker must not share connections.
        key = os.getpid(), endpoint, adds_checksums, signs
        if key not in _clients:
            _clients[key] = _new_client(endpoint, adds_checksums, signs)
        return _clients[key]


def _new_client(endpoint: str | None, adds_checksums: bool, signs: bool) -> Any:
    from botocore import UNSIGNED
    from botocore.config import Config

    attempts = int(os.environ.get("AWS_MAX_ATTEMPTS", _ATTEMPTS))
    session = aws_session()
    settings: dict[str, Any] = {"retries": {"mode": "standard", "total_max_attempts": attempts}}
    if not adds_checksums:
        settings["request_checksum_calculation"] = "when_required"
    if not signs:
        settings["signature_version"] = UNSIGNED
    config = Config(max_pool_connections=32, **settings)
    s3 = session.client("s3", endpoint_url=endpoint, config=config)
    s3.meta.events.register("before-call.s3.DeleteObjects", _add_content_md5)
    return s3


def _add_content_md5(params: dict[str, Any], **_: Any) -> None:
    """Give a request the checksum that older stores demand, where botocore sends only a CRC32."""
    digest = hashlib.md5(params["body"], usedforsecurity=False).digest()
    params["headers"]["Content-MD5"] = base64.b64encode(digest).decode()


def request(url: object, endpoint: str | None, operation: str, **arguments: Any) -> Any:
    """A public bucket is read unsigned where there are no credentials, or they do not cover it."""
    from botocore.exceptions import NoCredentialsError

    bucket = endpoint, arguments["Bucket"]

    def send(signs: bool) -> Any:
        with explained(url):
            try:
                return getattr(client(endpoint, signs=signs), operation)(**arguments)
            except NoCredentialsError as error:
                raise ForbiddenError(f"{url}: {error}") from None

    if operation not in _READS:
        return send(True)
    signs = _signs.get(bucket, True)
    try:
        return send(signs)
    except ForbiddenError as refusal:
        try:
            reply = send(not signs)
        except ForbiddenError:
            raise refusal from None
        _signs[bucket] = not signs
        return reply


def aws_session() -> Any:
    """botocore reads AWS_DEFAULT_REGION alone, but EMR and the AWS CLI use AWS_REGION too."""
    import boto3

    region = os.environ.get("AWS_DEFAULT_REGION") or os.environ.get("AWS_REGION")
    return boto3.Session(region_name=region or None)


def wants_checksums(endpoint: str | None) -> bool:
    return bool(client(endpoint).meta.config.request_checksum_calculation != "when_required")


@contextmanager
def explained(url: object) -> Iterator[None]:
    from botocore.exceptions import BotoCoreError, ClientError

    try:
        yield
    except ClientError as error:
        status = error.response.get("ResponseMetadata", {}).get("HTTPStatusCode")
        details = error.response.get("Error", {})
        code = details.get("Code")
        message = details.get("Message")
        if status == 404 and code != "NoSuchBucket":
            raise FileNotFoundError(errno.ENOENT, "No such object", str(url)) from None
        kind = _ERRORS_BY_STATUS.get(status, StorageError)
        raise kind(f"{url}: S3 answered {status} {code} ({message})") from None
    except (BotoCoreError, ValueError) as error:
        raise StorageError(f"{url}: {' '.join(str(error).split())}") from None
