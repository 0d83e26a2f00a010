"""Two ways to make a build log its commands. Neither changes what it runs."""

from __future__ import annotations

import os
import shlex
import shutil
import subprocess
import sys
from contextlib import suppress

from pikos.scanning import log
from pikos.scanning.recorder import ARCHIVER, LINKER, MOVERS
from pikos_frontend.project.commands import COMPILER

_SOURCE = os.path.join(os.path.dirname(__file__), "observer.c")
_WRAPPER = """\
#!/bin/sh
if [ -n "${variable}" ]; then
  PATH={path}
  {python} -IS {script} {name} "$@"
fi
exec {program} "$@"
"""


def preloading(scratch: str, log_folder: str) -> dict[str, str] | None:
    """The environment that sees a compiler however it is named. None if that does not work here."""
    library = os.path.join(scratch, "observer.so")
    if sys.platform != "linux":
        return None
    environment = {**os.environ, log.LOG_VARIABLE: log_folder}
    environment["LD_PRELOAD"] = f"{os.environ.get('LD_PRELOAD', '')} {library}".strip()
    # A sanitised program that the build runs would refuse to start after another library.
    environment["ASAN_OPTIONS"] = f"verify_asan_link_order=0:{os.environ.get('ASAN_OPTIONS', '')}"
    for compiler in filter(None, map(shutil.which, ("cc", "gcc", "clang"))):
        command = [compiler, "-shared", "-fPIC", "-w", _SOURCE, "-o", library]
        if _runs(command, {**os.environ, "TMPDIR": scratch}):
            _runs(["/bin/sh", "-c", ":", "cc"], environment)
            if os.listdir(log_folder):
                return environment
    return None


def _runs(command: list[str], environment: dict[str, str]) -> bool:
    with suppress(OSError):
        return (
            subprocess.run(command, env=environment, input=b"", capture_output=True).returncode == 0
        )
    return False


def wrapping(folder: str, log_folder: str) -> dict[str, str]:
    """The environment that sees the tools found on `PATH`.

    CMake remembers where its compiler is, so the wrappers stay, and work outside a scan too.
    """
    os.makedirs(folder, exist_ok=True)
    search = [each for each in os.get_exec_path() if os.path.abspath(each) != folder]
    names = {name for each in search if os.path.isdir(each) for name in _listing(each)}
    path = os.pathsep.join(search)
    for name in sorted(filter(_is_watched, names)):
        program = shutil.which(name, path=path)
        if program is not None:
            words = dict(path=path, python=sys.executable, script=log.__file__, name=name)
            words["program"] = os.path.abspath(program)
            quoted = {key: shlex.quote(word) for key, word in words.items()}
            with open(os.path.join(folder, name), "wb") as file:
                file.write(os.fsencode(_WRAPPER.format(variable=log.LOG_VARIABLE, **quoted)))
            os.chmod(file.name, 0o755)
    return {**os.environ, log.LOG_VARIABLE: log_folder, "PATH": folder + os.pathsep + path}


def _listing(folder: str) -> list[str]:
    with suppress(OSError):
        return os.listdir(folder)
    return []


def _is_watched(name: str) -> bool:
    return name in MOVERS or any(each.fullmatch(name) for each in (COMPILER, ARCHIVER, LINKER))
