"""A model on disk: Parquet tables, and `model.json` with the settings and their checksums."""

import hashlib
import json
from typing import Any

import pyarrow as pa

from alignlib.errors import InputError
from alignlib.formats.files import parse_table, read_versioned, table_bytes, write_json
from alignlib.storage.files import write_bytes
from alignlib.storage.paths import AnyPath

MODEL_FILE = "model.json"
_FORMAT, _VERSION = "alignlib model", 2


def write_model(folder: AnyPath, values: dict[str, Any], tables: dict[str, pa.Table]) -> None:
    checksums = {}
    for name, table in tables.items():
        data = table_bytes(table, use_dictionary=False)
        write_bytes(folder / f"{name}.parquet", data)
        checksums[name] = _file_checksum(data)
    manifest = {"format": _FORMAT, "version": _VERSION, **values, "tables": checksums}
    write_json(folder / MODEL_FILE, {**manifest, "checksum": _checksum(manifest)})


def read_model(folder: AnyPath) -> tuple[dict[str, Any], dict[str, pa.Table]]:
    """Kernels index arrays unchecked, so nothing is returned that fails its checksum."""
    if not (folder / MODEL_FILE).is_file():
        raise InputError(f"{folder}: not a model folder (it has no {MODEL_FILE})")
    values = read_versioned(folder / MODEL_FILE, _FORMAT, _VERSION)
    if values.pop("checksum", None) != _checksum(values):
        raise InputError(f"{folder / MODEL_FILE}: damaged or edited (its checksum does not match)")
    tables = {}
    for name, checksum in values["tables"].items():
        file = folder / f"{name}.parquet"
        if not file.is_file():
            raise InputError(f"{file}: missing, so the model is damaged")
        if _file_checksum(data := file.read_bytes()) != checksum:
            raise InputError(f"{file}: damaged (its checksum does not match {MODEL_FILE})")
        tables[name] = parse_table(data)
    return values, tables


def _file_checksum(data: bytes) -> str:
    return hashlib.sha256(hashlib.sha256(data).digest()).hexdigest()


def _checksum(manifest: dict[str, Any]) -> str:
    return hashlib.sha256(json.dumps(manifest, sort_keys=True).encode()).hexdigest()
