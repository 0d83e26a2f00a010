"""The engines in one process."""

import gc
import random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from bench.orders import nested_loops
from pikos.fixpoint.counters import CounterSolve
from pikos.fixpoint.equations import Equations, Step
from pikos.fixpoint.parallel.engine import ParallelEngine
from pikos.fixpoint.parallel.host import Host
from pikos.fixpoint.parallel.regions import Region
from pikos.fixpoint.policy import Iteration, Policy
from pikos.fixpoint.schedule import Schedule
from pikos.fixpoint.sequential import SequentialEngine
from pikos.order.reference import top_down_wto
from tests.fixpoint.toy import START, Toy, ToyHost, concrete_states, solve_with
from tests.order.graphs import successor_lists, to_networkx

policies = st.builds(Policy, st.integers(0, 2), st.integers(1, 3), st.integers(0, 3))
seeds = st.integers(0, 10_000)


def engines(policy):
    for keep in (False, True):
        yield SequentialEngine(policy, keep)
        yield ParallelEngine(policy, keep, 1, Host())


def recursive_strategy(successors, seed, policy):
    """Bourdoncle's strategy, written plainly. It frees nothing."""
    toy = Toy(ToyHost(), successors, seed)
    inputs = {}
    edges = {(-1, 0): START}

    def gather(value, node, sources):
        for source in sources:
            if (other := edges.get((source, node))) is not None:
                value = other if value is None else toy.join(value, other)
        return value

    def run(node, pre):
        inputs[node] = pre
        outputs = toy.transfer(node, pre).outputs if pre else [None] * len(successors[node])
        edges.update(zip([(node, to) for to in successors[node]], outputs, strict=True))

    def flatten(item):
        return [n for part in item for n in flatten(part)] if isinstance(item, list) else [item]

    def execute(item):
        everyone = range(-1, len(successors))
        if not isinstance(item, list):
            return run(item, gather(None, item, everyone))
        head, inside = item[0], sorted(flatten(item))
        loop = Iteration(policy, toy, head, gather(None, head, sorted(set(everyone) - set(inside))))
        while True:
            run(head, loop.pre)
            for part in item[1:]:
                execute(part)
            if loop.is_exhausted() or not loop.advance(toy, gather(loop.entry, head, inside)):
                return None

    for item in top_down_wto(to_networkx(successors)):
        execute(item)
    return {node: pre for node, pre in inputs.items() if pre is not None}


@settings(max_examples=250)
@given(successor_lists(), seeds, policies)
def test_no_engine_reads_a_freed_or_stale_value(successors, seed, policy):
    expected = recursive_strategy(successors, seed, policy)
    for engine in engines(policy):
        assert solve_with(engine, successors, seed) == expected


@settings(max_examples=200)
@given(successor_lists(), seeds, policies)
def test_the_result_covers_every_concrete_state(successors, seed, policy):
    result = solve_with(SequentialEngine(policy, False), successors, seed)
    for node, number in concrete_states(successors, seed):
        assert result[node][0] <= number <= result[node][1]


@settings(max_examples=200)
@given(successor_lists(12), seeds, policies, st.booleans())
def test_shuffled_schedules_give_the_wtos_fixpoint(successors, seed, policy, keep):
    expected = solve_with(SequentialEngine(policy, keep), successors, seed)
    schedule = Schedule(successors)
    shuffler = random.Random(seed)
    for _ in range(3):
        toy = Toy(ToyHost(), successors, seed)
        solve = CounterSolve(schedule, toy, policy, keep)
        solve.begin(START)
        while solve.ready:
            solve.execute(solve.ready.pop(shuffler.randrange(len(solve.ready))))
        if keep:
            solve.store.check_all()
        else:
            assert not any(solve.store.edges) and not any(solve.store.held)
        assert toy.checked == expected


@given(successor_lists(12))
def test_a_region_is_all_that_its_start_alone_makes_ready(successors):
    schedule = Schedule(successors)
    plan = schedule.concurrent()
    for start in schedule.order:
        enclosing = schedule.parent[start]
        boundary = plan.exit_of[enclosing] if enclosing >= 0 else None
        waiting = plan.predecessor_counts.copy()
        expected = [start]
        for element in expected:
            for successor in plan.successors[element]:
                waiting[successor] -= 1
                if waiting[successor] == 0 and successor != boundary:
                    expected.append(successor)
        assert Region(schedule, [start], True).members == set(expected)


class Identity(Equations):
    def __init__(self, successors):
        self.successors = successors
        self.checked = []

    def transfer(self, node, pre):
        return Step([pre] * len(self.successors[node]), pre)

    def check(self, node, held):
        self.checked.append(node)


@pytest.mark.parametrize("engine", list(engines(Policy(1, 1, 1))))
def test_deep_nesting_needs_no_stack_and_unchanged_values_no_lattice_calls(engine):
    successors = nested_loops(10_000)
    equations = Identity(successors)
    engine.solve(Schedule(successors), equations, "value")
    assert sorted(equations.checked) == list(range(len(successors)))


@pytest.mark.parametrize("engine", list(engines(Policy(1, 1, 1))))
def test_nested_solves_leave_no_reference_cycles(engine):
    gc.collect()
    gc.disable()
    try:
        solve_with(engine, nested_loops(2), 3, calls=1)
        assert gc.collect() == 0
    finally:
        gc.enable()


def test_a_wrong_number_of_outputs_is_refused():
    with pytest.raises(ValueError, match="one output for each successor"):
        SequentialEngine(Policy(0, 1, 0), False).solve(Schedule([[1], []]), Identity([[], []]), 1)


def test_the_schedule_describes_the_nesting():
    schedule = Schedule(nested_loops(2))
    assert schedule.order == [0, 1, 2, 3, 4]
    assert schedule.heads == [True, True, False, False, False]
    assert schedule.depth == [1, 2, 2, 1, 0]
    assert schedule.parent == [-1, 0, 1, 0, -1]
