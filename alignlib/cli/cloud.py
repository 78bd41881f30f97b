"""The `cloud` commands."""

import json
import logging
from argparse import Namespace

from alignlib.cli.config import parse_arguments
from alignlib.cloud import requests
from alignlib.cloud.requests import Request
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


def _printed(request: Request, args: Namespace) -> bool:
    """Check the request. In a dry run, print it in the form that `aws --cli-input-json` takes."""
    checked(request)
    if args.dry_run:
        log.info("would send %s to %s", request.operation, request.service)
        print(json.dumps(request.parameters, indent=2))
    return bool(args.dry_run)


def _start(args: Namespace, is_scheduled: bool) -> Request:
    """The job's own command line is checked here, where a slip costs no minutes."""
    words = list(args.job or ())
    words = words[1:] if words[:1] == ["--"] else words
    if not words or words[0] == "cloud":
        raise InputError(
            "give the job's command after --, such as: -- memory s3://a/in -o s3://a/out"
        )
    job = parse_arguments(words)
    for options in vars(job).get("option_classes", ()):
        options.pick(vars(job))
    values = [
        own
        for value in vars(job).values()
        for own in (value if isinstance(value, list) else [value])
    ]
    weights = vars(job).get("weights") or "pressure"
    for path in [args.code, args.logs, *values, weights != "pressure" and as_path(weights)]:
        if isinstance(path, AnyPath) and not isinstance(path, S3Path):
            raise InputError(f"{path} is on this machine; a cloud job needs s3:// URLs")
    if vars(job).get("master"):
        raise InputError("a cloud job takes no --master")
    if vars(job).get("apertium"):
        raise InputError("EMR Serverless has no Apertium")
    if (vars(job).get("amazon") or vars(job).get("libretranslate")) and not args.dry_run:
        _require_network(args)
    if "skip_if_busy" in job:
        if not job.output:
            raise InputError("a cloud job needs -o with an s3:// URL")
        if is_scheduled and not job.skip_if_busy:  # a schedule can fire twice
            words.append("--skip-if-busy")
        if is_scheduled and not (job.overwrite or vars(job).get("incremental")):
            log.warning(
                "without --incremental or --overwrite, the job fails once its input changes"
            )
    name = args.name or f"alignlib {job.command}"
    logs, launching = args.logs and str(args.logs), Launching.pick(vars(args))
    region = args.region or configured_region()
    return requests.start_job(
        requests.Job(
            name,
            words,
            args.application,
            args.role,
            str(args.code),
            logs,
            args.conf,
            launching,
            region,
        )
    )


def _require_network(args: Namespace) -> None:
    """Outside a VPC, a job reaches S3 and a few other services, but none that translates."""
    found = send(checked(requests.get_application(args.application)), args.region)["application"]
    if not found.get("networkConfiguration", {}).get("subnetIds"):
        raise InputError(
            f"the application {args.application} has no subnets, so a job cannot reach a translation "
            "service; give the stack Subnets and SecurityGroups, and Translate=true for Amazon's"
        )
