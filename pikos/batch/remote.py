"""What a Dask worker runs. Requests and replies are bytes, which no scheduler has to understand."""

from __future__ import annotations

import pickle
from typing import Any

from pikos.batch.errors import StoppedError
from pikos.batch.parcel import analyse
from pikos.runtime.build import build as build


def serve(client_build: str, request: bytes) -> bytes | str:
    """The pickled outcome, or this worker's build if it is not the client's."""
    from distributed import Reschedule, get_worker

    if client_build != build():
        return build()
    worker: Any = get_worker()
    key = worker.get_current_task()

    def is_stopped() -> bool:
        """Dask cannot stop a task that runs, but marks it once its client has left or died."""
        task = worker.state.tasks.get(key)
        is_closing = worker.status.name in ("closing", "closed", "failed")
        return is_closing or task is None or task.state == "cancelled"

    try:
        return pickle.dumps(analyse(pickle.loads(request), is_stopped))
    except StoppedError:
        raise Reschedule from None
