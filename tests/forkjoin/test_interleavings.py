"""The results equal those of running every interleaving."""

import os
from functools import reduce
from math import gcd, lcm

import pytest

from pikos.forkjoin import (
    CLOBBERED,
    INITIAL,
    Action,
    Expression,
    Lattice,
    Transfer,
    available_expressions,
    copy_constants,
    live_variables,
    reaching_definitions,
    solve,
)
from tests.forkjoin.interleavings import agrees, random_graph

PROGRAMS = int(os.environ.get("PIKOS_FORKJOIN_PROGRAMS", "100"))
DIVISORS = Lattice(1, 36, lcm, gcd)  # distributive, and no bit vector
VARIABLES = "xyl"
LOCAL = "l"
EXPRESSIONS = [Expression(name, frozenset(name)) for name in ("x", "xy", "l", "ly")]


def random_action(chance):
    def some(share):
        return frozenset(each for each in VARIABLES if chance.random() < share)

    computes = tuple(each for each in EXPRESSIONS if chance.random() < 0.35)
    constant = chance.choice([None, 0, 1, 1, 1])
    return Action(some(0.1), computes, some(0.3), some(0.05), some(0.03), constant)


def for_each_program(label, checker):
    settled = 0
    for seed in range(PROGRAMS):
        graph = random_graph(seed, label)
        settled += agrees(graph, checker(graph))
    print(f"{settled} of {PROGRAMS} equal; the rest are too large to enumerate")
    assert settled >= 0.9 * PROGRAMS


@pytest.mark.parametrize("backward", [False, True])
def test_any_distributive_lattice(backward):
    def label(chance):
        return Transfer(
            chance.choice([1, 2, 4, 6, 9, 12, 18, 36]), chance.choice([1, 1, 2, 3, 4, 9])
        )

    def checker(graph):
        solution = solve(graph, DIVISORS, lambda edge: edge.label, 12, backward=backward)
        claimed = {p: solution.value(p) for p in range(len(graph.owners)) if solution.reaches(p)}

        def step(value, edge, _):
            return [lcm(gcd(edge.label.keep, value), edge.label.add)]

        def check(machine):
            found = machine.values(12, step, backward=backward, unfinished=1)
            joined = {point: reduce(lcm, values) for point, values in found.items()}
            assert all(claimed[point] % value == 0 for point, value in joined.items())
            return joined == claimed

        return check

    for_each_program(label, checker)


def compare(analyse, subjects, is_local, run, fact_of, weakens):
    """`run` gives the values of one subject, which `fact_of` turns into a fact or None."""

    def checker(graph):
        facts = analyse(graph)
        claimed = {p: at for p in range(len(graph.owners)) if (at := facts.at(p)) is not None}

        def check(machine):
            is_equal = True
            for subject in subjects:
                found = {}
                for frame in machine.frames if is_local(subject) else [None]:
                    for point, values in run(machine, subject, frame).items():
                        found.setdefault(point, set()).update(values)
                is_equal &= found.keys() == claimed.keys()
                for point, values in found.items():
                    claim, truth = claimed[point].get(subject), fact_of(values)
                    if isinstance(claim, tuple):
                        claim = set(claim)
                    assert claim == truth or weakens(claim, truth)
                    is_equal &= claim == truth
            return is_equal

        return check

    for_each_program(random_action, checker)


def last_write(variable, frame, written, clobbered):
    def step(value, edge, place):
        action = edge.label
        if frame not in (None, place):
            return [value]
        values = [written(edge) if variable in action.writes else value]
        values += [written(edge)] * (variable in action.may_write)
        return values + [clobbered] * (variable in action.clobbers)

    return step


def test_reaching_definitions():
    class EveryVariable:
        """A variable that no step mentions has no fact, and its initial value."""

        def __init__(self, graph):
            self.facts = reaching_definitions(graph, local=LOCAL)

        def at(self, point):
            facts = self.facts.at(point)
            return None if facts is None else dict.fromkeys(VARIABLES, (INITIAL,)) | facts

    def run(machine, variable, frame):
        step = last_write(variable, frame, lambda edge: edge, CLOBBERED)
        return machine.values(INITIAL, step, frame)

    compare(EveryVariable, VARIABLES, LOCAL.__eq__, run, set, set.issuperset)


def test_copy_constants():
    def run(machine, variable, frame):
        step = last_write(variable, frame, lambda edge: edge.label.constant, None)
        return machine.values(1 if variable == "x" else None, step, frame)

    compare(
        lambda graph: copy_constants(graph, local=LOCAL, initial={"x": 1}),
        VARIABLES,
        LOCAL.__eq__,
        run,
        lambda values: next(iter(values)) if len(values) == 1 else None,
        lambda claim, _: claim is None,
    )


def test_live_variables():
    def run(machine, variable, frame):
        def step(is_live, edge, place):
            action = edge.label
            if frame not in (None, place):
                return [is_live]
            is_read = variable in action.reads.union(*(e.variables for e in action.computes))
            return [is_read or (is_live and variable not in action.writes)]

        return machine.values(variable == "y", step, frame, backward=True, unfinished=False)

    compare(
        lambda graph: live_variables(graph, local=LOCAL, at_exit="y"),
        VARIABLES,
        LOCAL.__eq__,
        run,
        lambda values: any(values) or None,
        lambda claim, _: claim,
    )


def test_available_expressions():
    def run(machine, expression, frame):
        def step(is_available, edge, place):
            action = edge.label
            written = action.writes | action.may_write | action.clobbers
            if frame in (None, place):
                is_available |= expression in action.computes
            else:
                written -= {LOCAL}
            return [is_available and written.isdisjoint(expression.variables)]

        return machine.values(False, step, frame)

    compare(
        lambda graph: available_expressions(graph, local=LOCAL),
        EXPRESSIONS,
        lambda expression: LOCAL in expression.variables,
        run,
        lambda values: all(values) or None,
        lambda claim, _: claim is None,
    )
