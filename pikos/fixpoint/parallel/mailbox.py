"""One process's end of the channels between peers.

Each peer reads one pipe, which all others write to under a single lock. A peer that waits for a
lock empties its own pipe meanwhile, so two senders can never block each other. A few words of
shared memory say who is idle and who has mail, so that looking costs no system call.
"""

from __future__ import annotations

import os
from time import perf_counter, sleep
from typing import Any, Final

NOBODY: Final = -1

_IDLE_PEERS: Final = 0  # the board's first word; a row for each peer follows
_MAIL: Final = 1  # messages ever sent to the peer
_IS_IDLE: Final = 2
_DELEGATED: Final = 3  # tasks that the peer has handed out
_ROW: Final = 3

_LOCK_SECONDS: Final = 0.001
_AWAKE_SECONDS: Final = 0.002  # most waits are shorter, and waking a sleeping core takes long
_WAIT_SECONDS: Final = 0.1  # bounds how long an interrupt goes unseen


class PeersLostError(Exception):
    """A process has died. Locks and pipes are then in no state to be used again."""


def _yield_core() -> None:
    if hasattr(os, "sched_yield"):
        os.sched_yield()
    else:
        sleep(0)


def board_words(jobs: int) -> int:
    return 1 + _ROW * jobs


class Mailbox:
    def __init__(
        self, peer: int, inbox: Any, outboxes: list[Any], board: Any, locks: list[Any]
    ) -> None:
        self.peer = peer
        self.broken = False  # set by the thread that watches the workers
        self._inbox = inbox
        self._outboxes = outboxes  # by peer, with None for our own
        self._board: Any = memoryview(board).cast("B").cast("q")
        self._send_lock = locks[0]
        self._idle_lock = locks[1]
        self._mail_word = _MAIL + _ROW * peer
        self._received = 0
        self._unread: list[bytes] = []

    def has_mail(self) -> bool:
        return len(self._unread) > 0 or self._pipe_has_mail()

    def receive(self) -> bytes:
        """The next message, once there is one."""
        if not self._unread:
            self._read()
        return self._unread.pop(0)

    def send(self, peer: int, message: bytes) -> None:
        self._acquire(self._send_lock)
        try:
            self._board[_MAIL + _ROW * peer] += 1  # first, for a long message needs its reader
            self._outboxes[peer].send_bytes(message)
        except OSError as error:
            raise PeersLostError from error
        finally:
            self._send_lock.release()

    def idle_peers(self) -> int:
        count: int = self._board[_IDLE_PEERS]
        return count

    def announce_idle(self) -> None:
        self._acquire(self._idle_lock)
        self._board[_IS_IDLE + _ROW * self.peer] = 1
        self._board[_IDLE_PEERS] += 1
        self._idle_lock.release()

    def withdraw(self) -> bool:
        """Stop being idle. False if someone has claimed us, whose task is then on its way."""
        return self._take_idle([self.peer]) != NOBODY

    def claim(self) -> int:
        """An idle peer, who must now be sent a task, or NOBODY. Low numbers have warmer caches."""
        return self._take_idle(list(range(len(self._outboxes))))

    def count_delegated(self) -> None:
        self._board[_DELEGATED + _ROW * self.peer] += 1

    def delegated_by_all(self) -> int:
        return sum([self._board[_DELEGATED + _ROW * peer] for peer in range(len(self._outboxes))])

    def close(self) -> None:
        self.broken = True
        for connection in [self._inbox, *self._outboxes]:
            if connection is not None:
                connection.close()
        self._board = self._send_lock = self._idle_lock = None

    def _take_idle(self, peers: list[int]) -> int:
        self._acquire(self._idle_lock)
        taken = NOBODY
        for peer in peers:
            if self._board[_IS_IDLE + _ROW * peer]:
                self._board[_IS_IDLE + _ROW * peer] = 0
                self._board[_IDLE_PEERS] -= 1
                taken = peer
                break
        self._idle_lock.release()
        return taken

    def _acquire(self, lock: Any) -> None:
        while not lock.acquire(True, _LOCK_SECONDS):
            while self._pipe_has_mail():
                self._read()

    def _pipe_has_mail(self) -> bool:
        if self.broken:
            raise PeersLostError
        sent: int = self._board[self._mail_word]
        return sent != self._received

    def _read(self) -> None:
        try:
            awake_until = perf_counter() + _AWAKE_SECONDS
            while not self._pipe_has_mail():
                if perf_counter() < awake_until:
                    _yield_core()
                elif self._inbox.poll(_WAIT_SECONDS):
                    break
            self._unread.append(self._inbox.recv_bytes())
        except (EOFError, OSError) as error:
            raise PeersLostError from error
        self._received += 1
