"""A file of records that any number of processes append to and read at once, without locks.

Each record is one `write`, and has a checksum. A reader skips what it cannot verify, so a damaged
or foreign file is merely a shorter one.
"""

from __future__ import annotations

import os
import stat
import struct
from contextlib import suppress
from hashlib import blake2b
from typing import Final, NamedTuple
from zlib import crc32

MOST_BYTES: Final = 128 << 20  # of one file

_FIELDS: Final = struct.Struct("<QII8s8s")  # key, the sizes of head and body, and their hashes
_HEADER_SIZE: Final = _FIELDS.size + 4
_CHUNK: Final = 1 << 20
_OPEN_FLAGS: Final = sum(getattr(os, name, 0) for name in ("O_NOFOLLOW", "O_NONBLOCK", "O_BINARY"))


class Part(NamedTuple):
    start: int
    size: int
    checksum: bytes


class Record(NamedTuple):
    head: Part  # tells whether the body is wanted
    body: Part


def _checksum(data: bytes) -> bytes:
    return blake2b(data, digest_size=8).digest()


class RecordLog:
    def __init__(self, descriptor: int) -> None:
        self._descriptor = descriptor
        self._starts: list[int] = []  # of the records that it has seen
        self._end = 0
        self.is_damaged = False
        self.by_key: dict[int, list[Record]] = {}

    def append(self, key: int, head: bytes, body: bytes) -> None:
        fields = _FIELDS.pack(key, len(head), len(body), _checksum(head), _checksum(body))
        data = fields + crc32(fields).to_bytes(4, "little") + head + body
        with suppress(OSError):  # a full disk, or a file that may only be read
            if os.fstat(self._descriptor).st_size + len(data) <= MOST_BYTES:
                os.write(self._descriptor, data)

    def catch_up(self) -> None:
        size = os.fstat(self._descriptor).st_size
        while not self.is_damaged and self._end + _HEADER_SIZE <= size:
            header = self._read(self._end, _HEADER_SIZE)
            fields = header[: _FIELDS.size]
            if header[_FIELDS.size :] != crc32(fields).to_bytes(4, "little"):
                self.is_damaged = True
                return
            key, head_size, body_size, head_sum, body_sum = _FIELDS.unpack(fields)
            head = Part(self._end + _HEADER_SIZE, head_size, head_sum)
            body = Part(head.start + head_size, body_size, body_sum)
            if body.start + body_size > size:  # it is still being written
                return
            self.by_key.setdefault(key, []).append(Record(head, body))
            self._starts.append(self._end)
            self._end = body.start + body_size

    def read(self, part: Part) -> bytes | None:
        data = self._read(part.start, part.size)
        return data if _checksum(data) == part.checksum else None

    def _read(self, start: int, size: int) -> bytes:
        try:
            return os.pread(self._descriptor, size, start)
        except OSError:
            return b""

    def needs_rewriting(self) -> bool:
        return self.is_damaged or self._end > MOST_BYTES * 3 // 4

    def rewrite(self, path: str) -> None:
        """With its latest sound records. A process that has the old file open goes on with that."""
        start = next((at for at in self._starts if self._end - at <= MOST_BYTES // 2), self._end)
        draft = f"{path}.{os.getpid()}"
        try:
            with open(draft, "wb") as file:
                for at in range(start, self._end, _CHUNK):
                    file.write(self._read(at, min(_CHUNK, self._end - at)))
            os.replace(draft, path)
        finally:
            with suppress(OSError):
                os.unlink(draft)

    def close(self) -> None:
        os.close(self._descriptor)


def log_at(path: str) -> RecordLog:
    """Raises `OSError`."""
    log = _opened(path)
    if log.needs_rewriting():
        with suppress(OSError):
            log.rewrite(path)
        log.close()
        log = _opened(path)
    return log


def _opened(path: str) -> RecordLog:
    try:
        descriptor = os.open(path, os.O_RDWR | os.O_APPEND | os.O_CREAT | _OPEN_FLAGS, 0o666)
    except OSError:
        descriptor = os.open(path, os.O_RDONLY | _OPEN_FLAGS)
    log = RecordLog(descriptor)
    if not stat.S_ISREG(os.fstat(descriptor).st_mode):
        log.close()
        raise OSError(f"{path} is not a regular file")
    log.catch_up()
    return log


def nameless_log() -> RecordLog:
    """For this process and those that it forks. Raises `OSError`."""
    import fcntl
    from tempfile import TemporaryFile

    with TemporaryFile() as file:
        descriptor = os.dup(file.fileno())
    fcntl.fcntl(descriptor, fcntl.F_SETFL, os.O_APPEND)
    return RecordLog(descriptor)
