"""Jobs on an S3 mock give what they give on disk, however the store misbehaves."""

import random
from itertools import count

import pytest
from werkzeug import Response

import alignlib
from alignlib.errors import StorageError
from alignlib.pipelines import prepare
from alignlib.storage import s3
from alignlib.storage.files import copy_folder, files_under, names_in, remove, write_bytes, writing
from alignlib.storage.s3_client import client
from tests.support import documents, results_of
from tests.translators.servers import serving


def failure(status, code):
    return Response(f"<Error><Code>{code}</Code><Message>injected</Message></Error>", status)


def contents(run):
    """Digests differ: on S3 they are ETags."""
    return {name: own for name, own in results_of(run).items() if name != "files"}


def test_every_job_reads_and_writes_there(cli, bucket, corpus, corpus_file, tmp_path):
    home = tmp_path / "home"
    documents(home, 40, 2)
    write_bytes(home / "in" / "a b+é.txt", corpus_file.read_bytes())
    write_bytes(home / "terms.tsv", "\n".join(map("\t".join, corpus.lexicon.items())).encode())
    write_bytes(home / "gold.txt", "\n".join(corpus.gold[:100]).encode())
    copy_folder(home, bucket)
    printed = []
    for at in (home, bucket):
        terms, gold = ("--dictionary", at / "terms.tsv"), ("--gold", at / "gold.txt")
        jobs = {
            "shards": ("prepare", at / "in" / "*.txt"),
            "trained": ("train", at / "shards", *terms, *gold),
            "aligned": ("align", at / "in", "--model", at / "trained" / "model"),
            "sbi": ("sbi", "align", at / "in", *terms, "--phrases", at / "aligned"),
            "lexicon": ("lexicon", at / "in", "--rounds", 1),
            "sentences": ("sentences", at / "source", at / "target", "--presplit"),
            "memory": ("memory", at / "sentences", "--no-glossary"),
        }
        for name, command in jobs.items():
            done = cli(*command, "-o", at / name)
            assert done.status == 0, done.err
        assert cli("export", at / "aligned", "-o", at / "links.txt").status == 0
        assert cli("report", at / "aligned").status == 0
        printed.append(
            cli("evaluate", at / "gold.txt", at / "links.txt").lines
            + cli("evaluate", at / "gold", at / "sentences").lines
            + cli("show", at / "aligned").lines
        )
    assert printed[0] == printed[1]
    for name in jobs:
        assert contents(bucket / name) == contents(home / name), name


def test_the_translation_cache_can_be_there(cli, bucket, corpus, corpus_file):
    with serving(corpus.lexicon) as service:
        flags = "--libretranslate", service.url, "--max-segment", 1, "--cache", bucket / "cache"
        command = "sbi", "align", corpus_file, *flags, "--source-lang", "en", "--target-lang", "xx"
        first, sent = cli(*command).lines, len(service.translated)
        assert cli(*command).lines == first
        assert len(service.translated) == sent > 0


def test_more_keys_than_one_listing_holds(cli, bucket, corpus):
    lines = [f"{e} ||| {f}" for e, f in zip(corpus.source, corpus.target, strict=True)] * 2
    for k, line in enumerate(lines[:1050]):
        write_bytes(bucket / "in" / f"{k:04}.txt", line.encode())
    assert len(names_in(bucket / "in")) == 1050
    assert cli("prepare", bucket / "in", "--input-format", "text", "-o", bucket / "run").status == 0
    assert results_of(bucket / "run")["counts"]["pairs"] == 1050
    remove(bucket / "in")
    assert names_in(bucket) == {"run"}


def test_5xx_replies_and_lost_ones_change_nothing(cli, aws, bucket, corpus_file, monkeypatch):
    monkeypatch.setattr(prepare, "SHARD_ROWS", 250)
    write_bytes(bucket / "corpus.txt", corpus_file.read_bytes())
    command = "memory", bucket / "corpus.txt", "--no-glossary", "-o"
    assert cli(*command, bucket / "calm").status == 0
    rng, faults = random.Random(0), []

    def fault(request, serve):
        if (lot := rng.random()) > 0.2:
            return None
        faults.append(request.method)
        if lot < 0.1:
            serve()  # it took effect, but the client never hears so
        return failure(*rng.choice([(500, "InternalError"), (503, "SlowDown")]))

    aws.fault = fault
    done = cli(*command, bucket / "stormy")
    aws.fault = None
    assert done.status == 0, done.err
    assert {"GET", "PUT", "HEAD", "POST"} <= set(faults)
    assert results_of(bucket / "stormy") == results_of(bucket / "calm")


def test_an_outage_is_one_line_and_the_run_resumes(cli, aws, bucket, corpus_file, tmp_path):
    aws.fault = lambda request, _: "/run/links/" in request.path and failure(503, "SlowDown")
    done = cli("align", corpus_file, "-q", "-o", bucket / "run")
    assert (done.status, len(done.err.splitlines())) == (1, 1)
    assert "503" in done.err
    aws.fault = None
    assert cli("export", bucket / "run").refused("not finished")
    assert "resuming after iteration" in cli("align", corpus_file, "-o", bucket / "run").err
    cli("align", corpus_file, "-o", tmp_path / "run")
    assert results_of(bucket / "run") == results_of(tmp_path / "run")


def test_a_large_object_goes_in_parts_and_appears_whole_or_not_at_all(aws, bucket, monkeypatch):
    monkeypatch.setattr(s3, "PART_BYTES", 5 * 2**20)
    data = random.Random(0).randbytes(2**20)

    def write(name, is_stopped):
        with writing(bucket / name) as stream:
            for _ in range(11):
                stream.write(data)
            if is_stopped:
                raise KeyboardInterrupt

    write("whole", False)
    with pytest.raises(KeyboardInterrupt):
        write("stopped", True)
    assert files_under(bucket) == [bucket / "whole"]
    assert (bucket / "whole").stat().etag.endswith('-3"')
    assert (bucket / "whole").read_bytes() == data * 11
    assert "Uploads" not in client(aws.url).list_multipart_uploads(Bucket=bucket.name)


def test_a_reply_that_breaks_off_is_asked_for_again(aws, bucket):
    write_bytes(bucket / "file", b"0123456789")
    requests, headers = count(), {"Content-Length": "10", "Connection": "close"}
    aws.fault = lambda *_: next(requests) == 0 and Response(iter([b"0123"]), headers=headers)
    assert (bucket / "file").read_bytes() == b"0123456789"
    assert next(requests) == 2


def test_an_object_that_changes_while_it_is_read_is_an_error(bucket):
    write_bytes(bucket / "file", bytes(2**20))
    with (bucket / "file").open("rb") as stream:
        stream.read(10)
        write_bytes(bucket / "file", b"x" * 2**20)
        with pytest.raises(StorageError, match="412"):
            stream.read()


def test_a_policy_for_two_prefixes_is_enough(cli, aws, bucket, corpus_file):
    for name in ("input/a.txt", "secret.txt"):
        write_bytes(bucket / name, corpus_file.read_bytes())

    def policy(request, _):
        key = request.path.split("/", 2)[2:]
        allowed = ("output/", "input/") if request.method in ("GET", "HEAD") else ("output/",)
        return any(key) and not key[0].startswith(allowed) and failure(403, "AccessDenied")

    aws.fault = policy
    assert cli("align", bucket / "input", "-o", bucket / "output").status == 0
    done = cli("align", bucket / "secret.txt")
    assert (done.status, "secret.txt: S3 answered 403" in done.err) == (1, True)


def test_the_endpoint_flag_and_missing_things(cli, aws, bucket, corpus_file, monkeypatch):
    write_bytes(bucket / "a.txt", corpus_file.read_bytes())
    assert cli("align", bucket / "b.txt").refused(bucket / "b.txt", "no such file")
    assert "NoSuchBucket" in cli("align", "s3://no-bucket-here/a.txt").err
    assert cli("align", "gs://bucket/a.txt").refused("only s3://")
    monkeypatch.setenv("AWS_ENDPOINT_URL", "http://127.0.0.1:9")
    assert cli("align", bucket / "a.txt").status == 1
    assert len(cli("align", bucket / "a.txt", "--s3-endpoint", aws.url).lines) == 600


def test_the_python_api_saves_and_loads_there(bucket, corpus):
    model = alignlib.train(corpus.source, corpus.target)
    model.save(f"{bucket}/model")
    pair = corpus.source[0], corpus.target[0]
    assert alignlib.load(f"{bucket}/model").align(*pair).links == model.align(*pair).links
