import sys

import psutil

from bench.measure import Run, Samples, measure, median


def python(code):
    return [sys.executable, "-c", code]


def test_a_descendant_s_memory_counts():
    child = "import time; held = b'x' * (600 << 20); time.sleep(0.5)"
    run = measure(python(f"import subprocess; subprocess.run({python(child)!r})"), 120)
    assert run.outcome == "done"
    assert 600 <= run.peak_bytes >> 20 < 700


def test_a_failure_is_explained():
    run = measure(python("raise SystemExit('no luck')"), 120)
    assert (run.outcome, run.complaint) == ("failed", "exit 1: no luck")


def test_the_time_limit_ends_a_run():
    assert measure(python("import time; time.sleep(600)"), 0.2).outcome == "timeout"


def test_no_process_outlives_a_run(tmp_path):
    record = tmp_path / "pid"
    measure(["sh", "-c", 'sleep 600 & echo $! > "$0"', str(record)], 120)
    orphans = [each for each in psutil.process_iter() if each.pid == int(record.read_text())]
    _, left = psutil.wait_procs(orphans, timeout=5)
    assert all(each.status() == psutil.STATUS_ZOMBIE for each in left)


def test_a_median_never_hides_a_failure():
    runs = [Run("done", 1, 30), Run("done", 9, 10), Run("done", 2, 20)]
    assert median(runs) == Run("done", 2, 20)
    assert median([*runs, Run("timeout", 5, 0)]).outcome == "timeout"


def test_the_memory_limit_ends_a_run():
    hog = python("import time; held = b'x' * 2**27; time.sleep(600)")
    assert measure(hog, 120, samples=Samples(2**26)).outcome == "spaceout"
