"""The guard ends an analysis that cannot be interrupted."""

import ctypes
import os
import signal

import pytest

from pikos.driver import analysis, running
from pikos.options import STATUSES, Options
from pikos.runtime.guard import Guard
from pikos.runtime.limits import Supervisor

DEFAULT = Options()
PROGRAM = "int main(int count) { return 1 / (count - 1); }"


def hang():
    """It keeps the interpreter lock, as compiled code does."""
    while True:
        ctypes.PyDLL(None).pause()


def guarded(work, **limits):
    guard = Guard(Supervisor(DEFAULT._replace(**limits)), work)
    return guard.run(), guard.supervisor.reason


def analysed(folder, **options):
    (folder / "main.c").write_text(PROGRAM)
    paths = [str(folder / "main.c")]
    return running.analyse_files(paths, [], DEFAULT._replace(**options), frozenset(STATUSES))


def test_a_result_comes_back_whole():
    assert guarded(lambda keep: "x" * 3_000_000, timeout=1000) == ("x" * 3_000_000, "")


def test_a_failure_is_raised():
    with pytest.raises(ZeroDivisionError):
        guarded(lambda keep: 1 / 0)


def test_the_latest_result_survives_the_time_limit():
    result, reason = guarded(lambda keep: (keep(1), keep(2), hang()), timeout=0.5)
    assert (result, "time limit" in reason) == (2, True)


def test_memory_is_watched_from_outside():
    limit = (Supervisor(DEFAULT).gauge.recent_bytes() >> 20) + 20
    result, reason = guarded(lambda keep: (b"x" * (limit << 20), hang()), memory_limit=limit)
    assert (result, "memory limit" in reason) == (None, True)


def test_a_crash_is_a_reason_too():
    assert "signal 15" in guarded(lambda keep: os.kill(os.getpid(), signal.SIGTERM))[1]


def test_a_pass_that_ended_is_reported_if_a_later_one_hangs(tmp_path, monkeypatch):
    def refined(base, functions, solve):
        base.inliner.stopping.before_more()
        hang()

    monkeypatch.setattr(analysis, "refined", refined)
    result = analysed(tmp_path, timeout=3)
    assert (result.complete, result.summary.warning) == (False, 1)
    assert result.summary.safe > 0 and "The result is sound" in result.notes[0]


def test_a_run_that_passed_its_memory_limit_is_not_complete(tmp_path, monkeypatch):
    monkeypatch.setattr(running.PeakMemory, "finish", lambda self: 100_001 << 20)
    result = analysed(tmp_path, memory_limit=100_000)
    assert not result.complete and "memory limit" in result.notes[0]
