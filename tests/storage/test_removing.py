"""Removing and copying files needs only the documented rights, on any kind of store."""

import base64
import hashlib
import io

import pytest

from alignlib.errors import StorageError
from alignlib.storage import files, s3
from alignlib.storage.files import copy_file, files_under, remove_files, write_bytes
from tests.support import failure, manifest_of


def filled(folder, *names):
    for name in names:
        write_bytes(folder / name, b"text")
    return [folder / name for name in names]


@pytest.mark.parametrize("store", ["disk", "s3"])
def test_exactly_the_named_files_are_removed(bucket, tmp_path, store):
    home = bucket if store == "s3" else tmp_path
    kept = filled(home, "a.txt.bak", "folder/c")
    absent = [home / "missing", home / "no" / "folder", home / "a.txt.bak" / "inner"]
    remove_files([*filled(home, "a.txt", "folder/b & <é>"), home / "folder", *absent])
    remove_files([])
    assert files_under(home) == kept


def test_each_folder_is_synced_once(tmp_path, monkeypatch):
    doomed = filled(tmp_path, "a/1", "b/1", "a/2")
    synced = []
    monkeypatch.setattr(files, "sync", synced.append)
    remove_files(doomed)
    assert synced == [tmp_path / "a", tmp_path / "b"]


def test_keys_go_in_batches_with_no_listing(aws, bucket, monkeypatch):
    monkeypatch.setattr(s3, "_KEYS_AT_ONCE", 2)
    doomed = filled(bucket, *"abcde")
    methods = []
    aws.fault = lambda request, _: methods.append(request.method)
    remove_files(doomed)
    assert methods == ["POST"] * 3
    assert not files_under(bucket)


def test_a_run_that_lost_its_lease_removes_nothing(bucket, monkeypatch):
    def lost():
        raise StorageError("another run has taken over")

    doomed = filled(bucket, "other/a", "run/a")
    monkeypatch.setitem(s3.fences, bucket / "run", lost)
    with pytest.raises(StorageError, match="taken over"):
        remove_files(doomed)
    assert files_under(bucket) == doomed


def test_a_store_that_wants_content_md5_gets_it(cli, aws, bucket, corpus_file):
    are_right = []

    def store(request, _):
        if "delete" not in request.args:
            return None
        body = request.get_data()
        request.environ["wsgi.input"] = io.BytesIO(body)
        digest = base64.b64encode(hashlib.md5(body).digest()).decode()
        are_right.append(request.headers.get("Content-MD5") == digest)
        return not are_right[-1] and failure(400, "MissingContentMD5")

    aws.fault = store
    assert cli("align", corpus_file, "-o", bucket / "run").status == 0
    assert set(are_right) == {True}


def test_a_store_that_refuses_batches_gets_the_keys_one_by_one(aws, bucket):
    doomed = filled(bucket, "a", "b")
    aws.fault = lambda request, _: "delete" in request.args and failure(501, "NotImplemented")
    remove_files(doomed)
    assert not files_under(bucket)


def is_whole_copy(request):
    return "x-amz-copy-source" in request.headers and not request.args


def test_a_run_with_tagged_objects_is_extended_with_no_right_to_tags(cli, aws, bucket, tmp_path):
    def policy(request, _):
        copies_tags = request.headers.get("x-amz-tagging-directive") != "REPLACE"
        is_refused = "uploads" in request.args or (is_whole_copy(request) and copies_tags)
        return is_refused and failure(403, "AccessDenied")

    aws.fault = policy
    for name in ("a.txt", "b.txt"):
        (tmp_path / name).write_text(f"the {name} ||| das {name}\n")
        done = cli("align", tmp_path / name, "-o", bucket / "run", "--incremental")
        assert done.status == 0, done.err
    assert manifest_of(bucket / "run")["counts"]["pairs"] == 2


def test_a_store_that_forbids_any_whole_copy_gets_parts(aws, bucket):
    (file,) = filled(bucket, "a")
    aws.fault = lambda request, _: is_whole_copy(request) and failure(403, "AccessDenied")
    copy_file(file, bucket / "b")
    assert (bucket / "b").read_bytes() == b"text"


def test_a_store_with_no_tags_hears_of_none(aws, bucket):
    (file,) = filled(bucket, "a")
    directives = []
    aws.fault = lambda request, _: directives.append(request.headers.get("x-amz-tagging-directive"))
    copy_file(file, bucket / "b")
    assert set(directives) == {None}
