import os
import subprocess
import sys
from contextlib import suppress

import psutil
import pytest

from pikos_frontend.reader import read_program

DEPTH = 60


def endless_source():
    """Two bugs, and then more distinct calls than could ever be analysed."""
    lines = ["extern int any(void); int table[4]; long sink; void f0(long x) { sink = x; }"]
    lines += [
        f"void f{n}(long x) {{ f{n - 1}(2 * x); f{n - 1}(2 * x + 1); }}" for n in range(1, DEPTH)
    ]
    cases = " ".join(f"case {n}: f{DEPTH - 1}({n}); break;" for n in range(4))
    lines += [
        "int main(void) {",
        "  if (any()) table[4] = 0;",
        "  sink = 100 / any();",
        f"  for (int n = any(); n > 0; n--) switch (any()) {{ {cases} }}",
        "  return table[0];",
        "}",
    ]
    return "\n".join(lines)


@pytest.fixture(scope="session")
def endless(tmp_path_factory):
    """It needs `--merge-contexts=never`."""
    source = tmp_path_factory.mktemp("endless") / "endless.c"
    source.write_text(endless_source())
    program = source.with_suffix(".ll")
    program.write_text(read_program([source], ["-w"]))
    return program


@pytest.fixture
def start_pikos(tmp_path):
    """Starts the command line in `tmp_path`, which is also its folder for temporary files."""
    started = []

    def start(*arguments, env=None, program=("-m", "pikos"), **keywords):
        defaults = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "start_new_session": True}
        process = psutil.Popen(
            [sys.executable, "-P", *program, *map(str, arguments)],
            env={**os.environ, "TMPDIR": str(tmp_path), **(env or {})},
            cwd=tmp_path,
            **{**defaults, **keywords},
        )
        started.append(process)
        return process

    yield start
    for process in started:
        with suppress(psutil.NoSuchProcess), process:
            process.kill()
