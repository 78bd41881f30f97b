import json

import pytest

from alignlib.cli.config import parse_arguments
from alignlib.storage.files import write_bytes
from tests.support import ROOT, manifest_of


def test_a_file_means_what_the_flags_mean_and_the_flags_win(tmp_path):
    file = tmp_path / "job.toml"
    file.write_text(
        'threshold = 0.3\nsource_lang = "en"\ntokenize = false\n'
        '[align]\ncorpus = ["a", "b"]\noutput = "run"\ndictionary = "terms"\nlimit = 5\n'
        "[sbi.align]\nspelling = true\n",
        encoding="utf-8-sig",
    )
    flags = "align a b -o run --threshold 0.3 --source-lang en --no-tokenize --dictionary terms"
    expected = vars(parse_arguments([*flags.split(), "--limit", "9"])) | {"config": file}
    assert vars(parse_arguments(["align", "--config", str(file), "--limit", "9"])) == expected


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("treshold = 0.3", ["no option 'treshold'", "is it threshold"]),
        ("[memory]\nmin-scor = 1", ["`memory` has no option 'min-scor'"]),
        ("[memry]\nx = 1", ["no option 'memry'"]),
        ('threshold = "high"', ["threshold must be a number"]),
        ('tokenize = "false"', ["true or false"]),
        ("limit = true", ["a whole number"]),
        ('method = "best"', ["one of joint"]),
        ("limit = 1\nlimit", ["line 2"]),
        ("", ["corpus is needed"]),
    ],
)
def test_slips_are_refused(cli, tmp_path, text, words):
    (tmp_path / "job.toml").write_text(f"{text}\n")
    assert cli("align", "--config", tmp_path / "job.toml").refused("job.toml", *words)


def test_a_job_from_a_file_on_s3_logs_json_lines(cli, bucket, corpus_file):
    write_bytes(bucket / "a.txt", corpus_file.read_bytes() + b"broken\n")
    text = f'corpus = "{bucket}/a.txt"\noutput = "{bucket}/run"\nlog-format = "json"'
    write_bytes(bucket / "job.toml", text.encode())
    done = cli("align", "--config", bucket / "job.toml")
    lines = [json.loads(line) for line in done.err.splitlines()]
    assert {line["level"] for line in lines} == {"info", "warning"}
    stages = [stage["stage"] for stage in manifest_of(bucket / "run")["stages"]]
    assert [line["stage"] for line in lines if "stage" in line] == stages
    failed = cli("align", "--config", bucket / "job.toml", "--limit", 1)
    assert (failed.status, json.loads(failed.err)["level"]) == (2, "error")


def test_the_example_is_a_whole_job():
    args = parse_arguments(["memory", "--config", str(ROOT / "deploy" / "job.toml")])
    assert (args.incremental, args.output.bucket) == (True, "my-bucket")
