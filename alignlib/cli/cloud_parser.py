"""The flags of the `cloud` commands."""

import argparse
from typing import Any

from alignlib.cli.arguments import add_command, add_flags, add_group, add_options, path
from alignlib.options import Launching


def add_cloud(commands: Any) -> None:
    steps = add_group(commands, "cloud", "run and schedule jobs on EMR Serverless")
    texts = {
        "submit": "start a job, and print its id",
        "status": "say how a job is doing, and why it failed",
        "cancel": "stop a job",
        "schedule": "start a job regularly, through EventBridge Scheduler",
        "unschedule": "remove a schedule",
    }
    for name, text in texts.items():
        parser = add_command(steps, name, text, "cloud")
        if name in ("status", "cancel"):
            parser.add_argument("job_id", metavar="JOB_ID")
        if name in ("schedule", "unschedule"):
            parser.add_argument("--name", required=True, help="of the schedule")
            parser.add_argument("--group", metavar="NAME", help="of schedules (default: default)")
        if name != "unschedule":
            parser.add_argument(
                "--application", required=True, metavar="ID", help="on EMR Serverless"
            )
        if name in ("submit", "schedule"):
            _add_launch(parser, is_scheduled=name == "schedule")
        if name in ("submit", "status"):
            parser.add_argument("--wait", action="store_true", help="until the job has ended")
        parser.add_argument("--region", help="default: the AWS configuration's")
        add_flags(parser, "--dry-run")


def _add_launch(parser: argparse.ArgumentParser, is_scheduled: bool) -> None:
    parser.add_argument(
        "job",
        nargs=argparse.REMAINDER,
        metavar="-- COMMAND ...",
        help="the alignlib command to run",
    )
    parser.add_argument("--role", required=True, metavar="ARN", help="that the job runs as")
    parser.add_argument(
        "--code", required=True, type=path, metavar="URL", help="where deploy/pack.sh's files are"
    )
    parser.add_argument("--logs", type=path, metavar="URL", help="an S3 prefix for Spark's logs")
    parser.add_argument(
        "--conf",
        action="append",
        default=[],
        metavar="KEY=VALUE",
        help="a Spark setting; may be repeated",
    )
    add_options(parser, Launching)
    if not is_scheduled:
        parser.add_argument("--name", help="of the job (default: alignlib and the command)")
        return
    parser.add_argument(
        "--when",
        required=True,
        metavar="EXPRESSION",
        help="such as 'cron(0 2 * * ? *)' or 'rate(1 day)'",
    )
    parser.add_argument("--timezone", metavar="ZONE", help="such as Europe/Berlin (default: UTC)")
    parser.add_argument(
        "--scheduler-role", required=True, metavar="ARN", help="that may start the job"
    )
