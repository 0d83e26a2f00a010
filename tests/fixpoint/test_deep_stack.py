import signal
import subprocess
import sys
import threading
import time

import pytest

from pikos.fixpoint.deep_stack import checkpoint, run_with_deep_stack, shielded
from pikos.fixpoint.equations import Equations, Step
from pikos.fixpoint.parallel.engine import ParallelEngine
from pikos.fixpoint.parallel.host import Host
from pikos.fixpoint.policy import Policy
from pikos.fixpoint.schedule import Schedule
from pikos.fixpoint.sequential import SequentialEngine


class Countdown(Equations):
    def __init__(self, engine):
        self.engine = engine
        self.schedule = Schedule([[]])
        self.checks = 0

    def transfer(self, node, pre):
        if pre > 0:
            self.engine.solve(self.schedule, self, pre - 1)
        return Step([], pre)

    def check(self, node, held):
        self.checks += 1


@pytest.mark.parametrize("jobs", [0, 1, 2])
def test_solves_nest_deeply(jobs):
    policy = Policy(0, 1, 0)
    engine = (
        ParallelEngine(policy, False, jobs, Host()) if jobs else SequentialEngine(policy, False)
    )
    equations = Countdown(engine)
    limit = sys.getrecursionlimit()
    run_with_deep_stack(lambda: engine.solve(equations.schedule, equations, 10_000))
    assert equations.checks == 10_001
    assert sys.getrecursionlimit() == limit


def test_results_and_exceptions_reach_the_caller():
    assert run_with_deep_stack(lambda: 7) == 7
    with pytest.raises(KeyError):
        run_with_deep_stack(lambda: {}["missing"])


def test_ctrl_c_unwinds_the_function():
    script = """
import signal
from pikos.fixpoint.deep_stack import checkpoint, run_with_deep_stack
def spin():
    try:
        print("spinning", flush=True)
        while True:
            checkpoint()
    finally:
        print("unwound")
signal.signal(signal.SIGINT, signal.default_int_handler)
try:
    run_with_deep_stack(spin)
except KeyboardInterrupt:
    print("interrupted")
"""
    with subprocess.Popen([sys.executable, "-P", "-c", script], stdout=subprocess.PIPE) as process:
        assert process.stdout.readline() == b"spinning\n"
        process.send_signal(signal.SIGINT)
        assert process.communicate(timeout=60)[0].split() == [b"unwound", b"interrupted"]


def test_a_named_exception_waits_for_the_end_of_a_shield():
    asked, entered = threading.Event(), threading.Event()
    steps = []

    def work():
        with shielded():
            entered.set()
            asked.wait()
            for _ in range(20):
                time.sleep(0.001)
            steps.append("whole")
        while True:
            checkpoint()

    def attend():
        if asked.is_set() or not entered.is_set():
            return None
        asked.set()
        return ZeroDivisionError

    with pytest.raises(ZeroDivisionError):
        run_with_deep_stack(work, attend)
    assert steps == ["whole"]
