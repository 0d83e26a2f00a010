"""However pikos ends, its reader, its compilers and a scanned build end too, and leave no file."""

import os
import signal
import subprocess
import sys
from contextlib import suppress

import psutil
import pytest

from tests.runtime.waiting import has_ended, wait_until

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="needs signals")

STUCK = "#!/bin/sh\nsleep 600 &\necho > started\nwait\n"


@pytest.mark.parametrize("arguments", [["a.c"], ["scan", "--", "./stuck"]], ids=["reader", "scan"])
@pytest.mark.parametrize(
    ("send", "number"), [("killpg", "SIGINT"), ("kill", "SIGKILL"), ("killpg", "SIGKILL")]
)
def test_nothing_is_left(write, tmp_path, arguments, send, number):
    write({"a.c": "int x;", "stuck": STUCK})
    os.chmod("stuck", 0o755)
    os.mkdir("scratch")
    process = subprocess.Popen(
        [sys.executable, "-P", "-m", "pikos", *arguments],
        env={**os.environ, "PIKOS_CLANG": "./stuck", "TMPDIR": str(tmp_path / "scratch")},
        stderr=subprocess.DEVNULL,
        start_new_session=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )
    family = []
    try:
        wait_until(lambda: os.path.exists("started"))
        family = psutil.Process(process.pid).children(recursive=True)
        assert len(family) >= 3 and os.listdir("scratch")
        getattr(os, send)(process.pid, getattr(signal, number))
        assert process.wait(60) == (130 if number == "SIGINT" else -signal.SIGKILL)
        wait_until(lambda: all(map(has_ended, family)) and not os.listdir("scratch"))
    finally:
        process.kill()
        for each in family:
            with suppress(psutil.NoSuchProcess):
                each.kill()
