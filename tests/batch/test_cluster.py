"""On a real cluster of separate processes, all bound to the loopback address."""

import json
import os
import signal
import socket
import subprocess
from importlib.util import find_spec

import pytest

needs_dask = pytest.mark.skipif(find_spec("distributed") is None, reason="needs the extra cluster")

LOOPBACK = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
HIDE = """
import sys
class Hide:
    def find_spec(self, name, path=None, target=None):
        if name == {0!r}:
            raise ModuleNotFoundError("No module named {0!r}", name=name)
sys.meta_path.insert(0, Hide())
"""
BLIND = """
import os, sys
def blind(event, arguments):
    if event == "open" and isinstance(arguments[0], str):
        if os.path.abspath(arguments[0]).startswith({0!r}):
            raise FileNotFoundError(2, "No such file or directory")
sys.addaudithook(blind)
"""
OLDER = "import pikos; pikos.__version__ = '0.0.1'"
SOURCE = '#include "size.h"\nint main(void) {\n  int a[SIZE];\n  a[3] = 1;\n  return 0;\n}\n'


def customised(site, code):
    """An environment in which every Python first runs the code."""
    folder = f".custom{len(list(site.folder.glob('.custom*')))}"
    site.write({f"{folder}/sitecustomize.py": code})
    search = [str(site.folder / folder), *filter(None, [os.environ.get("PYTHONPATH")])]
    return {"PYTHONPATH": os.pathsep.join(search)}


class Cluster:
    """Its scheduler has no pikos, and its workers have no compiler."""

    def __init__(self, site):
        self.site = site
        self.workers = []
        file = site.folder / "scheduler.json"
        arguments = ["--port", "0", "--scheduler-file", file]
        self.scheduler = self._start("scheduler", arguments, HIDE.format("pikos"), "scheduler.log")
        site.wait_for(lambda: file.exists() and file.read_text().endswith("}"))
        self.address = json.loads(file.read_text())["address"]

    def _start(self, kind, arguments, code, log):
        env = {**customised(self.site, code), "PIKOS_CLANG": "no-such-compiler"}
        with open(self.site.folder / log, "w") as file:
            streams = {"stdin": subprocess.DEVNULL, "stdout": file, "stderr": file}
            module = f"distributed.cli.dask_{kind}"
            return self.site.python("-m", module, *arguments, *LOOPBACK, env=env, **streams)

    def add_worker(self, code=""):
        log = self.site.folder / f"worker{len(self.workers)}.log"
        arguments = [self.address, "--nthreads", "1", "--no-nanny"]
        self.workers.append(self._start("worker", arguments, code, log.name))
        self.site.wait_for(lambda: "Registered to" in log.read_text())
        return self.workers[-1]

    def drop_workers(self):
        for worker in self.workers:
            worker.kill()
            worker.wait()

    def is_idle(self):
        pids = {process.pid for process in self.site.processes()}
        return pids <= {each.pid for each in [self.scheduler, *self.workers]}


@pytest.fixture(scope="module")
def shared_cluster(new_site):
    home = new_site()
    try:
        yield Cluster(home)
    finally:
        home.kill_all()


@pytest.fixture
def cluster(shared_cluster):
    yield shared_cluster
    shared_cluster.drop_workers()


@needs_dask
def test_workers_that_cannot_see_the_inputs_give_the_local_results(site, cluster):
    site.write({"in/a/x.ll": site.faulty, "in/b/x.c": SOURCE, "inc/size.h": "#define SIZE 3\n"})
    site.write({"in/bad.bc": b"BC\xc0\xde\x35\x14"})
    cluster.add_worker(BLIND.format(str(site.folder) + os.sep))
    arguments = [site.folder / "in", "-Iinc", "--digest", "--status-filter=*"]
    here = site.run(*arguments, "-o", "local")
    there = site.run(*arguments, "--scheduler", cluster.address)
    assert (there.returncode, there.stdout, there.stderr) == (2, here.stdout, here.stderr)
    assert "2 complete, 1 refused; 2 errors" in there.stdout
    assert site.results() == site.results(site.folder / "local")
    assert "2 reused" in site.run(*arguments).stdout
    assert (cluster.site.scratch(), site.scratch()) == ([], [])


@needs_dask
def test_the_work_of_a_lost_worker_is_redone_and_that_of_a_lost_client_is_dropped(site, cluster):
    site.write({"a.ll": site.endless, "b.ll": site.good})
    lost = cluster.add_worker()
    batch = site.start(
        ".", "-j1", "--scheduler", cluster.address, "--cluster-timeout=200", *site.slowly
    )
    first = cluster.site.endless_analysis()
    lost.kill()
    site.wait_for(lambda: cluster.is_idle() and not cluster.site.scratch())
    cluster.add_worker()
    cluster.add_worker()
    cluster.site.endless_analysis(other_than=first)
    site.wait_for((site.out / "b.ll.json").exists)
    batch.send_signal(signal.SIGINT)
    assert site.finish(batch).returncode == 130
    assert site.states() == {"a.ll": "pending", "b.ll": "complete"}
    site.wait_for(cluster.is_idle)
    assert cluster.site.scratch() == []


@needs_dask
def test_a_lost_scheduler_stops_the_batch_and_keeps_its_results(site):
    site.write({"in/a.ll": site.good, "in/b.ll": site.endless})
    cluster = Cluster(site)
    cluster.add_worker()
    site.run("in/a.ll", *site.slowly)
    batch = site.start("in", "-j1", "--scheduler", cluster.address, *site.slowly)
    site.endless_analysis()
    cluster.scheduler.kill()
    done = site.finish(batch)
    assert done.returncode == 3
    assert done.stderr.startswith(f"pikos: error: lost the scheduler at {cluster.address}")
    assert site.states() == {"in/a.ll": "complete", "in/b.ll": "pending"}
    site.wait_for(lambda: cluster.is_idle() and not site.scratch())


@needs_dask
def test_unfit_workers_are_named(site, cluster):
    site.write({"a.ll": site.good})
    cluster.add_worker(HIDE.format("pikos"))
    cluster.add_worker(OLDER)
    done = site.run(".", "--scheduler", cluster.address)
    assert done.returncode == 2
    assert "pikos is not installed on " in done.stderr
    assert "pikos has another version, 0.0.1+" in done.stderr


@needs_dask
def test_a_cluster_without_workers_is_refused(site, cluster):
    site.write({"a.ll": site.good})
    done = site.run(".", "--scheduler", cluster.address, "--cluster-timeout=3")
    assert done.returncode == 2
    assert "has had no workers for 3 s" in done.stderr


@needs_dask
@pytest.mark.parametrize("listens", [False, True])
def test_an_unreachable_scheduler_is_named(site, listens):
    site.write({"a.ll": site.good})
    with socket.socket() as held:
        held.bind(("127.0.0.1", 0))
        if listens:
            held.listen()
        address = f"tcp://127.0.0.1:{held.getsockname()[1]}"
        done = site.run(".", "--scheduler", address, "--cluster-timeout=0.3")
    assert done.returncode == 2
    assert f"cannot reach a Dask scheduler at {address}" in done.stderr
    assert not site.out.exists()


def test_without_the_extra_it_says_what_to_install(site):
    site.write({"a.ll": site.good})
    with socket.socket() as held:
        held.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{held.getsockname()[1]}"
        env = customised(site, HIDE.format("distributed"))
        done = site.run(".", "--scheduler", address, env=env)
    assert done.returncode == 2
    assert "[cluster]" in done.stderr
