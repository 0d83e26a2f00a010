"""Which arguments are descriptors, the calls that make pairs of them, and `ioctl`."""

from __future__ import annotations

from typing import Final

from pikos.checks.kinds import HANDLE, SOUND
from pikos.semantics import models
from pikos.semantics.library import handles, target, text
from pikos.semantics.library.buffers import forget_bytes
from pikos.semantics.library.invocation import Invocation
from pikos_domains.escape import clobber_escaped, escape
from pikos_domains.memory import lattice
from pikos_domains.scalar import intervals, pointers
from pikos_domains.scalar.resources import DESCRIPTOR, is_descriptor
from pikos_domains.scalar.values import Pointer, Value

# By position, the functions that need an open descriptor there.
_USERS: Final = {
    0: "read __read_chk pread pread64 __pread_chk __pread64_chk write pwrite pwrite64 readv writev "
    "preadv preadv64 pwritev pwritev64 lseek lseek64 fsync fdatasync fchdir syncfs dup dup2 dup3 "
    "ftruncate ftruncate64 fchmod fchown flock lockf lockf64 fstat fstat64 fstatfs fstatfs64 "
    "fstatvfs fstatvfs64 futimes futimens fpathconf ioctl fcntl fcntl64 dprintf vdprintf "
    "__dprintf_chk __vdprintf_chk sendfile sendfile64 splice tee copy_file_range readahead "
    "fallocate fallocate64 sync_file_range posix_fadvise posix_fadvise64 posix_fallocate "
    "posix_fallocate64 getdents64 fgetxattr flistxattr fsetxattr fremovexattr "
    "openat openat64 __openat_2 __openat64_2 fstatat fstatat64 unlinkat faccessat fchmodat "
    "fchownat mkdirat mkfifoat mknodat renameat renameat2 linkat readlinkat utimensat futimesat "
    "statx isatty ttyname ttyname_r ptsname ptsname_r grantpt unlockpt tcgetattr tcsetattr "
    "tcflush tcflow tcdrain tcsendbreak tcgetpgrp tcsetpgrp tcgetsid setns "
    "epoll_ctl epoll_wait epoll_pwait timerfd_settime timerfd_gettime eventfd_read "
    "inotify_add_watch inotify_rm_watch bind connect listen shutdown accept accept4 sockatmark "
    "getsockname getpeername setsockopt getsockopt send sendto sendmsg recv __recv_chk recvfrom "
    "__recvfrom_chk recvmsg",
    1: "sendfile sendfile64 tee symlinkat __fxstat __fxstat64 __fxstatat __fxstatat64",
    2: "epoll_ctl splice copy_file_range renameat renameat2 linkat",
}
# The bytes at the third argument, for the requests of Linux whose number does not hold a size.
_REQUESTS: Final = {
    0x5401: 36, 0x5402: 36, 0x5403: 36, 0x5404: 36, 0x540F: 4, 0x5410: 4, 0x5411: 4, 0x5412: 1,
    0x5413: 8, 0x5414: 8, 0x5415: 4, 0x5416: 4, 0x5417: 4, 0x5418: 4, 0x541B: 4, 0x5421: 4,
    0x5452: 4, 0x8905: 4,
}  # fmt: skip
_INTERFACE_REQUESTS: Final = range(0x8913, 0x8944)  # on a `struct ifreq`
_COMMON_NUMBERING: Final = ("x86_64", "i386", "i486", "i586", "i686", "aarch64", "arm", "riscv")
_LOCKING: Final = (5, 6, 7, 36, 37, 38)  # the commands of `fcntl` on a `struct flock`
_DUPLICATING: Final = (0, 1030)


def _request_size(call: Invocation) -> int:
    """0 if it is unknown."""
    module, request = call.machine.program.module, call.integer(1, 32)
    if request.stride or not (
        target.is_linux(module) and module.triple.startswith(_COMMON_NUMBERING)
    ):
        return 0
    number = intervals.unsigned_min(request)
    if call.function.name != "ioctl":
        return 4 * call.pointer_size if number in _LOCKING else 0
    if number in _INTERFACE_REQUESTS:
        return 24 + 2 * call.pointer_size
    return number >> 16 & 0x3FFF if number >> 30 else _REQUESTS.get(number, 0)


def _control(call: Invocation) -> Value | None:
    """`ioctl` and `fcntl` may write the object that they are given, and all that it points to."""
    machine = call.machine
    for position in range(2, len(call.arguments)):
        argument = call.arguments[position]
        if not isinstance(argument, Pointer) or is_descriptor(argument):
            continue
        pointer = lattice.as_pointer(lattice.defined(argument))
        size = _request_size(call) if position == 2 else 0
        given = pointers.without_null(pointer)
        if given is not None and size:
            call.check(position, given, 1, size, False)
        elif given is not None:
            machine.alarm(SOUND, False, "the request is unknown: its argument is assumed to fit")
        reaches_further = False
        for name in pointer.targets:
            block = machine.block(name)
            if block is not None and lattice.targets_of(block.contents):
                reaches_further = True
                escape(machine, block.contents)
        forget_bytes(machine, pointer, text.NO_LIMIT)
        if reaches_further:
            clobber_escaped(machine)
    command = call.integer(1, 32)
    if call.function.name != "ioctl" and command.stride == 0 and command.low in _DUPLICATING:
        return handles.open_descriptor(call)
    return call.any_result()


def _duplicate_onto(call: Invocation) -> Value:
    """The target is open afterwards, so one that was closed gets no further alarm by its result."""
    call.may_return(call.result_between(-1, -1))
    onto = call.arguments[1]
    is_open = isinstance(onto, Pointer) and all(call.machine.block(at) for at in onto.targets)
    return onto if is_open and not onto.undefined else call.integer(1)


def _close_many(call: Invocation) -> Value:
    handles.may_close_escaped(call.machine, DESCRIPTOR)
    call.machine.alarm(SOUND, False, "assumed to close only descriptors that are not used again")
    return call.result_between(-1, 0)


def add_checks() -> None:
    """Once the models are defined."""
    for position, names in _USERS.items():
        _add_check(names, position)


def _add_check(names: str, position: int) -> None:
    def use(call: Invocation) -> None:
        if position < len(call.arguments):
            handles.use_descriptor(call, position)

    models.precede(names, use, HANDLE)


_OPENING: Final = models.ACCESS | HANDLE
models.define("ioctl fcntl fcntl64", _control, 2, models.ACCESS | SOUND)
models.define("dup2 dup3", _duplicate_onto, 2)
models.define("closefrom close_range", _close_many, 1, SOUND)
models.define("pipe pipe2", lambda call: handles.open_pair(call, 0), 1, _OPENING, allocates=True)
models.define("socketpair", lambda call: handles.open_pair(call, 3), 4, _OPENING, allocates=True)
