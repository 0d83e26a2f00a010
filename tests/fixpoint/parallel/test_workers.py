"""The parallel engine with real processes."""

import contextlib
import random
import subprocess
import sys
import threading
import time
from pathlib import Path

import psutil
import pytest

from pikos.fixpoint.parallel.engine import ParallelEngine
from pikos.fixpoint.policy import Policy
from pikos.fixpoint.schedule import Schedule
from pikos.fixpoint.sequential import SequentialEngine
from pikos.fixpoint.timeline import ACTIVITIES, Timeline
from tests.fixpoint.toy import START, Toy, ToyHost, solve_with

POLICY = Policy(1, 1, 2)
# A loop around a switch whose cases are a diamond, an inner loop, and two plain nodes.
EVENT_LOOP = [[1], [2, 6, 8, 9, 11], [3, 4], [5], [5], [10], [7], [6, 10], [10], [10], [1], []]


def random_graph(seed):
    chance = random.Random(seed)
    size = chance.randint(4, 14)
    successors = []
    for node in range(size):
        onward = range(node + 1, min(size, node + 6))
        targets = chance.sample(onward, min(len(onward), chance.randint(1, 3)))
        if chance.random() < 0.25:
            targets.append(chance.randint(max(0, node - 5), node))
        successors.append(targets)
    return successors


def expected(successors, seed, calls=0):
    return solve_with(SequentialEngine(POLICY, False), successors, seed, calls)


def children():
    """Under spawn, `multiprocess` keeps one helper of its own until the interpreter exits."""
    found = psutil.Process().children(recursive=True)
    return {child for child in found if "resource_tracker" not in " ".join(child.cmdline())}


@contextlib.contextmanager
def parallel(host, jobs=2, keep=False, eager=True, **options):
    before = children(), threading.active_count()
    host.engine = ParallelEngine(POLICY, keep, jobs, host, eager, **options)
    try:
        yield host
    finally:
        host.engine.close()
    assert (children(), threading.active_count()) == before


@pytest.mark.parametrize(
    "options",
    [
        {"jobs": 2},
        {"jobs": 5},
        {"jobs": 3, "keep": True},
        {"jobs": 3, "path_based": False},
        {"jobs": 2, "start_method": "spawn"},
    ],
    ids=str,
)
def test_workers_give_the_wtos_fixpoint(options):
    with parallel(ToyHost(), **options) as host:
        for seed in range(60):
            graph, calls = random_graph(seed), seed % 3
            assert host.run(graph, seed, calls) == expected(graph, seed, calls)
    assert host.engine.delegated_tasks >= 10
    assert host.engine.worker_losses == 0


@pytest.mark.parametrize("keep", [False, True])
def test_a_wide_join_is_the_same_wherever_its_halves_are_done(keep):
    """Some cases are loops, and all lead both back to the head and to a node after the loop."""
    cases = list(range(2, 72))
    graph = [[1], cases, *[[1, 72, *[case] * (case % 5 == 0)] for case in cases], []]
    with parallel(ToyHost(), jobs=3, keep=keep) as host:
        for seed in range(12):
            assert host.run(graph, seed) == expected(graph, seed)
    assert host.engine.delegated_tasks >= 10


@pytest.mark.parametrize(("keep", "trouble"), [(False, None), (True, None), (False, "die")])
def test_spare_work_fills_a_solve_that_has_nothing_to_share(keep, trouble):
    chain = [[node + 1] for node in range(40)] + [[]]
    with parallel(ToyHost(trouble), keep=keep) as host:
        spare = [Toy(host, random_graph(seed), seed, 1) for seed in range(8)]
        offers = iter([(Schedule(toy.successors), toy, START) for toy in spare])
        host.engine.offer_spare_work(lambda: next(offers, None))
        assert host.run(chain, 1) == expected(chain, 1)
        host.engine.finish_spare_work()
        left = list(offers)
        for offer in left:
            host.engine.solve(*offer)
    assert len(left) < len(spare) and host.engine.delegated_tasks > 0
    assert [toy.checked for toy in spare] == [expected(random_graph(at), at, 1) for at in range(8)]


def test_the_timeline_has_every_process():
    timeline = Timeline(2)
    with parallel(ToyHost(), timeline=timeline) as host:
        host.run(EVENT_LOOP, 1, calls=1)
    for process in timeline.slices():
        totals = dict(zip(ACTIVITIES, map(sum, zip(*process, strict=True)), strict=True))
        assert totals["working"] > 0
        assert totals["packing"] > 0


def test_messages_larger_than_a_pipe_do_not_deadlock():
    with parallel(ToyHost(padding=3 << 20), jobs=4) as host:
        assert host.run(EVENT_LOOP, 1, calls=1) == expected(EVENT_LOOP, 1, calls=1)
    assert host.engine.delegated_tasks > 0


@pytest.mark.parametrize("jobs", [2, 4])
def test_the_root_redoes_the_work_of_killed_workers(jobs):
    with parallel(ToyHost("die"), jobs) as host:
        for seed in range(6):
            assert host.run(EVENT_LOOP, seed, calls=1) == expected(EVENT_LOOP, seed, calls=1)
    assert host.engine.worker_losses == 3


def test_a_worker_killed_at_any_moment_changes_nothing():
    others = children()
    with parallel(ToyHost(padding=2 << 20), jobs=3) as host:
        host.run([[]], 0)
        killer = threading.Timer(0.03, (children() - others).pop().kill)
        killer.start()
        while host.engine.worker_losses == 0:
            assert host.run(EVENT_LOOP, 1, calls=1) == expected(EVENT_LOOP, 1, calls=1)
        killer.join()
        assert host.run(EVENT_LOOP, 2, calls=1) == expected(EVENT_LOOP, 2, calls=1)


def test_an_exception_in_a_worker_surfaces_and_the_engine_stays_usable():
    with parallel(ToyHost("raise"), jobs=3) as host:
        with pytest.raises(ZeroDivisionError, match="in a worker") as raised:
            host.run(EVENT_LOOP, 1, calls=1)
        assert "on_transfer" in raised.value.__notes__[0]
        host.trouble = None
        assert host.run(EVENT_LOOP, 1) == expected(EVENT_LOOP, 1)


def test_a_task_that_cannot_be_packed_is_an_error():
    class Unpackable(Toy):
        def pack_task(self, inputs, peer):
            return object()

    with parallel(ToyHost()) as host, pytest.raises(ValueError, match="unmarshallable"):
        host.engine.solve(Schedule(EVENT_LOOP), Unpackable(host, EVENT_LOOP, 1), START)


def test_workers_ignore_ctrl_c():
    with parallel(ToyHost("interrupt")) as host:
        assert host.run(EVENT_LOOP, 1) == expected(EVENT_LOOP, 1)
    assert host.engine.delegated_tasks > 0
    assert host.engine.worker_losses == 0


def test_a_graph_without_parallel_work_starts_no_process():
    before = children()
    chain = [[node + 1] for node in range(50)] + [[]]
    with parallel(ToyHost(), eager=False) as host:
        assert host.run(chain, 1, calls=1) == expected(chain, 1, calls=1)
        assert children() == before


def test_idle_workers_end():
    with parallel(ToyHost()) as host:
        before = children()
        assert host.run(EVENT_LOOP, 1) == expected(EVENT_LOOP, 1)
        assert children() > before
        host.engine.eager = False
        for _ in range(600):
            time.sleep(0.1)
            host.run([[1], []], 1)
            if children() == before:
                break
        assert (children(), host.engine.worker_losses) == (before, 0)
        host.engine.eager = True
        assert host.run(EVENT_LOOP, 2) == expected(EVENT_LOOP, 2)
        assert children() > before


def test_workers_exit_when_the_root_is_killed():
    script = f"""
import sys
sys.path.append({str(Path(__file__).parents[3])!r})
from pikos.fixpoint.parallel.engine import ParallelEngine
from pikos.fixpoint.policy import Policy
from tests.fixpoint.toy import ToyHost
host = ToyHost()
host.engine = ParallelEngine(Policy(1, 1, 1), False, 3, host, eager=True)
host.run([[]], 0)
print("started", flush=True)
input()
"""
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "-P", "-c", script], **pipes) as root:
        assert root.stdout.readline() == b"started\n"
        assert len(psutil.Process(root.pid).children()) == 2
        root.kill()
        # The workers share this pipe, so it ends only when they have all gone.
        assert root.communicate(timeout=60)[0] == b""
