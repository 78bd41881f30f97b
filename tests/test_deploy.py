"""The deployment files are valid, and agree with the code."""

import json
import re

import yaml
from cfnlint import api
from cfnlint.decode import cfn_yaml
from kubeflow_spark_api.models import SparkV1beta2ScheduledSparkApplication

from alignlib.cli.config import parse_arguments
from alignlib.storage.files import write_bytes
from tests.support import ROOT

DEPLOY = ROOT / "deploy"


def test_the_template_passes_cfn_lint():
    assert api.lint((DEPLOY / "cloudformation.yaml").read_text()) == []


def test_the_template_starts_the_job_that_cloud_schedule_would(cli, bucket):
    resources = cfn_yaml.load(str(DEPLOY / "cloudformation.yaml"))["Resources"]
    target = resources["Schedule"]["Properties"]["Target"]
    text, values = target["Input"]["Fn::Sub"]
    role = "arn:aws:iam::123456789012:role/job"
    values = {**values, "Application": "00abc", "JobRole.Arn": role, "AWS::StackName": "stack"}
    values |= {"Bucket": bucket.name, "CodePrefix": "code", "LogPrefix": "logs"}
    values |= {"Command": "memory", "AWS::Region": "us-east-1"}
    start = json.loads(re.sub(r"\$\{(.+?)\}", lambda name: values[name[1]], text))

    write_bytes(bucket / "code" / "job.toml", (DEPLOY / "job.toml").read_bytes())
    printed = cli(
        *("cloud", "schedule", "--dry-run", "--name", "stack", "--when", "rate(1 day)"),
        *("--application", "00abc", "--role", role, "--scheduler-role", role),
        *("--code", bucket / "code", "--logs", bucket / "logs", "--"),
        *start["JobDriver"]["SparkSubmit"]["EntryPointArguments"],
    )
    ours = json.loads(printed.out)["Target"]
    assert (json.loads(ours["Input"]), ours["RetryPolicy"]) == (start, target["RetryPolicy"])


def test_the_kubernetes_job_fits_the_operators_schema(bucket):
    text = (DEPLOY / "kubernetes.yaml").read_text().replace("my-bucket", bucket.name)
    account, role, binding, written = yaml.safe_load_all(text)
    name = written["spec"]["template"]["driver"]["serviceAccount"]
    assert name == account["metadata"]["name"] == binding["subjects"][0]["name"]
    assert binding["roleRef"]["name"] == role["metadata"]["name"]
    assert {"pods", "services", "configmaps"} <= {*role["rules"][0]["resources"]}
    job = SparkV1beta2ScheduledSparkApplication.from_dict(written)

    def holds(known, written):  # the model drops keys that it does not know
        if isinstance(written, dict):
            return all(key in known and holds(known[key], written[key]) for key in written)
        return known == written

    assert holds(job.to_dict(), written)
    assert job.spec.concurrency_policy == "Forbid"
    write_bytes(bucket / "code" / "job.toml", (DEPLOY / "job.toml").read_bytes())
    assert parse_arguments(job.spec.template.arguments).incremental
