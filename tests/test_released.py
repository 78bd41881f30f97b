"""What a release has promised stays: its commands, flags and public names."""

import inspect
import json
from dataclasses import fields

import pytest

import alignlib
from alignlib import registries
from alignlib.cli.config import _commands
from alignlib.cli.parser import build_parser
from tests.support import ROOT

RELEASED = json.loads((ROOT / "tests" / "stored" / "flags.json").read_text())


@pytest.mark.parametrize("command", RELEASED)
def test_the_flags(command):
    actions = dict(_commands(build_parser()))[command]._actions
    now = {name: action for action in actions for name in action.option_strings or [action.dest]}
    for names, was in RELEASED[command].items():
        for action in map(now.__getitem__, names.split()):
            assert (action.dest, action.nargs) == (was["dest"], was.get("nargs")), names
            assert not action.choices or set(was["choices"]) <= set(action.choices), names
    required = {flag["dest"] for flag in RELEASED[command].values() if flag.get("required")}
    assert {action.dest for action in actions if action.required} <= required


@pytest.mark.parametrize(
    ("function", "names"),
    [
        (alignlib.train, "source target dictionary scratch options"),
        (alignlib.load, "folder"),
        (alignlib.Model.save, "self folder overwrite"),
        (alignlib.Model.align, "self source target options"),
        (alignlib.Model.align_table, "self table options"),
        (alignlib.Model.align_dataframe, "self frame options"),
        (alignlib.Model.hmm_distributions, "self size"),
        (alignlib.SbiAligner, "dictionary phrases weights cache source_lang target_lang options"),
        (alignlib.SbiAligner.align, "self source target options"),
        (alignlib.Alignment.words, "self"),
    ],
)
def test_the_arguments(function, names):
    now = inspect.signature(function).parameters
    assert [name for name in now if name in names.split()] == names.split()
    assert all(
        parameter.default is not parameter.empty
        for name, parameter in now.items()
        if name not in names
    )


def test_the_other_names():
    assert alignlib.Link._fields == ("source", "target", "probability", "sure")
    assert [field.name for field in fields(alignlib.Alignment)][:8] == [
        *("source_tokens", "target_tokens", "source_offsets", "target_offsets"),
        *("links", "score", "status", "segments"),
    ]
    assert issubclass(alignlib.InputError, ValueError)
    assert issubclass(alignlib.SourceError, RuntimeError)
    assert alignlib.__version__


def test_every_registered_name_loads_and_no_other_does():
    found = [value for value in vars(registries).values() if isinstance(value, registries.Registry)]
    assert len(found) >= 6
    for registry in found:
        assert all(registered for _, registered in registry.items())
        with pytest.raises(alignlib.InputError, match=registry.names[0]):
            registry["no such thing"]
