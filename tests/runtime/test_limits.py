"""The limits with real clocks and real memory. No test depends on how long anything takes."""

import json
import os
import subprocess
import sys
import threading

import psutil
import pytest

import pikos
from pikos.cli.main import main
from pikos.driver.analysis import analyse_module
from pikos.driver.verdicts import Verdicts
from pikos.fixpoint.deep_stack import checkpoint
from pikos.options import ALARMS, Options
from pikos.runtime.limits import REPORTING, Supervisor
from pikos.runtime.tree_gauge import TreeGauge
from pikos_frontend.module import Module

BUGS = {("boa", "error"), ("dbz", "warning")}


def found(rows):
    return {(row.check, row.status) for row in rows if row.function == "main"}


@pytest.fixture
def clock_runs_out_in(monkeypatch):
    """Time stands still until the analysis is in this function, and then leaps."""

    def arrange(function):
        measure = Supervisor._measure

        def with_leap(self, seconds):
            is_there = function in map(self.name_of, self.calls)
            measure(self, 1e6 if is_there else 0.0)

        monkeypatch.setattr(Supervisor, "_measure", with_leap)

    return arrange


@pytest.mark.parametrize("options", ["-j1", "-j2", "--solver=wto", "--solver=slr4"])
def test_a_timeout_reports_what_is_settled(endless, options, clock_runs_out_in, capsys):
    clock_runs_out_in("f9")
    before = psutil.Process().children(), threading.active_count()
    flags = ["--merge-contexts=never", "--timeout=2.5", "-f=json", "--status-filter=*", "--digest"]
    assert main([str(endless), options, *flags]) == 3
    result = json.loads(capsys.readouterr().out)
    assert result["complete"] is False
    assert result.get("digest") is None
    assert (result["summary"]["safe"], result["summary"]["unreachable"]) == (0, 0)
    assert {(row["check"], row["status"]) for row in result["checks"]} >= BUGS
    assert "the time limit of 2.5 s (--timeout) while analysing in 'f" in result["notes"][0]
    assert (psutil.Process().children(), threading.active_count()) == before


def test_a_timeout_ends_workers_that_cannot_be_told(endless, clock_runs_out_in):
    clock_runs_out_in("f9")
    options = Options(merge_contexts="never", timeout=5, jobs=2)
    module = Module(endless.read_text())
    outcome = analyse_module(module, options, ALARMS, eager=True, start_method="spawn")
    assert not outcome.complete
    assert outcome.delegated_tasks > 0
    assert found(outcome.checks) >= BUGS


def test_a_timeout_on_the_real_clock(endless, run_pikos):
    done = run_pikos(endless, "--merge-contexts=never", "--timeout=1", "--fail-on=never", "-j2")
    assert (done.returncode, done.stderr) == (3, "")
    assert "the time limit of 1 s" in done.stdout


@pytest.mark.skipif(not hasattr(os, "mkfifo"), reason="needs a named pipe")
def test_a_timeout_ends_a_compiler_that_hangs(tmp_path):
    os.mkfifo(tmp_path / "never.h")
    (tmp_path / "a.c").write_text('#include "never.h"\nint main(void) { return 0; }')
    before = psutil.Process().children(recursive=True)
    result = pikos.analyze(tmp_path / "a.c", timeout=0.5)
    assert (result.complete, result.checks, sum(result.summary)) == (False, (), 0)
    assert "while reading" in result.notes[0]
    assert psutil.Process().children(recursive=True) == before


def test_a_memory_limit_that_reading_exceeds(endless):
    result = pikos.analyze(endless, memory_limit=1)
    assert not result.complete
    assert "the memory limit of 1 MiB (--memory-limit)" in result.notes[0]


def test_a_memory_limit_that_the_analysis_exceeds(endless):
    class Growing(Supervisor):
        ballast = None

        def poll(self):
            if self.ballast is None and "f9" in map(self.name_of, self.calls):
                self.ballast = b"x" * (200 << 20)
            return super().poll()

    limit = (TreeGauge().recent_bytes() >> 20) + 100
    options = Options(merge_contexts="never", memory_limit=limit)
    outcome = analyse_module(Module(endless.read_text()), options, ALARMS, Growing(options))
    assert f"the memory limit of {limit} MiB (--memory-limit) while analysing" in outcome.notes[0]
    assert found(outcome.checks) >= BUGS


def test_the_gauge_counts_grandchildren():
    hold = "data = b'x' * (150 << 20); print(flush=True); input()"
    relay = f"import subprocess, sys; subprocess.run([sys.executable, '-c', {hold!r}])"
    limit = TreeGauge().recent_bytes() + (100 << 20)
    assert not TreeGauge().exceeds(limit)
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "-c", relay], **pipes) as child:
        child.stdout.readline()
        exceeds = TreeGauge().exceeds(limit)
        child.communicate(b"\n")
    assert exceeds


def test_a_step_that_never_polls_is_interrupted(endless):
    class Stuck(Supervisor):
        def poll(self):
            if not self.reason and "f9" in map(self.name_of, self.calls):
                self.stop("reached the test's limit")
                while True:
                    checkpoint()
            return super().poll()

    options = Options(merge_contexts="never", timeout=1e6)
    outcome = analyse_module(Module(endless.read_text()), options, ALARMS, Stuck(options))
    assert not outcome.complete
    assert found(outcome.checks) >= BUGS


def test_no_memory_for_the_safe_rows_still_leaves_the_alarms(examples, monkeypatch):
    def frugal(*arguments):
        if arguments[4]:
            raise MemoryError
        return Verdicts(*arguments)

    [source] = [path for path in examples.glob("*.c") if path.stem == "overflow"]
    full = pikos.analyze(source, statuses=ALARMS)
    monkeypatch.setattr("pikos.driver.analysis.Verdicts", frugal)
    part = pikos.analyze(source)
    untraced = tuple(row._replace(group=None, trace=()) for row in full.checks)
    assert (part.complete, part.checks) == (False, untraced)
    assert part.notes[0].startswith(f"ran out of memory while {REPORTING}")


def test_limits_that_are_not_reached_change_nothing(examples):
    source = examples / "overflow.c"
    limited = pikos.analyze(source, digest=True, timeout=1e6, memory_limit=1 << 30)
    assert limited.complete
    assert limited._replace(stats=None) == pikos.analyze(source, digest=True)._replace(stats=None)


@pytest.mark.parametrize("limit", ["--timeout=5", "--memory-limit=1"])
def test_invariants_are_all_or_nothing(endless, limit, clock_runs_out_in, capsys):
    clock_runs_out_in("f9")
    arguments = [str(endless), "--function=main", "--merge-contexts=never", "-j1", limit]
    assert main(["invariants", *arguments]) == 3
    printed = capsys.readouterr()
    assert printed.out == ""
    assert printed.err.startswith("pikos: error: reached the ")
    assert limit.partition("=")[0] in printed.err


@pytest.mark.parametrize(
    "limit",
    [
        *({"timeout": value} for value in (0, -1, float("nan"), float("inf"), "5", True)),
        *({"memory_limit": value} for value in (0, -1, 1.5, "1G")),
    ],
    ids=str,
)
def test_a_senseless_limit_is_refused(limit):
    with pytest.raises(ValueError, match=f"{next(iter(limit))}: expected"):
        pikos.analyze("a.c", **limit)
