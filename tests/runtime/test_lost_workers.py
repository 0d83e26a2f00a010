"""A process that is killed at an awkward moment changes neither the rows nor the digest."""

import marshal
import mmap
import os
import signal
import struct
import threading
import time

import psutil
import pytest
from multiprocess.connection import Connection

from bench.workloads import event_loop
from pikos.driver import analysis
from pikos.driver.head_start import HeadStart
from pikos.fixpoint.parallel.tasks import RESULT, TASK
from pikos.interproc.budget import Stage
from pikos.options import Options
from pikos.runtime.limits import Supervisor
from pikos_frontend.reader import read_program
from tests.runtime.stopping import NEVER, StopAt, analyse

pytestmark = pytest.mark.skipif(not hasattr(os, "fork"), reason="the faults are inherited")

EAGER = {"eager": True}


@pytest.fixture(scope="module")
def text(tmp_path_factory):
    source = tmp_path_factory.mktemp("lost") / "events.c"
    source.write_text(event_loop(3, seed=3))
    return read_program([source], ["-w"])


@pytest.fixture(scope="module")
def expected(text):
    return analyse(text, solver="wto")[:4]


class Killer:
    def __init__(self):
        self.root = os.getpid()
        self.deaths = mmap.mmap(-1, 1)

    def is_child(self):
        return os.getpid() != self.root

    def die(self):
        self.deaths[0] = 1
        os.kill(os.getpid(), signal.SIGKILL)

    def on_sending(self, monkeypatch, wanted, is_torn):
        send = Connection.send_bytes

        def sabotaged(connection, message):
            if self.is_child() and wanted(message):
                self.deaths[0] = 1  # now, since the root may end us once it has the message
                whole = struct.pack("!i", len(message)) + message
                os.write(connection.fileno(), whole[: len(whole) // 2] if is_torn else whole)
                self.die()
            send(connection, message)

        monkeypatch.setattr(Connection, "send_bytes", sabotaged)

    def at_poll(self, number):
        killer = self

        class Dying(StopAt):
            def poll(self):
                if killer.is_child() and self.polls == number:
                    killer.die()
                return super().poll()

        return Dying(NEVER, is_counted=lambda supervisor: killer.is_child())


@pytest.fixture
def killer():
    killer = Killer()
    yield killer
    assert killer.deaths[0] > 0


@pytest.mark.parametrize("poll", [1, 30])
def test_a_worker_dies_at_work(text, expected, killer, poll):
    assert analyse(text, killer.at_poll(poll), EAGER, jobs=3)[:4] == expected


@pytest.mark.parametrize("is_torn", [True, False], ids=["during", "after"])
@pytest.mark.parametrize("kind", [RESULT, TASK], ids=["answering", "handing work on"])
def test_a_worker_dies_over_a_message(text, expected, killer, monkeypatch, kind, is_torn):
    killer.on_sending(monkeypatch, lambda message: marshal.loads(message)[0] == kind, is_torn)
    assert analyse(text, None, EAGER, jobs=4)[:4] == expected


def test_work_that_is_done_twice_is_counted_once(tmp_path, killer, monkeypatch):
    """Otherwise a loss could push a program over the budget of the exact stage."""
    source = tmp_path / "events.c"
    source.write_text(event_loop(12, seed=3))  # a task then has handlers to hand back
    text = read_program([source], ["-w"])
    counts = []
    solve = analysis.analyse_entry_points

    def counted(inliner, functions):
        findings = solve(inliner, functions)
        counts.append((inliner.meter.steps, inliner.meter.distinct_steps))
        return findings

    class KillsItsEmployer(StopAt):
        """The root, in the middle of a call that it analyses for the worker."""

        depth_of_task = None

        def poll(self):
            if killer.is_child() and not killer.deaths[0]:
                time.sleep(0.001)  # so that the root runs out of work first
            is_in_call = self.depth_of_task is not None and len(self.calls) > self.depth_of_task
            if is_in_call and not killer.is_child() and not killer.deaths[0]:
                killer.deaths[0] = 1
                [worker] = set(psutil.Process().children()) - others
                [watcher] = [each for each in threading.enumerate() if each.name == "pikos-watcher"]
                worker.kill()
                watcher.join()
            return super().poll()

    def receive(connection):
        message = really_receive(connection)
        if marshal.loads(message)[0] == TASK:
            supervisor.depth_of_task = len(supervisor.calls)
        return message

    def send(connection, message):
        if marshal.loads(message)[0] == RESULT:
            supervisor.depth_of_task = None
        really_send(connection, message)

    others = set(psutil.Process().children())
    really_receive, really_send = Connection.recv_bytes, Connection.send_bytes
    monkeypatch.setattr(Connection, "recv_bytes", receive)
    monkeypatch.setattr(Connection, "send_bytes", send)
    monkeypatch.setattr(analysis, "analyse_entry_points", counted)
    analyse(text, solver="wto")
    while not killer.deaths[0] and len(counts) < 30:  # the schedule decides who employs whom
        supervisor = KillsItsEmployer(NEVER)
        analyse(text, supervisor, EAGER, jobs=2)
    assert set(counts) == {counts[0]}


@pytest.fixture
def head_start_is_needed(monkeypatch):
    class AtOnce(HeadStart):
        def __init__(self, engine, fallback):
            super().__init__(engine, fallback)
            self.start()

    stages = analysis.stages
    tiny = Stage(0, False, NEVER, True)
    monkeypatch.setattr(analysis, "stages", lambda program: [tiny, *stages(program)[1:]])
    monkeypatch.setattr(analysis, "HeadStart", AtOnce)


@pytest.mark.usefixtures("head_start_is_needed")
@pytest.mark.parametrize("moment", ["at work", "during its answer", "after its answer"])
def test_the_head_start_dies(text, killer, monkeypatch, moment):
    expected = analyse(text)[:4]
    killer.on_sending(monkeypatch, lambda message: True, moment == "during its answer")
    assert (
        analyse(text, killer.at_poll(30 if moment == "at work" else NEVER), jobs=2)[:4] == expected
    )


@pytest.mark.usefixtures("head_start_is_needed")
def test_a_stopped_head_start_hands_in_what_it_has_settled(endless):
    root = os.getpid()

    def is_deep_in_head_start(supervisor):
        return os.getpid() != root and "f9" in map(supervisor.name_of, supervisor.calls)

    # The exact stage runs over at its first step.
    outcome = analyse(endless.read_text(), StopAt(1, is_counted=is_deep_in_head_start), jobs=2)
    assert not outcome.complete
    assert {(row.check, row.status) for row in outcome.checks} >= {
        ("boa", "error"),
        ("dbz", "warning"),
    }


@pytest.mark.usefixtures("head_start_is_needed")
def test_the_root_knows_where_the_head_start_is(endless):
    root = os.getpid()

    class Waiting(Supervisor):
        def poll(self):
            while os.getpid() != root and len(self.calls) > 2 and not super().poll():
                pass
            return super().poll()

        def _measure(self, seconds):
            if self.awaits_head_start and len(self._current_calls()) > 2:
                self.stop("reached the test's limit")

    supervisor = Waiting(Options(timeout=1e9))
    supervisor.steps_per_poll = 0
    outcome = analyse(endless.read_text(), supervisor, jobs=2)
    assert outcome.notes[0].startswith("reached the test's limit while merging contexts in 'f0'")
