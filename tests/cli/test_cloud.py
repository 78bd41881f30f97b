"""The cloud commands, against a loopback stand-in for EMR Serverless and Scheduler."""

import json
import re

import pytest
from werkzeug import Response

from alignlib.cli.config import parse_arguments
from alignlib.cloud import service

ROLE = "arn:aws:iam::123456789012:role/job"
APPLICATION = "--application", "00abc"
LAUNCH = *APPLICATION, "--role", ROLE, "--code", "s3://b/code"
SCHEDULE = "--name", "nightly", "--when", "cron(0 2 * * ? *)", "--scheduler-role", ROLE
JOB = "memory", "s3://b/my files", "-o", "s3://b/out", "--incremental"


@pytest.fixture
def replies(aws, monkeypatch):
    """Give it the replies in order; it returns the list that the requests go into."""
    monkeypatch.setattr(service, "POLL_SECONDS", 0)

    def expect(*answers):
        seen = []
        left = list(answers)

        def answer(request, _):
            seen.append((request.method, request.path, json.loads(request.data or "{}")))
            if isinstance(answer := left.pop(0), dict):
                return Response(json.dumps(answer))
            return Response('{"message": "as asked"}', answer[0], {"x-amzn-ErrorType": answer[1]})

        aws.fault = answer
        return seen

    return expect


def state(name, **more):
    return {"jobRun": {"state": name, **more}}


def test_a_dry_run_prints_what_would_be_sent(cli, replies):
    seen = replies((500, "InternalServerException"), {"jobRunId": "00job"})
    printed = json.loads(cli("cloud", "submit", *LAUNCH, "--dry-run", "--", *JOB).out)
    assert seen == []
    assert cli("cloud", "submit", *LAUNCH, "--", *JOB).lines == ["00job"]
    assert seen[0] == seen[1]  # the same token, so a repeated request starts no second job
    method, path, sent = seen[0]
    assert (method, path) == ("POST", f"/applications/{printed.pop('applicationId')}/jobruns")
    tokens = {request.pop("clientToken") for request in (sent, printed)}
    assert [bool(re.fullmatch("[A-Za-z0-9._-]{1,64}", token)) for token in tokens] == [True, True]
    assert sent == printed
    assert (sent["executionTimeoutMinutes"], sent["retryPolicy"]) == (2880, {"maxAttempts": 3})
    submit = sent["jobDriver"]["sparkSubmit"]
    assert (submit["entryPoint"], submit["entryPointArguments"]) == ("s3://b/code/run.py", [*JOB])
    assert "PYSPARK_PYTHON=./environment/bin/python" in submit["sparkSubmitParameters"]


def test_waiting_ends_with_the_failures_reason(cli, replies):
    replies(state("PENDING"), state("RUNNING"), state("FAILED", stateDetails="out of memory"))
    done = cli("cloud", "status", "00job", *APPLICATION, "--wait")
    assert (done.status, done.out) == (1, "FAILED\n")
    assert done.err.endswith("job 00job failed: out of memory\n")
    replies({"jobRunId": "00job"}, state("RUNNING"), state("SUCCESS"))
    assert cli("cloud", "submit", *LAUNCH, "--wait", "--", *JOB).lines == ["00job", "SUCCESS"]
    replies(state("RUNNING"))
    assert cli("cloud", "status", "00job", *APPLICATION).lines == ["RUNNING"]


def test_cancelling_and_a_refusal(cli, replies):
    seen = replies({}, (404, "ResourceNotFoundException"))
    assert cli("cloud", "cancel", "00job", *APPLICATION).status == 0
    assert seen == [("DELETE", "/applications/00abc/jobruns/00job", {})]
    done = cli("cloud", "cancel", "00job", *APPLICATION)
    assert (done.status, "ResourceNotFoundException (as asked)" in done.err) == (1, True)


def test_a_schedule_is_made_replaced_and_removed(cli, replies):
    seen = replies({"ScheduleArn": "a"}, (409, "ConflictException"), {"ScheduleArn": "a"}, {})
    for _ in range(2):
        assert cli("cloud", "schedule", *LAUNCH, *SCHEDULE, "--", *JOB).lines == ["a"]
    assert cli("cloud", "unschedule", "--name", "nightly").status == 0
    assert [call[:2] for call in seen] == [
        (method, "/schedules/nightly") for method in ("POST", "POST", "PUT", "DELETE")
    ]
    start = json.loads(seen[2][2]["Target"]["Input"])
    assert start["ClientToken"] == "<aws.scheduler.execution-id>"
    job = parse_arguments(start["JobDriver"]["SparkSubmit"]["EntryPointArguments"])
    assert (job.incremental, job.skip_if_busy) == (True, True)


@pytest.mark.parametrize(
    ("flags", "job", "words"),
    [
        (["--role", "job"], JOB, ["executionRoleArn"]),
        (["--application", "My App"], JOB, ["applicationId", "does not match"]),
        (["--name", "n" * 65], JOB, ["Name", "limit of 64"]),
        (["--when", "0 2 * * *"], JOB, ["six fields"]),
        (["--conf", "a=b --conf c=d"], JOB, ["no space"]),
        ([], ["align", "local.txt", "-o", "s3://b/out"], ["local.txt is on this machine"]),
        ([], ["align", "s3://b/in"], ["needs -o"]),
        ([], [*JOB, "--min-scor", "1"], ["--min-scor"]),
        ([], [*JOB, "--min-score", "7"], ["--min-score must be from 0 to 1"]),
        ([], [], ["after --"]),
    ],
)
def test_slips_are_refused_before_anything_is_sent(cli, replies, flags, job, words):
    seen = replies()
    assert cli("cloud", "schedule", *LAUNCH, *SCHEDULE, *flags, "--", *job).refused(*words)
    assert seen == []


def test_the_job_is_told_its_region_and_gets_at_most_ten_attempts(cli):
    printed = cli("cloud", "submit", *LAUNCH, "--region", "eu-north-1", "--dry-run", "--", *JOB).out
    for place in ("emr-serverless.driverEnv", "executorEnv"):
        assert f"spark.{place}.AWS_DEFAULT_REGION=eu-north-1" in printed
    assert cli("cloud", "submit", *LAUNCH, "--attempts", 11, "--", *JOB).refused("1 to 10")


def test_a_job_that_translates_needs_an_application_with_a_network(cli, replies):
    job = "sbi", "align", "s3://b/in", "-o", "s3://b/out", "--amazon", "--cache", "s3://b/cache"
    seen = replies({"application": {}})
    assert cli("cloud", "submit", *LAUNCH, "--", *job).refused("no subnets")
    assert len(seen) == 1
    replies({"application": {"networkConfiguration": {"subnetIds": ["s"]}}}, {"jobRunId": "00job"})
    assert cli("cloud", "submit", *LAUNCH, "--", *job).lines == ["00job"]
