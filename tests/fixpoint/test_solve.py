"""The public API."""

import math
import os
import subprocess
import sys
import time

import networkx as nx
import pytest

from pikos.fixpoint import solve
from tests.fixpoint.warrowing import lattices
from tests.fixpoint.warrowing.lattices import Sets


class Intervals(lattices.Intervals):
    def narrow(self, old, new):
        return new


def count_to_ten(**options):
    def transfer(node, value):
        return (value[0] + 1, value[1] + 1) if node == "body" else value

    def branch(source, target, value):
        low, high = value
        if target == "body":
            return (low, min(high, 9)) if low <= 9 else None
        if target == "end":
            return (max(low, 10), high) if high >= 10 else None
        return value

    graph = nx.DiGraph([("dead", "end"), ("test", "body"), ("body", "test"), ("test", "end")])
    options = {"entry": "test", "start": (0, 0), "edge_transfer": branch, **options}
    return solve(graph, Intervals(), transfer, **options)


@pytest.mark.parametrize("memory", ["optimal", "keep"])
@pytest.mark.parametrize("solver", ["wpo", "wto"])
def test_a_counting_loop_is_widened_and_narrowed(solver, memory):
    result = count_to_ten(solver=solver, memory=memory)
    assert result == {"test": (0, 10), "body": (0, 9), "end": (10, 10)}


def test_narrowing_can_be_turned_off():
    assert count_to_ten(narrowing_iterations=0)["end"] == (10, math.inf)


def test_a_check_replaces_each_value_by_its_answer():
    result = count_to_ten(check=lambda node, value: value[1] < 10)
    assert result == {"test": False, "body": True, "end": False}


@pytest.mark.parametrize(
    "options", [{"solver": "sw"}, {"memory": "all"}, {"jobs": 0}, {"entry": "x"}, {"entry": None}]
)
def test_bad_options_are_named(options):
    with pytest.raises(ValueError, match=next(iter(options))):
        count_to_ten(**options)


def test_slow_work_reaches_a_worker_unprompted():
    def transfer(node, value):
        time.sleep(0.02)
        return value | {os.getpid()}

    graph = nx.DiGraph([edge for case in range(40) for edge in [("in", case), (case, "out")]])
    result = solve(graph, Sets(), transfer, entry="in", start=frozenset(), jobs=2)
    assert len(result) == 42
    assert len(result["out"]) == 2


def test_importing_loads_nothing_slow():
    script = """
import sys
from pikos.fixpoint import *
from pikos.order import *
slow = {"networkx", "multiprocess", "psutil", "dataclasses", "inspect", "pickle", "pikos_frontend"}
print(slow & set(sys.modules))
"""
    assert subprocess.check_output([sys.executable, "-P", "-c", script], text=True) == "set()\n"
