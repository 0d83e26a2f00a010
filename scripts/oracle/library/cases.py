"""Calls of one library function, made up from its prototype: a valid one, and faulty ones."""

from __future__ import annotations

import random
import re
from dataclasses import dataclass, replace

from scripts.oracle.library.headers import Headers, Parameter, Prototype

# They end or replace the process, reach beyond it and its folder, or ask the network.
_NOT_CALLED = re.compile(
    r"_?exit|_Exit|quick_exit|abort|v?errx?|error(_at_line)?|__assert.*|exec.*|v?fork|_Fork|daemon"
    r"|system|popen|pclose|kill.*|tgkill|raise|gsignal|pause|sigsuspend|.*jmp|u?mount2?|chroot"
    r"|set(host|domain)name|settimeofday|clock_settime|setpriority|setpgid|prlimit.*|sched_set.*"
    r"|unshare|setns|prctl|ioctl|fcntl.*|(sem|shm|msg)(get|op|timedop)|mq_.*|shm_.*|sem_(open|unlink)"
    r"|.*syslog|openlog|getpass|gethostby.*|getnetby.*|getaddrinfo|getnameinfo|innetgr|sync|syncfs"
    r"|(pthread|thrd)_exit|close(from|_range)|fcloseall|mlockall|tmpfile.*|dlopen|dlsym|dlclose"
    r"|crypt|__pthread_.*"
)
_SOCKET_CALLS = re.compile(r"send(to|msg)?|recv.*|[gs]etsock.*|getpeername|shutdown|sockatmark")
_DESCRIPTOR = re.compile(r"(\w*fd2?|fildes|fd_?\w+)")
_SIZE = re.compile(r"n|\w*(len|size|bytes|length|count|nmemb)\w*")
_BUFFER_BYTES = 64


@dataclass(frozen=True)
class Object:
    """What a pointer argument points to: `size` bytes, which begin with `text`."""

    size: str  # an expression of C
    text: bytes = b""


@dataclass(frozen=True)
class Case:
    prototype: Prototype
    arguments: tuple[Object | str, ...]  # else an expression
    variant: str = "valid"

    @property
    def name(self) -> str:
        return f"{self.prototype.name} ({self.variant})"

    def call(self) -> str:
        """The objects are named `a0`, `a1` and so on."""
        words = [
            f"(void *)a{at}" if isinstance(each, Object) else each
            for at, each in enumerate(self.arguments)
        ]
        return f"({self.prototype.name})({', '.join(words + ['0L'] * self.prototype.is_variadic)})"


def _pointee(parameter: Parameter) -> str:
    type = re.sub(r"\b(?:__)?restrict\b", "", parameter.type).strip()
    if "SOCKADDR_ARG" in type:
        return "struct sockaddr"
    return type.removesuffix("const").strip().removesuffix("*").strip()


def _argument(
    headers: Headers, function: str, parameter: Parameter, dice: random.Random
) -> Object | str | None:
    """None if it cannot be made up."""
    kind, name = headers.kind(parameter.type), parameter.name
    if kind == "n":
        if _DESCRIPTOR.fullmatch(name):
            return "socket_end" if _SOCKET_CALLS.fullmatch(function) else "descriptor"
        if name == "item":
            return "CODESET"
        if name in ("c", "wc"):
            return dice.choice(["'a'", "'5'", "' '"])
        return "8" if _SIZE.fullmatch(name) else dice.choice(["0", "1", "2"])
    if kind == "f" or parameter.type == "long double":
        return dice.choice(["0.5", "-2.25", "1e10", "0.0"])
    pointee = _pointee(parameter)
    if "(" in parameter.plain or (kind != "p" and pointee != "struct sockaddr"):
        return None
    plain = pointee.removeprefix("const ")
    if plain in ("FILE", "__FILE", "DIR"):
        return "folder" if plain == "DIR" else "stream"
    text = "r" if name in ("modes", "mode") else dice.choice(["data", "12 a"])
    if plain in ("char", "void", "unsigned char"):
        return Object(str(_BUFFER_BYTES), text.encode())
    if plain == "wchar_t":
        return Object(str(4 * _BUFFER_BYTES), text.encode("utf-32-le"))
    if "va_list" in plain:
        return None
    if name in ("groups", "list"):
        return Object(f"8 * sizeof({pointee})")
    is_pair = name in ("pipedes", "fds", "tvp", "times") and plain != "struct pollfd"
    return Object(f"{'2 * ' * is_pair}sizeof({pointee})")


def cases_of(headers: Headers, name: str, seed: int) -> list[Case]:
    """None for a function that takes a callback or an opaque handle, or must not be called."""
    prototype = headers.prototypes.get(name)
    if prototype is None or _NOT_CALLED.fullmatch(name):
        return []
    dice = random.Random(f"{seed} {name}")
    made = [_argument(headers, name, each, dice) for each in prototype.parameters]
    valid = Case(prototype, tuple(each for each in made if each is not None))
    if None in made:
        return []
    cases = [valid]
    for at, argument in enumerate(valid.arguments):
        faulty: dict[str, Object | str] = {}
        if isinstance(argument, Object):
            half = str(len(argument.text)) if argument.text else f"({argument.size} + 1) / 2"
            short = replace(argument, size=half)
            faulty = {
                "short": short,
                "one byte": Object("1", argument.text[:1]),
                "null": "(void *)0",
            }
        elif argument in ("stream", "folder"):
            faulty = {"null": "(void *)0"}
        for variant, given in faulty.items():
            arguments = (*valid.arguments[:at], given, *valid.arguments[at + 1 :])
            cases.append(Case(prototype, arguments, f"argument {at} {variant}"))
    return cases
