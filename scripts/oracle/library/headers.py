"""The prototypes of the C library, as clang reads them in its headers."""

from __future__ import annotations

import json
import re
import subprocess
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

_HEADERS = """
    arpa/inet.h assert.h ctype.h dirent.h dlfcn.h err.h errno.h error.h execinfo.h fcntl.h fenv.h
    fnmatch.h ftw.h getopt.h gnu/libc-version.h grp.h iconv.h inttypes.h langinfo.h libintl.h
    locale.h malloc.h math.h mntent.h mqueue.h net/if.h netdb.h poll.h pthread.h pty.h pwd.h regex.h
    sched.h search.h semaphore.h setjmp.h signal.h stdio.h stdio_ext.h stdlib.h string.h strings.h
    sys/epoll.h sys/eventfd.h sys/file.h sys/inotify.h sys/ioctl.h sys/ipc.h sys/mman.h sys/mount.h
    sys/msg.h sys/prctl.h sys/random.h sys/resource.h sys/select.h sys/sem.h sys/sendfile.h
    sys/shm.h sys/signalfd.h sys/socket.h sys/stat.h sys/statfs.h sys/statvfs.h sys/sysinfo.h
    sys/sysmacros.h sys/time.h sys/timeb.h sys/timerfd.h sys/times.h sys/uio.h sys/utsname.h
    sys/wait.h sys/xattr.h syslog.h termios.h threads.h time.h unistd.h utime.h utmp.h utmpx.h
    wchar.h wctype.h
"""
PRELUDE = "#define _GNU_SOURCE\n" + "".join(f"#include <{name}>\n" for name in _HEADERS.split())
# One C library or target has a number there, and another a pointer.
_OPAQUE = re.compile(
    r"\b_*(?:pthread_t|thrd_t|locale_t|timer_t|iconv_t|wctype_t|wctrans_t|mqd_t|gnuc_va_list"
    r"|va_list_tag|va_list|CONST_SOCKADDR_ARG|SOCKADDR_ARG)\b"
)
_DIFFERING = ("strerror_r", "qsort_r", "setpgrp", "sendfile", "mount", "pthread_setname_np")


@dataclass(frozen=True)
class Parameter:
    name: str  # without its underscores
    type: str  # as written
    plain: str  # without typedefs at its top


@dataclass(frozen=True)
class Prototype:
    name: str
    result: str  # as written
    parameters: tuple[Parameter, ...]
    is_variadic: bool


class Headers:
    def __init__(self, clang: Sequence[str]) -> None:
        command = [*clang, "-fsyntax-only", "-fno-builtin", "-Xclang", "-ast-dump=json", "-xc", "-"]
        done = subprocess.run(command, input=PRELUDE, capture_output=True, text=True, check=True)
        nodes = json.loads(done.stdout)["inner"]
        self._typedefs = {at["name"]: _plain(at) for at in nodes if at["kind"] == "TypedefDecl"}
        functions = [_prototype(at) for at in nodes if at["kind"] == "FunctionDecl"]
        self.prototypes = {function.name: function for function in functions}

    def kind(self, type: str) -> str:
        """A letter of `pikos.semantics.prototypes`, or `?` if each ABI has its own way."""
        if _OPAQUE.search(type) and (type.count("*") == 0 or "va_list_tag" in type):
            return "_"
        type = type.removeprefix("const ").removeprefix("volatile ").strip()
        type = self._typedefs.get(type, type)
        if "*" in type:
            return "p"
        if re.search(r"struct|union|long double|_Complex|_Float|div_t", type):
            return "?"
        return "v" if type == "void" else "f" if type in ("float", "double") else "n"

    def signature(self, name: str) -> str | None:
        """None for a function whose type is not the same everywhere."""
        prototype = self.prototypes[name]
        letters = "".join(self.kind(each.type) for each in prototype.parameters)
        text = f"{self.kind(prototype.result)}({letters}{'.' if prototype.is_variadic else ''})"
        return None if "?" in text or name in _DIFFERING else text


def _plain(node: dict[str, Any]) -> str:
    return str(node["type"].get("desugaredQualType", node["type"]["qualType"]))


def _prototype(node: dict[str, Any]) -> Prototype:
    parameters = tuple(
        Parameter(at.get("name", "").lstrip("_"), at["type"]["qualType"], _plain(at))
        for at in node.get("inner", [])
        if at["kind"] == "ParmVarDecl"
    )
    result = node["type"]["qualType"].partition("(")[0].strip()
    return Prototype(node["name"], result, parameters, bool(node.get("variadic")))
