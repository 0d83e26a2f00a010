"""Values really go when the memory configurations say so."""

import weakref

from hypothesis import given

from pikos.fixpoint.equations import Equations, Step
from pikos.fixpoint.parallel.engine import ParallelEngine
from pikos.fixpoint.parallel.host import Host
from pikos.fixpoint.policy import Policy
from pikos.fixpoint.schedule import Schedule
from pikos.fixpoint.sequential import SequentialEngine
from pikos.order import memory_configuration
from tests.order.graphs import successor_lists, to_networkx

POLICY = Policy(1, 1, 1)


class Value:
    def __init__(self, level, source=None, target=None):
        self.level = level
        self.source = source
        self.target = target


class Tracked(Equations):
    """Notes which outputs and held values are alive, apart from the input, as each node starts."""

    def __init__(self, successors):
        self.successors = successors
        self.alive = weakref.WeakSet()
        self.snapshots = []

    def transfer(self, node, pre):
        alive = [(value.source, value.target) for value in self.alive if value is not pre]
        self.snapshots.append((node, alive))
        level = min(pre.level + 1, 4)
        values = [Value(level, node, target) for target in [*self.successors[node], "check"]]
        self.alive.update(values)
        return Step(values[:-1], values[-1])

    def join(self, left, right):
        return Value(max(left.level, right.level))

    def includes(self, larger, smaller):
        return larger.level >= smaller.level

    def widen(self, head, old, new, count):
        return Value(9)

    def narrow(self, head, old, new):
        return Value(new.level)

    def check(self, node, held):
        pass


def snapshots(engine, schedule):
    equations = Tracked(schedule.successors)
    engine.solve(schedule, equations, Value(0))
    assert not equations.alive
    return equations.snapshots


@given(successor_lists())
def test_on_the_wto_nothing_outlives_its_configured_place(successors):
    schedule = Schedule(successors)
    memory = memory_configuration(to_networkx(successors))
    wto = schedule.wto
    for node, alive in snapshots(SequentialEngine(POLICY, False), schedule):
        for source, target in alive:
            place = memory.check_at(source) if target == "check" else memory.free_post_at(source)
            assert wto.position[source] < wto.position[node] < wto.end[place]


@given(successor_lists())
def test_on_the_wpo_nothing_outlives_its_reader(successors):
    schedule = Schedule(successors)
    done = set()
    for node, alive in snapshots(ParallelEngine(POLICY, False, 1, Host()), schedule):
        for source, target in alive:
            assert not schedule.wto.holds(node, source), "left by an earlier round"
            if schedule.depth[node] == 0:
                assert target != "check" and target not in done
        done.add(node)


def test_keep_holds_everything_to_the_end():
    schedule = Schedule([[1], [2], [3], []])
    for engine in SequentialEngine(POLICY, True), ParallelEngine(POLICY, True, 1, Host()):
        assert [len(alive) for _, alive in snapshots(engine, schedule)] == [0, 1, 3, 5]
