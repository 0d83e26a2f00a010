"""No fault that an interrupt causes lacks an alarm on its line."""

import sys

from scripts.oracle.interrupts import generate, try_seed


def test_a_seed_gives_one_program():
    assert generate(7) == generate(7) != generate(8)


def test_each_fault_has_an_alarm(oracle):
    pikos = [sys.executable, "-P", "-m", "pikos"]
    results = [try_seed(oracle.tools.frontend, pikos, seed) for seed in range(9)]
    assert sum(faults for faults, _ in results) > 0
    assert [failure for _, failures in results for failure in failures] == []
