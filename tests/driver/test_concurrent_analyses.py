"""Analyses in one Python process do not disturb each other."""

import gc
import sys
import threading
from concurrent.futures import ThreadPoolExecutor

import pytest

from pikos.driver.analysis import analyse_module
from pikos.options import STATUSES, Options
from pikos.runtime.limits import Supervisor
from pikos_frontend.module import Module
from pikos_frontend.reader import read_program

CASES = 8


def program(layout):
    """Each case divides by the first byte of the number 1, which is 0 if it is big-endian."""
    targets = " ".join(f"i32 {at}, label %b{at}" for at in range(CASES))
    cases = [
        f"b{at}: %x{at} = load i8, ptr @word %q{at} = udiv i8 1, %x{at} ret i8 %q{at}"
        for at in range(CASES)
    ]
    return "\n".join(
        [
            f'target datalayout = "{layout}"',
            "@word = global i32 1",
            "define i8 @main(i32 %n) {",
            f"switch i32 %n, label %b0 [{targets}]",
            *cases,
            "}",
        ]
    )


@pytest.fixture
def texts(tmp_path):
    for name, layout in (("little", "e"), ("big", "E")):
        (tmp_path / f"{name}.ll").write_text(program(layout))
    return {name: read_program([tmp_path / f"{name}.ll"]) for name in ("little", "big")}


class Rendezvous(Supervisor):
    """Holds an analysis at its first step until the other has been prepared too."""

    def __init__(self, options, barrier):
        super().__init__(options)
        self.is_needed = True
        self.barrier = barrier

    def poll(self):
        barrier, self.barrier = self.barrier, None
        if barrier is not None:
            barrier.wait(60)
        return False


def divisions(text, barrier=None, jobs=1, **scheduling):
    options = Options(analyses=frozenset({"dbz"}), jobs=jobs)
    supervisor = barrier and Rendezvous(options, barrier)
    outcome = analyse_module(Module(text), options, frozenset(STATUSES), supervisor, **scheduling)
    assert jobs == 1 or outcome.delegated_tasks > 0
    return [row.status for row in outcome.checks]


def test_each_keeps_its_byte_order_and_the_process_its_settings(texts):
    before = sys.getrecursionlimit(), threading.stack_size(), gc.isenabled()
    barrier = threading.Barrier(2)
    with ThreadPoolExecutor(2) as pool:
        little, big = pool.map(lambda text: divisions(text, barrier), texts.values())
    assert (little, big) == (["safe"] * CASES, ["error"] * CASES)
    assert (sys.getrecursionlimit(), threading.stack_size(), gc.isenabled()) == before


@pytest.mark.parametrize("start_method", ["fork", "spawn"])
def test_workers_have_the_byte_order_of_the_target(texts, start_method):
    found = divisions(texts["big"], jobs=2, eager=True, start_method=start_method)
    assert found == ["error"] * CASES
