"""Settings and fixtures for every test."""

import os
import signal
import subprocess
import sys
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

from pikos.driver.validation import numeric_domain
from pikos.options import CHOICES, OptionError

CHECKOUT = Path(__file__).resolve().parent.parent

# For `bench`. It goes last, so that an installed pikos wins over the checkout's source.
sys.path.append(str(CHECKOUT))

# A background job or `nohup` ignores these, which every child of a test would inherit.
signal.signal(signal.SIGINT, signal.default_int_handler)
signal.signal(signal.SIGHUP, signal.SIG_DFL)

settings.register_profile(
    "repeatable",
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("repeatable")


def pytest_report_header():
    import pikos

    return f"pikos: {Path(pikos.__file__).parent}"


@pytest.fixture(scope="session")
def examples():
    return CHECKOUT / "examples"


@pytest.fixture
def run_pikos(tmp_path):
    """Runs the command line as a process in `tmp_path`. Keywords go to `subprocess.run`."""

    def run(*arguments, env=None, **keywords):
        defaults = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "cwd": tmp_path}
        return subprocess.run(
            [sys.executable, "-P", "-m", "pikos", *map(str, arguments)],
            env={**os.environ, **(env or {})},
            encoding="utf-8",
            timeout=300,
            **{**defaults, **keywords},
        )

    return run


@pytest.fixture(params=[name for name in CHOICES["domain"] if name != "interval"])
def domain(request):
    """Each numeric domain but the default."""
    try:
        numeric_domain(request.param)
    except OptionError as error:
        pytest.skip(str(error))
    return request.param


@pytest.fixture(scope="session")
def uncompiled():
    """Makes the command for a script that imports the checkout's source, and so can patch it."""
    folders = [str(CHECKOUT / name) for name in ("", "domains", "frontend")]
    prelude = f"import sys; sys.path[:0] = {folders!r}\n"
    return lambda script: [sys.executable, "-P", "-c", prelude + script]
