"""The requests to AWS, as plain values that can be printed as well as sent."""

import json
import re
import uuid
from dataclasses import dataclass
from typing import Any, NamedTuple

from alignlib.errors import InputError
from alignlib.options import Launching

EMR = "emr-serverless"
SCHEDULER = "scheduler"
_PYTHON = "./environment/bin/python"  # in the archive; it starts Python 3.11, not EMR's default
_CACHE = "/tmp/alignlib"  # for compiled kernels, since a worker's home may be read-only
SPARK_SETTINGS = {
    "spark.emr-serverless.driverEnv.PYSPARK_DRIVER_PYTHON": _PYTHON,
    "spark.emr-serverless.driverEnv.PYSPARK_PYTHON": _PYTHON,
    "spark.executorEnv.PYSPARK_PYTHON": _PYTHON,
    "spark.emr-serverless.driverEnv.ALIGNLIB_CACHE": _CACHE,
    "spark.executorEnv.ALIGNLIB_CACHE": _CACHE,
    # The work is done in Python, whose memory lies outside the JVM's.
    "spark.driver.memory": "4g",
    "spark.driver.memoryOverhead": "12g",
    "spark.executor.memory": "4g",
    "spark.executor.memoryOverhead": "12g",
}
# Scheduler fills this in anew for each run. Its scheduled time would not do: a token has no colons.
SCHEDULED_TOKEN = "<aws.scheduler.execution-id>"
_WHEN = re.compile(
    r"cron\((\S+ ){5}\S+\)|rate\([1-9]\d* (minute|hour|day)s?\)|at\(\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d\)"
)


class AwsRequest(NamedTuple):
    service: str
    operation: str
    parameters: dict[str, Any]


@dataclass(frozen=True)
class Job:
    name: str
    arguments: list[str]  # an alignlib command line
    application: str
    role: str
    code: str  # the S3 prefix of environment.tar.gz and run.py
    logs: str | None
    settings: list[str]  # KEY=VALUE, for Spark
    launching: Launching
    region: str | None


def start_job(job: Job) -> AwsRequest:
    settings = {"spark.archives": f"{job.code}/environment.tar.gz#environment", **SPARK_SETTINGS}
    if job.region:  # botocore ignores AWS_REGION
        settings["spark.emr-serverless.driverEnv.AWS_DEFAULT_REGION"] = job.region
        settings["spark.executorEnv.AWS_DEFAULT_REGION"] = job.region
    for setting in job.settings:
        if not re.fullmatch(r"[\w.-]+=[^\s'\"]+", setting):  # EMR splits these at spaces
            raise InputError(f"--conf must be KEY=VALUE with no space or quote, not {setting!r}")
        key, _, value = setting.partition("=")
        settings[key] = value
    if re.search(r"[\s#,'\"]", job.code):
        raise InputError(f"--code {job.code}: Spark cannot take a space, quote, comma or # there")
    submit = {
        "entryPoint": f"{job.code}/run.py",
        "entryPointArguments": job.arguments,
        "sparkSubmitParameters": " ".join(
            f"--conf {key}={value}" for key, value in settings.items()
        ),
    }
    parameters = {
        "applicationId": job.application,
        "clientToken": uuid.uuid4().hex,
        "executionRoleArn": job.role,
        "name": job.name,
        "jobDriver": {"sparkSubmit": submit},
        "executionTimeoutMinutes": round(60 * job.launching.timeout_hours),
        "retryPolicy": {"maxAttempts": job.launching.attempts},
    }
    if job.logs:
        monitoring = {"s3MonitoringConfiguration": {"logUri": job.logs}}
        parameters["configurationOverrides"] = {"monitoringConfiguration": monitoring}
    return AwsRequest(EMR, "StartJobRun", parameters)


def about_job(operation: str, application: str, job_id: str) -> AwsRequest:
    return AwsRequest(EMR, operation, {"applicationId": application, "jobRunId": job_id})


def get_application(application: str) -> AwsRequest:
    return AwsRequest(EMR, "GetApplication", {"applicationId": application})


def create_schedule(
    start: AwsRequest, name: str, group: str | None, when: str, zone: str | None, role: str
) -> AwsRequest:
    if not _WHEN.fullmatch(when):
        raise InputError(
            f"--when must be like 'cron(0 2 * * ? *)', with six fields, or 'rate(1 day)', not {when!r}"
        )
    partition = [*role.split(":"), "aws"][1]
    target = {
        "Arn": f"arn:{partition}:scheduler:::aws-sdk:emrserverless:startJobRun",
        "RoleArn": role,
        "Input": json.dumps(_capitalized(start.parameters | {"clientToken": SCHEDULED_TOKEN})),
        "RetryPolicy": {"MaximumRetryAttempts": 3, "MaximumEventAgeInSeconds": 3600},
    }
    parameters = {
        **delete_schedule(name, group).parameters,
        "ScheduleExpression": when,
        "ScheduleExpressionTimezone": zone or "UTC",
        "FlexibleTimeWindow": {"Mode": "OFF"},
        "Target": target,
    }
    return AwsRequest(SCHEDULER, "CreateSchedule", parameters)


def delete_schedule(name: str, group: str | None) -> AwsRequest:
    return AwsRequest(SCHEDULER, "DeleteSchedule", {"Name": name, "GroupName": group or "default"})


def _capitalized(value: Any) -> Any:
    """Put the keys in PascalCase, as Scheduler wants every service's parameters."""
    if isinstance(value, dict):
        return {key[0].upper() + key[1:]: _capitalized(inner) for key, inner in value.items()}
    return value
