"""Checking requests against botocore's models of the services, and sending them."""

import logging
import re
import time
from collections.abc import Iterator
from typing import Any

import botocore.session
from botocore import xform_name
from botocore.config import Config
from botocore.exceptions import BotoCoreError, ClientError
from botocore.validate import ParamValidator

from alignlib.cloud.requests import AwsRequest
from alignlib.errors import CloudError, InputError
from alignlib.storage.s3_client import aws_session

log = logging.getLogger(__name__)

POLL_SECONDS = 15.0
ENDED = ("SUCCESS", "FAILED", "CANCELLED")


class ConflictError(CloudError):
    """The thing that a request would create is there already."""


def checked(request: AwsRequest) -> AwsRequest:
    """Refuse what AWS would. botocore itself checks neither patterns nor greatest lengths."""
    model = botocore.session.get_session().get_service_model(request.service)
    shape = model.operation_model(request.operation).input_shape
    report = ParamValidator().validate(request.parameters, shape)
    if report.has_errors():
        fault = report.generate_report()
    else:
        fault = next(_faults(request.parameters, shape, ""), None)
    if fault:
        raise InputError(f"AWS would refuse this {request.operation}: {fault}")
    return request


def _faults(value: Any, shape: Any, name: str) -> Iterator[str]:
    limits = shape.metadata
    size = value if isinstance(value, int) else len(value)
    if size > limits.get("max", size):
        yield f"{name} is over its limit of {limits['max']:,}"
    if shape.type_name == "structure":
        for key, member in value.items():
            yield from _faults(member, shape.members[key], key)
    elif shape.type_name == "string" and not re.fullmatch(limits.get("pattern", "(?s).*"), value):
        yield f"{name} {value!r} does not match {limits['pattern']}"


def configured_region() -> str | None:
    try:
        return str(aws_session().region_name or "") or None
    except BotoCoreError as error:
        raise CloudError(str(error)) from None


def send(request: AwsRequest, region: str | None) -> dict[str, Any]:
    try:
        client = aws_session().client(
            request.service, region, config=Config(retries={"mode": "standard"})
        )
        return dict(getattr(client, xform_name(request.operation))(**request.parameters))
    except ClientError as error:
        code, message = (error.response.get("Error", {}).get(key) for key in ("Code", "Message"))
        kind = ConflictError if code == "ConflictException" else CloudError
        raise kind(f"{request.operation}: {code} ({message})") from None
    except BotoCoreError as error:
        raise CloudError(f"{request.operation}: {error}") from None


def job_state(request: AwsRequest, region: str | None, wait: bool) -> dict[str, Any]:
    """Give the answer to a GetJobRun; with `wait`, the first in which the job has ended."""
    last = None
    while True:
        job = dict(send(request, region)["jobRun"])
        if not wait or job["state"] in ENDED:
            return job
        progress = job["state"], job.get("attempt", 1)
        if progress != last:
            log.info("%s, attempt %d", *progress)
            last = progress
        time.sleep(POLL_SECONDS)
