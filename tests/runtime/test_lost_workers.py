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
from pikos.fixpoint.parallel.tasks import RESULT, TASK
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
    """Otherwise a loss could push a program over its budget."""
    source = tmp_path / "events.c"
    source.write_text(event_loop(12, seed=3))  # a task then has handlers to hand back
    text = read_program([source], ["-w"])
    counts = []
    solve = analysis.solve_analysis

    def counted(own, engine):
        found = solve(own, engine)
        counts.append(own.inliner.meter.distinct_steps)
        return found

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
    monkeypatch.setattr(analysis, "solve_analysis", counted)
    analyse(text, solver="wto")
    while not killer.deaths[0] and len(counts) < 30:  # the schedule decides who employs whom
        supervisor = KillsItsEmployer(NEVER)
        analyse(text, supervisor, EAGER, jobs=2)
    assert set(counts) == {counts[0]}
