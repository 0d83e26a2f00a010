import os
from contextlib import closing

import pytest

from pikos.driver.head_start import HeadStart
from pikos.fixpoint.parallel.engine import ParallelEngine
from pikos.fixpoint.parallel.host import Host
from pikos.fixpoint.policy import Policy


def result_of(fallback, jobs):
    engine = ParallelEngine(Policy(0, 1, 1), False, jobs, Host())
    with closing(HeadStart(engine, fallback)) as head_start:
        head_start.start()
        head_start.start()
        return head_start.result(), engine.jobs


@pytest.mark.parametrize(("jobs", "elsewhere", "left"), [(1, False, 1), (2, True, 1), (4, True, 3)])
def test_the_fallback_takes_one_spare_core(jobs, elsewhere, left):
    runner, engine_jobs = result_of(os.getpid, jobs)
    assert (runner != os.getpid(), engine_jobs) == (elsewhere, left)


def test_the_owner_does_the_work_of_a_runner_that_dies():
    owner = os.getpid()
    assert result_of(lambda: "done" if os.getpid() == owner else os._exit(9), 2)[0] == "done"


def test_a_fault_of_the_fallback_reaches_the_owner():
    with pytest.raises(ZeroDivisionError):
        result_of(lambda: 1 // 0, 2)
