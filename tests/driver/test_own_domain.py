"""A user's numeric domain: the one that the manual prints."""

import importlib
import re
import sys
from pathlib import Path

import pytest

import pikos
from bench.workloads import event_loop
from pikos.driver.analysis import analyse_module
from pikos.numeric import NumericDomain
from pikos.options import STATUSES, Options
from pikos_frontend.module import Module
from pikos_frontend.reader import read_program

PAGE = Path(__file__).parents[2] / "docs" / "domains.md"
VARIANTS = """

class Configured(Signs):
    def __init__(self, cells):
        super().__init__()
        self.cells = cells

    def most_cells(self):
        return self.cells


class FailsInWorkers(Signs):
    def unpack(self, data):
        raise KeyError("lost")
"""
PROGRAM = """\
extern int __ikos_nondet_int(void);
extern void __ikos_assert(int);
int main(void) {
  int a = __ikos_nondet_int(), b = __ikos_nondet_int(), step;
  if (a < 1 || a > 10 || b < 1 || b > 10) return 0;
  if (__ikos_nondet_int()) step = a;
  else step = -b;
  while (__ikos_nondet_int()) {}
  if (step >= 0) __ikos_assert(step > 0);
  if (step >= 0) __ikos_assert(step > 1);
}
"""


@pytest.fixture
def manual(tmp_path, monkeypatch):
    code = re.search(r"```python\n(.*?)```", PAGE.read_text(encoding="utf-8"), re.DOTALL)[1]
    (tmp_path / "manual_signs.py").write_text(code + VARIANTS)
    monkeypatch.syspath_prepend(tmp_path)
    yield importlib.import_module("manual_signs")
    del sys.modules["manual_signs"]


@pytest.fixture
def program(tmp_path):
    (tmp_path / "p.c").write_text(PROGRAM)
    return tmp_path / "p.c"


@pytest.fixture(scope="module")
def events(tmp_path_factory):
    source = tmp_path_factory.mktemp("events") / "events.c"
    source.write_text(event_loop(4, seed=3))
    return read_program([source])


def solve(text, domain, jobs, **scheduling):
    options = Options(domain=domain, jobs=jobs, digest=True)
    return analyse_module(Module(text), options, frozenset(STATUSES), **scheduling)


def test_signs_prove_what_intervals_do_not(manual, program):
    def verdicts(domain):
        rows = pikos.analyze(program, domain=domain, jobs=1, precision=0).checks
        return [row.status for row in rows if row.check == "prover"]

    assert verdicts("interval") == ["warning", "warning"]
    assert verdicts(manual.Signs()) == ["safe", "warning"]


@pytest.mark.parametrize("start", ["fork", "spawn"])
def test_workers_change_nothing(manual, events, start):
    expected = solve(events, manual.Configured(8), 1)
    found = solve(events, manual.Configured(8), 2, eager=True, start_method=start)
    assert (found.checks, found.digest) == (expected.checks, expected.digest)
    assert found.delegated_tasks > 0


def test_a_fault_in_a_worker_is_named(manual, events):
    with pytest.raises(ValueError, match=r"FailsInWorkers\.unpack raised KeyError"):
        solve(events, manual.FailsInWorkers(), 2, eager=True)


def test_faulty_domains(manual, program):
    class Partial(NumericDomain):
        def assign(self, name, value):
            return self

    class Raises(manual.Signs):
        def confine(self, name, values):
            return 1 // 0

    class Forgetful(manual.Signs):
        def confine(self, name, values):
            return {}

    for domain, message in [
        (manual.Signs, r"such as Signs\(\), not the class"),
        (object(), "expected a name or a pikos.numeric.NumericDomain"),
        (Partial(), "Partial must define assume, forget, range_of"),
        (Raises(), r"Raises\.confine raised ZeroDivisionError"),
        (Forgetful(), r"Forgetful\.confine returned \{\}, not a NumericDomain or None"),
    ]:
        with pytest.raises(ValueError, match=message):
            pikos.analyze(program, domain=domain, jobs=1)
