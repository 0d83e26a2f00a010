"""The functions that glibc does not make safe for threads, as accesses for the race check."""

from __future__ import annotations

from typing import Final

from pikos.checks.kinds import RACE
from pikos.semantics import models, storage
from pikos.semantics.library.invocation import Invocation
from pikos_domains.memory.blocks import LARGEST_SIZE, Block
from pikos_domains.memory.contents import ANYTHING
from pikos_domains.scalar import pointers

# The functions that overwrite a block of `storage`, whose address they return.
_RESULTS: Final = {
    "tm": "localtime gmtime ctime",
    "date": "ctime asctime",
    "long date": "ctime asctime",
    "passwd": "getpwnam getpwuid getpwent",
    "group": "getgrnam getgrgid getgrent",
    "host4": "gethostbyname",
    "host": "gethostbyname2 gethostbyaddr",
    "network": "getnetbyname",
    "service": "getservbyname getservbyport",
    "protocol": "getprotobyname getprotobynumber",
    "mount": "getmntent",
    "utmp": "getutent getutxent",
}
# The writers and the mere readers of some state that the program has no address of.
_STATES: Final = (
    ("strtok", ""),
    ("setenv unsetenv putenv clearenv", "getenv secure_getenv __secure_getenv system"),
    ("setlocale", "nl_langinfo"),
    ("localeconv", ""),
    ("drand48 lrand48 mrand48 srand48", ""),
    ("getopt __posix_getopt getopt_long getopt_long_only", ""),
    ("setpwent getpwent endpwent", ""),
    ("setgrent getgrent endgrent", ""),
    ("setutent getutent endutent setutxent getutxent endutxent", ""),
    ("ttyname", ""),
    ("ptsname", ""),
    ("getlogin", ""),
    ("getpass", ""),
    ("crypt", ""),
)
_STATE: Final = models.define_block(
    75, "the C library's own state", lambda module: Block(ANYTHING, len(_STATES), len(_STATES), 1)
)


def _add_access(names: str, block: int, offset: int, size: int, writing: bool) -> None:
    def note(call: Invocation) -> None:
        machine = call.machine
        if machine.enabled & RACE:
            place = pointers.to_block(call.pointer_size, block, offset)
            machine.program.note_access(machine, place, size, writing)

    models.precede(names, note, RACE)


def add_accesses() -> None:
    """Once the models are defined."""
    for key, names in _RESULTS.items():
        _add_access(names, storage.name_of(key), 0, LARGEST_SIZE, True)
    for offset, (writers, readers) in enumerate(_STATES):
        _add_access(writers, _STATE, offset, 1, True)
        _add_access(readers, _STATE, offset, 1, False)
