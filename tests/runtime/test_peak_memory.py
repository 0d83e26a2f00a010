"""Each case runs in a fresh process, whose high-water marks no other test has raised."""

import subprocess
import sys

import pytest

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="relies on fork and PSS")

PRELUDE = """
import os, select, sys, time
from pikos.runtime.peak_memory import PeakMemory
def fill(mebibytes):
    return b"x" * (mebibytes << 20)
"""


def peak_mebibytes(code):
    script = f"{PRELUDE}{code}\nprint(memory.finish() >> 20)"
    return int(subprocess.check_output([sys.executable, "-P", "-c", script], timeout=120))


def test_a_brief_peak_is_seen():
    assert 200 <= peak_mebibytes("memory = PeakMemory(); fill(200)") < 250


def test_an_earlier_peak_is_not_charged():
    assert peak_mebibytes("fill(200); memory = PeakMemory()") < 50


def test_a_finished_child_counts_beside_its_parent():
    code = """
shared = fill(100)
memory = PeakMemory()
if os.fork() == 0:
    fill(100)
    os._exit(0)
own = fill(100)
os.wait()
memory.count_finished_child()
"""
    assert 300 <= peak_mebibytes(code) < 350


def test_workers_are_summed_and_shared_pages_count_once():
    code = """
memory = PeakMemory()
memory.expect_workers()
shared = fill(100)
hold, release = os.pipe()
for _ in range(3):
    if os.fork() == 0:
        os.close(release)
        own = fill(100)
        os.read(hold, 1)
        os._exit(0)
while int(memory._sampler.stdout.readline()) < 400 << 20:
    pass
own = fill(50)
select.select([memory._sampler.stdout], [], [])
"""
    assert 400 <= peak_mebibytes(code) < 500


def test_nothing_is_started_without_workers():
    code = """
memory = PeakMemory()
memory.expect_workers()
memory.finish()
assert not {"psutil", "subprocess"} & sys.modules.keys()
"""
    assert 0 < peak_mebibytes(code) < 50
