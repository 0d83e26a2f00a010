import json
import os
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path

import psutil
import pytest

MARK = "PIKOS_TEST_OWNER"
DIVIDES = "define i32 @main() {{\n  %q = sdiv i32 1, {}\n  ret i32 %q\n}}\n"
# With these options, it counts to 2^62 one step at a time.
ENDLESS = """
define i32 @main() {
entry:
  br label %loop
loop:
  %i = phi i64 [ 0, %entry ], [ %next, %loop ]
  %next = add i64 %i, 1
  %more = icmp slt i64 %next, 4611686018427387904
  br i1 %more, label %loop, label %done
done:
  ret i32 0
}
"""


def wait_for(condition):
    deadline = time.monotonic() + 120
    while not (value := condition()):
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.05)
    return value


class Site:
    """A folder with programs, a temporary folder of its own, and a mark on its processes."""

    good, faulty, endless = DIVIDES.format(1), DIVIDES.format(0), ENDLESS
    slowly = ("--widening-strategy", "join", "--merge-contexts", "never")
    wait_for = staticmethod(wait_for)

    def __init__(self, folder):
        self.folder = folder
        self.temporary = folder / ".tmp"
        self.temporary.mkdir()
        self.out = folder / "pikos-results"
        self.environment = {**os.environ, "TMPDIR": str(self.temporary), MARK: str(folder)}

    def write(self, files):
        for name, content in files.items():
            path = self.folder / name
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_bytes(content if isinstance(content, bytes) else content.encode())

    def python(self, *arguments, env=None, **keywords):
        pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "stdin": subprocess.PIPE}
        return subprocess.Popen(
            [sys.executable, "-P", *map(str, arguments)],
            env={**self.environment, **(env or {})},
            encoding="utf-8",
            start_new_session=True,
            **{"cwd": self.folder, **pipes, **keywords},
        )

    def start(self, *arguments, **keywords):
        return self.python("-m", "pikos", "batch", *arguments, **keywords)

    def finish(self, process, given=None):
        stdout, stderr = process.communicate(given, timeout=300)
        assert "Traceback" not in stderr
        return subprocess.CompletedProcess(process.args, process.returncode, stdout, stderr)

    def run(self, *arguments, given=None, **keywords):
        return self.finish(self.start(*arguments, **keywords), given)

    def entries(self, out=None):
        summary = json.loads(((out or self.out) / "summary.json").read_text())
        return {entry["input"]: entry for entry in summary["programs"]}

    def states(self):
        return {name: entry["state"] for name, entry in self.entries().items()}

    def analysed(self):
        return sorted(name for name, entry in self.entries().items() if not entry["reused"])

    def results(self, out=None):
        """Each without its `stats`."""
        found = {}
        for name, entry in self.entries(out).items():
            if entry["result"] is not None:
                found[name] = json.loads(((out or self.out) / entry["result"]).read_text())
                del found[name]["stats"]
        return found

    def processes(self):
        found = []
        for process in psutil.process_iter():
            with suppress(psutil.Error):
                if process.environ().get(MARK) == str(self.folder):
                    found.append(process)
        return found

    def endless_analysis(self, other_than=None):
        """Waits for the process that analyses the endless program."""

        def find():
            for process in self.processes():
                with suppress(psutil.Error, OSError):
                    if process != other_than and "keeper" in " ".join(process.parent().cmdline()):
                        copies = Path(process.parent().environ()["TMPDIR"]).glob("*/program.ll")
                        is_endless = any(copy.read_text() == ENDLESS for copy in copies)
                        if is_endless and os.getpgid(process.pid) == process.pid:
                            return process
            return None

        return wait_for(find)

    def scratch(self):
        return [*self.temporary.glob("pikos-*"), *self.out.rglob(".*")]

    def kill_all(self):
        for process in self.processes():
            with suppress(psutil.Error):
                process.kill()


@pytest.fixture(scope="session")
def new_site(tmp_path_factory):
    return lambda: Site(tmp_path_factory.mktemp("batch"))


@pytest.fixture
def site(new_site):
    site = new_site()
    yield site
    site.kill_all()
