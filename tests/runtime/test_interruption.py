"""Whatever ends the root, no process and no file stays."""

import os
import signal
import sys

import psutil
import pytest

from tests.runtime.waiting import has_ended, wait_until

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="counts Linux's processes")

WITH_WORKERS = """
from functools import partial
from pikos.driver import analysis

analysis.make_engine = partial(analysis.make_engine, eager=True)
"""
WITH_A_STUCK_WORKER = """
from pikos.cli.main import run

def forever(*arguments):
    while True:
        sum(range(10**12))  # it holds the GIL, as compiled code may

analysis.Analysis.unpack_task = forever
run()
"""


@pytest.mark.parametrize("how", ["ctrl-c", "SIGTERM", "SIGKILL"])
def test_nothing_outlives_the_root(start_pikos, endless, tmp_path, how):
    (tmp_path / "report.json").write_text("earlier")
    flags = ["--merge-contexts=never", "-j3", "-f=json", "--report-file=report.json"]
    root = start_pikos(endless, *flags, program=("-c", WITH_WORKERS + WITH_A_STUCK_WORKER))
    # The guarded analysis, its two workers, and the sampler of the peak memory.
    wait_until(lambda: sum(len(each.children()) for each in root.children()) == 3)
    children = root.children(recursive=True)
    try:
        if how == "ctrl-c":
            os.killpg(root.pid, signal.SIGINT)
        else:
            root.send_signal(getattr(signal, how))
        printed = root.communicate(timeout=120)
        wait_until(lambda: all(map(has_ended, children)))
    finally:
        for child in children:
            if not has_ended(child):
                child.kill()
    if how == "ctrl-c":
        assert (root.returncode, printed) == (130, (b"", b"pikos: interrupted\n"))
    else:
        assert (root.returncode, printed) == (-getattr(signal, how), (b"", b""))
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == {
        "report.json": "earlier"
    }


def test_ctrl_c_in_python_leaves_no_worker(start_pikos, endless):
    script = """
import sys, threading, psutil, pikos
try:
    pikos.analyze(sys.argv[1], merge_contexts="never", jobs=2, timeout=1e6)
except KeyboardInterrupt:
    print(psutil.Process().children(), threading.active_count())
"""
    root = start_pikos(endless, program=("-c", WITH_WORKERS + script))
    guard = psutil.Process(root.pid)
    wait_until(lambda: sum(len(each.children()) for each in guard.children()) == 2)
    root.send_signal(signal.SIGINT)
    assert root.communicate(timeout=120) == (b"[] 1\n", b"")
