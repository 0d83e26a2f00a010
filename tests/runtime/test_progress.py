"""The live line, through a pseudo-terminal."""

import os
import re
import select
import signal
import struct
import sys
from argparse import Namespace

import pytest

from pikos.cli.progress import LiveLine, progress_from
from pikos.runtime.limits import Activity

fcntl = pytest.importorskip("fcntl")
termios = pytest.importorskip("termios")

ERASE = "\r\x1b[2K"
COLOUR = r"\x1b\[[\d;]*m"
CAPABLE = {"TERM": "xterm", "NO_COLOR": "", "PYTHONIOENCODING": "utf-8"}


class Terminal:
    def __init__(self, columns):
        self.master, self.slave = os.openpty()
        fcntl.ioctl(self.slave, termios.TIOCSWINSZ, struct.pack("4H", 24, columns, 0, 0))
        self.received = b""

    def read_until(self, pattern):
        while not re.search(pattern, text := self.received.decode(errors="replace")):
            assert select.select([self.master], [], [], 120)[0], text
            self.received += os.read(self.master, 1 << 16)
        return text


@pytest.fixture
def terminal():
    terminal = Terminal(70)
    yield terminal
    os.close(terminal.master)
    os.close(terminal.slave)


@pytest.fixture
def on_terminal(terminal, monkeypatch):
    """Call it in the test, since pytest sets `sys.stderr` after the fixtures."""
    with open(terminal.slave, "w", encoding="utf-8", closefd=False) as stream:
        for name, value in CAPABLE.items():
            monkeypatch.setenv(name, value)
        yield lambda: monkeypatch.setattr(sys, "stderr", stream)


def frame(terminal, calls):
    line = LiveLine()
    line.show(Activity("analysing", 75.2, 143 << 20, calls))
    line.erase()
    return terminal.read_until(r"MiB.*\r\x1b\[2K").split(ERASE)[1]


def test_a_long_run_shows_its_calls_and_erases_them(start_pikos, endless, terminal):
    streams = {"stdout": terminal.slave, "stderr": terminal.slave}
    root = start_pikos(endless, "--merge-contexts=never", "-j2", env=CAPABLE, **streams)
    terminal.read_until(r"(?s)(main > \.\.\. > f\d+ > f.*){3}")
    root.send_signal(signal.SIGINT)
    _, *frames, last = terminal.read_until("interrupted\r\n").split(ERASE)
    assert last == "pikos: interrupted\r\n"
    assert re.search(COLOUR, frames[-1])
    plain = [re.sub(COLOUR, "", each) for each in frames]
    assert all(each.isprintable() and len(each) < 70 for each in plain)
    assert re.fullmatch(r"\d+:\d\d  [1-9]\d+ MiB  analysing  main > .* f\d+", plain[-1])
    assert root.wait(120) == 130


def test_the_report_starts_on_a_clean_line(start_pikos, endless, terminal):
    script = """
from pikos.cli import main, progress
from pikos.runtime.limits import Supervisor
measure = Supervisor._measure
def out_of_time_once_drawn(self, seconds):
    measure(self, 1e6 if self._progress._is_drawn else 2.0)
Supervisor._measure = out_of_time_once_drawn
main.run()
"""
    streams = {"stdout": terminal.slave, "stderr": terminal.slave}
    flags = ["--merge-contexts=never", "--timeout=99", "-f=json"]
    root = start_pikos(endless, *flags, env=CAPABLE, program=("-c", script), **streams)
    assert re.search(r"MiB[^\r]*\r\x1b\[2K\{", terminal.read_until("peak_memory_bytes"))
    assert root.wait(120) == 3


def test_a_pipe_gets_nothing_and_rich_is_not_imported(start_pikos, endless):
    flags = ["--merge-contexts=never", "--timeout=1.3", "-j1"]
    root = start_pikos(endless, *flags, env=CAPABLE, program=("-Ximporttime", "-m", "pikos"))
    lines = root.communicate(timeout=120)[1].decode().splitlines()
    assert all(line.startswith("import time:") for line in lines)
    assert not [line for line in lines if re.search(r"\| +rich\b", line)]


def test_a_short_run_draws_nothing():
    assert not LiveLine().is_due(0.9)


def test_names_stay_text(terminal, on_terminal):
    on_terminal()
    drawn = frame(terminal, ["[red]a[/]", ":smile:", "\x1b[2J\nb"])
    assert drawn.endswith(r"[red]a[/] > :smile: > \x1b[2J\x0ab")


@pytest.mark.parametrize("calls", [["main", "語" * 60], ["main", *"abcdefgh" * 500], ["x" * 999]])
def test_the_line_never_wraps(terminal, on_terminal, calls):
    on_terminal()
    plain = re.sub(COLOUR, "", frame(terminal, calls))
    assert 55 < len(plain) + plain.count("語") < 70


def test_no_color(terminal, on_terminal, monkeypatch):
    on_terminal()
    monkeypatch.setenv("NO_COLOR", "1")
    assert frame(terminal, ["main", "parse"]) == "1:15  143 MiB  analysing  main > parse"


@pytest.mark.parametrize(
    ("mode", "kind", "is_shown"),
    [("auto", "xterm", True), ("auto", "dumb", False), ("no", "xterm", False)],
)
def test_when_a_terminal_gets_it(on_terminal, monkeypatch, mode, kind, is_shown):
    on_terminal()
    monkeypatch.setenv("TERM", kind)
    assert (progress_from(Namespace(progress=mode)) is not None) == is_shown


def test_a_log_gets_plain_lines_on_request(capsys):
    lines = progress_from(Namespace(progress="linear"))
    for seconds in range(25):
        if lines.is_due(seconds):
            lines.show(Activity("analysing", seconds, 50 << 20, ["main", "a\x07"]))
    assert capsys.readouterr().err.splitlines() == [
        rf"pikos: 0:{seconds:02}  50 MiB  analysing  main > a\x07" for seconds in (1, 11, 21)
    ]
