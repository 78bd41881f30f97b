"""The `cloud` commands."""

import json
import logging
from argparse import Namespace
from collections.abc import Iterator

from alignlib.cli.config import parse_arguments
from alignlib.cloud import requests
from alignlib.cloud.requests import AwsRequest
from alignlib.cloud.service import ConflictError, checked, configured_region, job_state, send
from alignlib.errors import CloudError, InputError
from alignlib.options import Launching
from alignlib.storage.paths import AnyPath, as_path
from alignlib.storage.s3 import S3Path

log = logging.getLogger(__name__)


def submit(args: Namespace) -> None:
    request = _start(args, is_scheduled=False)
    if not _printed(request, args):
        args.job_id = send(request, args.region)["jobRunId"]
        print(args.job_id, flush=True)
        if args.wait:
            status(args)


def status(args: Namespace) -> None:
    request = requests.about_job("GetJobRun", args.application, args.job_id)
    if not _printed(request, args):
        job = job_state(request, args.region, args.wait)
        print(job["state"], flush=True)
        if job["state"] in ("FAILED", "CANCELLED"):
            reason = job.get("stateDetails") or "AWS gives no reason"
            raise CloudError(f"job {args.job_id} {job['state'].lower()}: {reason}")


def cancel(args: Namespace) -> None:
    request = requests.about_job("CancelJobRun", args.application, args.job_id)
    if not _printed(request, args):
        send(request, args.region)
        log.info("cancelling job %s; the same command will resume its run", args.job_id)


def schedule(args: Namespace) -> None:
    start = checked(_start(args, is_scheduled=True))
    request = requests.create_schedule(
        start, args.name, args.group, args.when, args.timezone, args.scheduler_role
    )
    if not _printed(request, args):
        try:
            reply = send(request, args.region)
        except ConflictError:
            log.info("replacing the schedule %s", args.name)
            reply = send(checked(request._replace(operation="UpdateSchedule")), args.region)
        print(reply["ScheduleArn"])


def unschedule(args: Namespace) -> None:
    request = requests.delete_schedule(args.name, args.group)
    if not _printed(request, args):
        send(request, args.region)
        log.info("removed the schedule %s", args.name)


def _printed(request: AwsRequest, args: Namespace) -> bool:
    """Check the request. In a dry run, print it in the form that `aws --cli-input-json` takes."""
    checked(request)
    if args.dry_run:
        log.info("would send %s to %s", request.operation, request.service)
        print(json.dumps(request.parameters, indent=2))
    return bool(args.dry_run)


def _start(args: Namespace, is_scheduled: bool) -> AwsRequest:
    """Make the request that starts the job."""
    words = list(args.job or ())
    if words[:1] == ["--"]:
        del words[0]
    if not words or words[0] == "cloud":
        raise InputError(
            "give the job's command after --, such as: -- memory s3://a/in -o s3://a/out"
        )
    command = parse_arguments(words)
    _require_fit_for_the_cloud(command, args)
    if is_scheduled and "skip_if_busy" in command:
        if not command.skip_if_busy:  # a schedule can fire twice
            words.append("--skip-if-busy")
        if not (command.overwrite or vars(command).get("incremental")):
            log.warning(
                "without --incremental or --overwrite, the job fails once its input changes"
            )
    job = requests.Job(
        name=args.name or f"alignlib {command.command}",
        arguments=words,
        application=args.application,
        role=args.role,
        code=str(args.code),
        logs=args.logs and str(args.logs),
        settings=args.conf,
        launching=Launching.pick(vars(args)),
        region=args.region or configured_region(),
    )
    return requests.start_job(job)


def _require_fit_for_the_cloud(command: Namespace, args: Namespace) -> None:
    """Check the job's own command line here, where a slip costs no minutes."""
    flags = vars(command)
    for options in flags.get("option_classes", ()):
        options.pick(flags)
    for path in (args.code, args.logs, *_values_of(command)):
        if isinstance(path, AnyPath) and not isinstance(path, S3Path):
            raise InputError(f"{path} is on this machine; a cloud job needs s3:// URLs")
    if flags.get("master"):
        raise InputError("a cloud job takes no --master")
    if flags.get("apertium"):
        raise InputError("EMR Serverless has no Apertium")
    if (flags.get("amazon") or flags.get("libretranslate")) and not args.dry_run:
        _require_network(args)
    if "skip_if_busy" in command and not command.output:
        raise InputError("a cloud job needs -o with an s3:// URL")


def _values_of(command: Namespace) -> Iterator[object]:
    """Give the value of each argument, and so every path that the command names."""
    for value in vars(command).values():
        yield from value if isinstance(value, list) else [value]
    weights = vars(command).get("weights")
    if weights and weights != "pressure":
        yield as_path(weights)


def _require_network(args: Namespace) -> None:
    """Refuse an application outside a VPC: its jobs reach S3, but no service that translates."""
    found = send(checked(requests.get_application(args.application)), args.region)["application"]
    if not found.get("networkConfiguration", {}).get("subnetIds"):
        raise InputError(
            f"the application {args.application} has no subnets, so a job cannot reach a translation "
            "service; give the stack Subnets and SecurityGroups, and Translate=true for Amazon's"
        )
