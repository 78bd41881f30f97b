"""Jobs on an S3 mock give what they give on disk, however the store misbehaves."""

import random
from itertools import count

import pytest
from werkzeug import Response

import alignlib
from alignlib.errors import StorageError
from alignlib.pipelines.stages import prepare
from alignlib.storage import joining, s3, s3_client
from alignlib.storage.files import copy_folder, files_under, names_in, remove, write_bytes, writing
from alignlib.storage.joining import Range, Ranges
from alignlib.storage.s3_client import client
from tests.support import documents, failure, results_of
from tests.translators.servers import serving


def contents(run):
    """Digests differ: on S3 they are ETags."""
    return {name: value for name, value in results_of(run).items() if name != "files"}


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


def test_more_keys_than_one_listing_holds(cli, bucket, corpus, monkeypatch):
    monkeypatch.setenv("MOTO_S3_DEFAULT_MAX_KEYS", "40")
    monkeypatch.setattr(s3, "_KEYS_AT_ONCE", 40)
    monkeypatch.setattr(s3.S3Path._objects, "__defaults__", (40,))
    for k in range(105):
        write_bytes(
            bucket / "in" / f"{k:04}.txt", f"{corpus.source[k]} ||| {corpus.target[k]}".encode()
        )
    assert len(names_in(bucket / "in")) == 105
    assert cli("prepare", bucket / "in", "--input-format", "text", "-o", bucket / "run").status == 0
    assert results_of(bucket / "run")["counts"]["pairs"] == 105
    remove(bucket / "in")
    assert names_in(bucket) == {"run"}


def test_5xx_replies_and_lost_ones_change_nothing(cli, aws, bucket, corpus_file, monkeypatch):
    monkeypatch.setattr(prepare, "SHARD_ROWS", 250)
    write_bytes(bucket / "corpus.txt", corpus_file.read_bytes())
    command = "memory", bucket / "corpus.txt", "--no-glossary", "-o"
    assert cli(*command, bucket / "calm").status == 0
    rng, faults = random.Random(0), []

    def fault(request, serve):
        if (lot := rng.random()) > 0.2 and request.method in faults:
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
    aws.fault = lambda request, _: "/staged/links/" in request.path and failure(503, "SlowDown")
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


def test_parts_have_one_size_and_checksums_only_if_wanted(aws, bucket, monkeypatch):
    monkeypatch.setattr(s3, "PART_BYTES", 5 * 2**20)
    monkeypatch.setattr(s3_client, "_clients", {})
    monkeypatch.setenv("AWS_REQUEST_CHECKSUM_CALCULATION", "when_required")
    seen = []
    aws.fault = lambda request, _: seen.append(
        (request.content_length, str(request.headers).lower())
    )
    with writing(bucket / "large") as stream:
        for size in (3, 4, 1, 3):
            stream.write(bytes(size * 2**20))
    assert [size >> 20 for size, _ in seen if (size or 0) > 9999] == [5, 5, 1]
    assert not any("checksum" in headers for _, headers in seen)


@pytest.mark.parametrize("has_credentials", [True, False])
def test_a_public_bucket_is_read_unsigned(
    cli, aws, bucket, corpus_file, monkeypatch, has_credentials
):
    client(aws.url).put_object(
        Bucket=bucket.name, Key="a.txt", Body=corpus_file.read_bytes(), ACL="public-read"
    )
    monkeypatch.setattr(s3_client, "_clients", {})
    if not has_credentials:
        monkeypatch.setattr("botocore.session.Session.get_credentials", lambda _: None)
    aws.fault = lambda request, _: (
        "Authorization" in request.headers and failure(403, "AccessDenied")
    )
    assert len(cli("align", bucket / "a.txt").lines) == 600


@pytest.mark.parametrize("store", ["disk", "s3"])
def test_ranges_are_joined_in_equal_parts(aws, bucket, tmp_path, monkeypatch, store):
    monkeypatch.setattr(joining, "JOIN_BYTES", 5 * 2**20)
    home, data, copied = (
        bucket if store == "s3" else tmp_path,
        random.Random(0).randbytes(12 * 2**20),
        [],
    )
    write_bytes(home / "old", data)
    aws.fault = lambda request, _: copied.append(request.headers.get("x-amz-copy-source-range"))
    ranges = [Range(b"head", 0, 4), Range(home / "old", 7, 99), Range(home / "old", 99, len(data))]
    with joining.joining(home / "new", Ranges([*ranges, Range(b"tail", 0, 4)])) as work:
        work.receipts.extend([part.fill() for part in reversed(work.parts)][::-1])
        assert not (home / "new").is_file()
    assert (home / "new").read_bytes() == b"head" + data[7:] + b"tail"
    assert len(list(filter(None, copied))) == (store == "s3")
