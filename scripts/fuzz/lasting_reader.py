"""The reader's own code in a process that lasts until LLVM aborts it.

A fork for each input, as `read_program` makes, would cost more than the analysis.
"""

from __future__ import annotations

import marshal
import subprocess
import sys

_MOST_REQUESTS = 5000  # LLVM never frees a type or a constant
_SERVER = """
import marshal, os, resource, sys
from pikos_frontend.load import linker
from pikos_frontend.errors import InputError
resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
replies = open(os.dup(1), "wb")
os.dup2(2, 1)
while True:
    data = marshal.load(sys.stdin.buffer)
    linker._sizes_parsed.clear()
    try:
        text = linker.printed(linker.parse("input.ll", data))
    except InputError:
        text = None
    marshal.dump(text, replies)
    replies.flush()
"""


class LastingReader:
    def __init__(self) -> None:
        self._process: subprocess.Popen[bytes] | None = None
        self._requests = 0

    def read(self, data: bytes) -> str | None:
        """The printed IR, or None if the input is refused."""
        process = self._process = self._process or subprocess.Popen(
            [sys.executable, "-P", "-c", _SERVER],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
        )
        assert process.stdin is not None and process.stdout is not None
        process.stdin.write(marshal.dumps(data))
        process.stdin.flush()
        self._requests += 1
        try:
            text: str | None = marshal.load(process.stdout)
        except EOFError:
            text, self._requests = None, _MOST_REQUESTS
        if self._requests >= _MOST_REQUESTS:
            self.close()
        return text

    def close(self) -> None:
        if self._process is not None:
            self._process.communicate()
        self._process, self._requests = None, 0
