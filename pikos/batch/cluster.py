"""Sends parcels to a Dask cluster.

Any call to Dask may block for as long as the scheduler is silent, so one thread makes them all.
"""

from __future__ import annotations

import logging
import pickle
import threading
import time
import warnings
from asyncio import CancelledError
from concurrent.futures import Future
from contextlib import suppress
from queue import Empty, SimpleQueue
from typing import Any, Final
from uuid import uuid4

from pikos.batch.errors import BatchError, Failure
from pikos.batch.parcel import Parcel
from pikos.phrases import some_of
from pikos.result import Result
from pikos.runtime.build import build

# A pickled function would need pikos on the scheduler, or the same Python on every machine.
_REMOTE: Final = "__import__('importlib').import_module('pikos.batch.remote')"
_BUILD: Final = f"{_REMOTE}.build()"
_SERVE: Final = f"{_REMOTE}.serve(build, request)"

_POLL_SECONDS: Final = 0.05
_CENSUS_SECONDS: Final = 0.5
_CLOSING_SECONDS: Final = 2.0
_SILENT_SECONDS: Final = 120.0  # on top of the patience, since one transfer may take long


class Cluster:
    """`patience` is the seconds to wait for the scheduler, and for a worker if none is left."""

    def __init__(self, address: str, patience: float) -> None:
        try:
            import distributed
        except ImportError:
            advice = "run 'pip install \".[cluster]\"' in the clone of pikos"
            raise BatchError(f"--scheduler needs the package 'distributed'; {advice}") from None
        logging.disable()  # Dask and Tornado log tracebacks of what is reported here
        warnings.filterwarnings("ignore", module="distributed")
        self.slots = 0  # the programs that the workers can analyse at once
        self._dask: Any = distributed
        self._address = address
        self._patience = patience
        self._requests: SimpleQueue[tuple[Parcel, Future[Result | Failure]]] = SimpleQueue()
        self._running: dict[Any, Future[Result | Failure]] = {}
        self._problem = ""
        self._connected = threading.Event()
        self._ready = threading.Event()
        self._closing = threading.Event()
        self._heard = self._counted = self._staffed = time.monotonic()
        self._thread = threading.Thread(target=self._serve, name="pikos-cluster", daemon=True)
        self._thread.start()

    def wait_until_ready(self) -> None:
        if not self._connected.wait(self._patience):
            raise BatchError(self._unreachable(f"no answer in {self._patience:g} s"))
        while not self._ready.wait(_POLL_SECONDS):
            self.check()

    def submit(self, parcel: Parcel) -> Future[Result | Failure]:
        outcome: Future[Result | Failure] = Future()
        self._requests.put((parcel, outcome))
        return outcome

    def check(self) -> None:
        """Raises `BatchError` once the cluster can do no more."""
        if self._problem:
            raise BatchError(self._problem)
        if time.monotonic() - self._heard > self._patience + _SILENT_SECONDS:
            raise BatchError(f"the cluster at {self._address} has stopped answering")

    def close(self) -> None:
        """The scheduler drops the tasks of a client that has gone."""
        self._closing.set()
        self._thread.join(_CLOSING_SECONDS if self._connected.is_set() else 0)

    def _unreachable(self, cause: str) -> str:
        return f"cannot reach a Dask scheduler at {self._address}: {cause}; check the address"

    def _serve(self) -> None:
        try:
            client = self._dask.Client(
                self._address, timeout=self._patience + 1, set_as_default=False
            )
        except Exception as error:
            self._problem = self._unreachable(str(error) or type(error).__name__)
            return
        finally:
            self._connected.set()
        try:
            self._staffed = time.monotonic()
            while not self._closing.is_set():
                self._step(client)
                self._heard = time.monotonic()
        except BatchError as error:
            self._problem = str(error)
        except (Exception, CancelledError) as error:
            cause = f"{self._address} ({type(error).__name__})"
            self._problem = f"lost the scheduler at {cause}; run the batch again to resume"
        finally:
            with suppress(Exception, CancelledError):
                client.close(timeout=_CLOSING_SECONDS)

    def _step(self, client: Any) -> None:
        if client.status != "running":
            raise ConnectionError
        if not self.slots or time.monotonic() - self._counted > _CENSUS_SECONDS:
            self._count_workers(client)
        with suppress(Empty):
            self._send(client, *self._requests.get(timeout=_POLL_SECONDS))
            while True:
                self._send(client, *self._requests.get_nowait())
        for task in [task for task in self._running if task.done()]:
            with suppress(TimeoutError):  # its worker died with the reply, so Dask runs it again
                self._running[task].set_result(self._outcome(task))
                del self._running[task]
                task.release()

    def _count_workers(self, client: Any) -> None:
        self.slots = sum(client.nthreads().values())
        self._counted = time.monotonic()
        if self.slots:
            if not self._ready.is_set():
                self._require_same_build(client.run(eval, _BUILD, {}, on_error="return"))
                self._ready.set()
            self._staffed = time.monotonic()
        elif self._counted - self._staffed > self._patience:
            raise BatchError(
                f"the cluster at {self._address} has had no workers for {self._patience:g} s; "
                "start one with 'dask worker', or raise --cluster-timeout"
            )

    def _require_same_build(self, answers: dict[str, object]) -> None:
        unfit: dict[str, list[str]] = {}
        for worker, answer in sorted(answers.items()):
            if answer != build() and not isinstance(answer, OSError):  # else it has just left
                unfit.setdefault(_fault(answer), []).append(worker)
        if unfit:
            faults = [f"{fault} on {some_of(workers)}" for fault, workers in unfit.items()]
            raise _unfit("; ".join(faults))

    def _send(self, client: Any, parcel: Parcel, outcome: Future[Result | Failure]) -> None:
        names = {"build": build(), "request": pickle.dumps(parcel)}
        self._running[client.submit(eval, _SERVE, names, key=f"pikos-{uuid4().hex}")] = outcome

    def _outcome(self, task: Any) -> Result | Failure:
        if task.cancelled():
            raise ConnectionError
        answer = task.exception(_POLL_SECONDS) or task.result(_POLL_SECONDS)
        if isinstance(answer, bytes):
            outcome: Result | Failure = pickle.loads(answer)
            return outcome
        if isinstance(answer, self._dask.KilledWorker):
            return Failure("each worker that took it was lost; try --memory-limit")
        if isinstance(answer, str | ImportError):
            raise _unfit(f"{_fault(answer)} on a worker that has joined")
        return Failure(f"its worker failed: {type(answer).__name__}: {answer}")


def _fault(answer: object) -> str:
    if isinstance(answer, str):
        return f"pikos has another version, {answer},"
    if isinstance(answer, ModuleNotFoundError) and "'pikos'" in str(answer):
        return "pikos is not installed"
    return f"pikos has another version or is broken ({answer})"


def _unfit(faults: str) -> BatchError:
    return BatchError(f"{faults}. Install pikos {build()} on every worker, and restart them")
