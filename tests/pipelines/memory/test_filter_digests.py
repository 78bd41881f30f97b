"""An edited Python filter is noticed, and an unedited one is known again."""

import importlib
import json
import os
import subprocess
import sys

import pytest

import alignlib
from alignlib.pipelines.memory.user_filters import UserFilters
from tests.support import ROOT

IMPORTS = """
import abc, collections, dataclasses, enum, functools, logging, operator, re, threading
import numpy as np
import pandas as pd
import rules
"""
RULES = "LIMIT = EDIT\ndef is_short(text): return len(text) < LIMIT"
# Each defines `keep`. EDIT stands for the number that is edited, here or in RULES.
FILTERS = {
    "tuple": "def keep(e, f): return not any(word in e for word in ('http', 'EDIT'))",
    "set": "def keep(e, f): return e in {'a', 'b', 'c', 'd', ('e', b'EDIT')}",
    "nested code": "def keep(e, f): return all(len(word) > EDIT for word in e.split())",
    "default": "def keep(e, f, most=[EDIT]): return len(e) < most[0]",
    "keyword default": "def keep(e, f, *, most=EDIT): return len(e) < most",
    "closure": "keep = (lambda most: lambda e, f: len(e) < most)(EDIT)",
    "partial": "keep = functools.partial(lambda e, f, most: len(e) < most, most=EDIT)",
    "attribute": "def keep(e, f): return len(e) < keep.most\nkeep.most = EDIT",
    "pattern": "P = re.compile('a{EDIT}')\ndef keep(e, f): return not P.search(e)",
    "pattern's method": "find = re.compile('a', 2 * EDIT).search\nkeep = lambda e, f: not find(e)",
    "global": "WORDS = {'x': {'a', 'b', 'c', 'EDIT'}}\ndef keep(e, f): return e in WORDS['x']",
    "ordered": "D = collections.OrderedDict(a=EDIT)\ndef keep(e, f): return D[e]",
    "array": "A = np.arange(5000.0)\nA[2500] = EDIT\ndef keep(e, f): return np.any(A == len(e))",
    "frame": "T = pd.DataFrame({'a': ['x', 'EDIT']})\ndef keep(e, f): return e in T.a.values",
    "query": "N = EDIT\ndef keep(e, f): return len(pd.DataFrame({'n': [9]}).query('n < @N'))",
    "helper": "def odd(n): return n > EDIT and odd(n - 2)\ndef keep(e, f): return odd(len(e))",
    "cached helper": "@functools.cache\ndef most(): return EDIT\ndef keep(e, f): return most()",
    "decorated": """
def logged(function):
    return functools.wraps(function)(lambda *pair: LOG.debug('x') or function(*pair))
LOG = logging.getLogger('filters')
@logged
def keep(e, f): return len(e) < EDIT""",
    "module": "def keep(e, f): return rules.is_short(e)",
    "whole module": "def keep(e, f): return getattr(rules, 'is_short')(e)",
    "inner import": "def keep(e, f):\n import json\n from rules import LIMIT\n return LIMIT",
    "object": """
@dataclasses.dataclass(frozen=True, slots=True)
class Word:
    text: str
class Keep(abc.ABC):
    def __init__(self):
        self.words = {Word('a'), Word('b'), Word('c'), Word('EDIT')}
        self.lock, self.itself = threading.Lock(), self
    def __call__(self, e, f): return Word(e) not in self.words
keep = Keep()""",
    "bound method": """
class Rule(collections.namedtuple('Rule', 'most')):
    def keep(self, e, f): return len(e) < self.most
keep = Rule(EDIT).keep""",
    "inherited property": """
class Base:
    @property
    def most(self): return EDIT
class Keep(Base):
    @functools.cached_property
    def least(self): return 0
    @staticmethod
    def size(e): return len(e)
    def __call__(self, e, f): return self.least < self.size(e) < super().most
keep = Keep()""",
    "enum": "class Most(enum.Enum):\n A = EDIT\ndef keep(e, f): return len(e) < Most.A.value",
}
DESCRIBING = """
import json, runpy, sys
from alignlib.pipelines.memory.user_filters import UserFilters
print(json.dumps([UserFilters(runpy.run_path(f)["keep"]).describe() for f in sys.argv[1:]]))
"""


def described(folder, number, seed):
    """Each filter's description in a new process. The seed changes hashes, names and lines."""
    (folder / "rules.py").write_text(RULES.replace("EDIT", str(number)))
    files = [folder / f"filter_{seed}_{k}.py" for k in range(len(FILTERS))]
    for file, code in zip(files, FILTERS.values(), strict=True):
        file.write_text("\n" * seed + IMPORTS + code.replace("EDIT", str(number)))
    environment = os.environ | {"PYTHONHASHSEED": str(seed), "PYTHONPATH": str(ROOT)}
    command = sys.executable, "-c", DESCRIBING, *files
    output = subprocess.check_output(command, cwd=folder, env=environment)
    return dict(zip(FILTERS, json.loads(output), strict=True))


@pytest.fixture(scope="module")
def descriptions(tmp_path_factory):
    runs = {"first": (1, 1), "again": (1, 2), "edited": (4, 1)}
    return {name: described(tmp_path_factory.mktemp(name), *run) for name, run in runs.items()}


@pytest.mark.parametrize("name", FILTERS)
def test_only_an_edit_changes_the_description(descriptions, name):
    assert descriptions["first"][name] == descriptions["again"][name]
    assert descriptions["first"][name] != descriptions["edited"][name]


@pytest.mark.parametrize(
    "keep", [lambda e, _, words=(k for k in "ab"): e in words, lambda e, _: eval(e)]
)
def test_what_cannot_be_described_counts_as_changed(keep, caplog):
    filters = UserFilters(keep)
    assert filters.describe() == filters.describe() != UserFilters(keep).describe()
    assert "counts it as new" in caplog.text


def test_an_edited_filter_does_not_get_the_old_run(corpus, tmp_path):
    pairs = list(zip(corpus.source[:10], corpus.target, strict=False))

    def units(keep):
        options = {"filters": [keep], "glossary": False, "min_score": 0}
        return alignlib.build_memory(pairs, tmp_path, **options)["units"]

    for _ in range(2):
        assert units(lambda e, _: not any(word in e for word in ("http", "www"))) == 10
    with pytest.raises(alignlib.InputError, match="different filters"):
        units(lambda e, _: not any(word in e for word in ("http", " ")))


def test_a_module_that_is_imported_by_its_name_counts_as_edited(caplog):
    def keep(source, target):
        return importlib.import_module("rules").is_short(source)

    assert UserFilters([keep]).describe() != UserFilters([keep]).describe()
    assert "it calls import_module" in caplog.text


def test_a_filter_that_is_named_ok_rejects_too():
    def ok(source, target):
        return source != target

    assert UserFilters([ok]).reason("a", "a") == "not ok"
