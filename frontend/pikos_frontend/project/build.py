"""What a build made, and from what. It is saved, so that an incremental build can amend it."""

from __future__ import annotations

import json
import os
import re
from collections.abc import Sequence
from typing import Any, NamedTuple

from pikos_frontend.errors import InputError
from pikos_frontend.load.compiler import Unit
from pikos_frontend.load.formats import read_bounded

OBJECT = "object"
ARCHIVE = "static library"
SHARED = "shared library"
EXECUTABLE = "executable"

_FORMAT = 1
# The programs with which CMake, Meson and configure try the compiler out.
PROBE = re.compile(
    r"/CMakeFiles/(?:.*/)?(?:CompilerId\w*|CMakeTmp|CMakeScratch|_CMakeLTOTest-\w+|ShowIncludes)/"
    r"|/cmTC_\w+$|/meson-private/|/conftest(?:\.[^/]*)?$|/conftest\.dir/|/\.libs/(?:\d+-)?lt-[^/]*$"
)


class Part(NamedTuple):
    """A file on a link line, or a member of an archive."""

    path: str
    step: Step | None  # None if no scan saw it being made
    is_whole: bool = False  # of an archive: all its members are linked


class Step(NamedTuple):
    """How a file was made. It holds its parts as they were then: their names may be used again."""

    kind: str
    source: str = ""  # of an object
    unit: Unit | None = None  # of an object from C or C++
    parts: tuple[Part, ...] = ()
    roots: tuple[str, ...] = ()  # -u
    wrapped: tuple[str, ...] = ()  # --wrap
    stamp: int = 0  # of the file, when the scan that made it ended
    is_copy: bool = False  # of a file that is analysed under its first name


class Product(NamedTuple):
    """An executable or a library, as the reader has linked it."""

    name: str
    kind: str
    bitcode: str  # the path of the file
    error: str = ""  # why there is none
    notes: Sequence[str] = ()
    has_main: bool = False
    client: str = ""  # of a library that exports a function: the path of the code that uses it
    functions: Sequence[str] = ()  # those defined, by the names of the linker and the source
    digest: str = ""


def stamp_of(path: str) -> int:
    return os.stat(path).st_mtime_ns if os.path.isfile(path) else 0


class Build:
    def __init__(self) -> None:
        self.steps: dict[str, Step] = {}  # by the real path of what they made

    def products(self) -> list[str]:
        """Those that still exist, which a test of `configure` does not."""
        return sorted(
            path
            for path, step in self.steps.items()
            if step.kind != OBJECT and not step.is_copy and stamp_of(path)
        )

    def as_json(self) -> str:
        """A step is listed once, after its parts, which refer to it by its position."""
        numbers: dict[int, int] = {}
        listed: list[object] = []

        def number(step: Step) -> int:
            if id(step) not in numbers:
                parts = [(at.path, at.step and number(at.step), at.is_whole) for at in step.parts]
                unit = step.unit and [*step.unit[:5], _text(step.unit.content)]
                numbers[id(step)] = len(listed)
                listed.append({**step._asdict(), "parts": parts, "unit": unit})
            return numbers[id(step)]

        files = {path: number(step) for path, step in self.steps.items()}
        return json.dumps({"format": _FORMAT, "files": files, "steps": listed})

    @staticmethod
    def load(path: str) -> Build:
        build = Build()
        if not os.path.exists(path):
            return build
        try:
            document = json.loads(read_bounded(path))
            if document["format"] != _FORMAT:
                raise ValueError
            steps: list[Step] = []
            for fields in document["steps"]:
                steps.append(_step(fields, steps))
            build.steps = {file: steps[number] for file, number in document["files"].items()}
        except (ValueError, TypeError, LookupError, AttributeError, RecursionError):
            raise InputError(f"'{path}' is damaged; delete it, and scan a clean build") from None
        return build


def _text(content: bytes | None) -> str | None:
    return None if content is None else content.decode("latin-1")


def _step(fields: dict[str, Any], earlier: list[Step]) -> Step:
    unit = None
    if fields["unit"] is not None:
        path, flags, directory, language, doubtful, text = fields["unit"]
        content = None if text is None else text.encode("latin-1")
        unit = Unit(path, tuple(flags), directory, language, tuple(doubtful), content)
    parts = tuple(
        Part(path, None if number is None else earlier[number], is_whole)
        for path, number, is_whole in fields["parts"]
    )
    roots, wrapped = tuple(fields["roots"]), tuple(fields["wrapped"])
    return Step(**{**fields, "unit": unit, "parts": parts, "roots": roots, "wrapped": wrapped})
