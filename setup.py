"""Compiles the hot modules with mypyc. Everything else about the package is in pyproject.toml."""

import atexit
import os
import re
import shutil
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

from setuptools import Distribution, Extension, setup
from setuptools.command.build_ext import build_ext
from setuptools.errors import BaseError, CCompilerError

HOT_FOLDERS = [
    "domains/pikos_domains",
    "frontend/pikos_frontend",
    "pikos/checks",
    "pikos/explain",
    "pikos/fixpoint",
    "pikos/interproc",
    "pikos/order",
    "pikos/pointsto",
    "pikos/semantics",
]
HOT_FILES = ["pikos/driver/census.py", "pikos/driver/verdicts.py"]
# These are cold, face untyped libraries or processes, or must load before the shared library.
INTERPRETED = [
    "__init__.py",
    "pikos_frontend/child.py",
    "pikos_frontend/dump.py",
    "pikos_frontend/encodings.py",
    "pikos_frontend/errors.py",
    "pikos_frontend/load/*.py",
    "pikos_frontend/project/*.py",
    "pikos_frontend/reader.py",
    "numeric/factors.py",
    "numeric/polyhedra.py",
    "numeric/ppl_bridge.py",
    "fixpoint/api.py",
    "fixpoint/deep_stack.py",
    "parallel/workers.py",
    "order/api.py",
    "order/numbering.py",
    "order/reference.py",
    "order/render.py",
]
# Not those that only write metadata, nor an editable install, where a .so would hide edits.
COMPILING_COMMANDS = {"bdist_wheel", "build", "build_ext", "install"}
CORES = os.cpu_count() or 1


class ParallelBuild(build_ext):
    """setuptools compiles an extension's files one by one, and nearly all are in one extension."""

    def build_extensions(self) -> None:
        compiler: Any = self.compiler
        compile_files = compiler.compile

        def compile_in_parallel(sources: list[str], **settings: Any) -> list[str]:
            largest_first = sorted(sources, key=os.path.getsize, reverse=True)
            objects = pool.map(lambda source: compile_files([source], **settings), largest_first)
            return [path for paths in objects for path in paths]

        with ThreadPoolExecutor(CORES) as pool:
            if compiler.compiler_type == "unix":
                compiler.compile = compile_in_parallel
                self.parallel = CORES
                for extension in self.extensions:
                    # Calls between modules then skip the dynamic linker's table.
                    flags = [*extension.extra_compile_args, "-fvisibility=hidden"]
                    extension.extra_compile_args = flags
            super().build_extensions()


def hot_modules() -> list[str]:
    files = sorted(file for folder in HOT_FOLDERS for file in Path(folder).rglob("*.py"))
    return [str(file) for file in files if not any(map(file.match, INTERPRETED))] + HOT_FILES


def c_compiler_works(scratch: Path) -> bool:
    """Whether an empty extension builds, which also needs Python's headers and a linker."""
    source = scratch / "probe.c"
    source.write_text("#include <Python.h>\nPyMODINIT_FUNC PyInit_probe(void) { return NULL; }\n")
    command = build_ext(Distribution({"ext_modules": [Extension("probe", [str(source)])]}))
    command.build_lib = command.build_temp = str(scratch / "probe")
    try:
        command.ensure_finalized()
        command.run()
    except (BaseError, CCompilerError, OSError):
        return False
    return True


def mend_deallocators(source: Path) -> None:
    """mypyc gives acyclic classes CPython's trashcan, which needs a header that they do not have.

    When freeing nests 50 deep, the trashcan would overwrite the object before them on the heap.
    """

    def mended(function: re.Match[bytes]) -> bytes:
        has_header = b"PyObject_GC_UnTrack" in function[0]
        return function[0] if has_header else re.sub(rb"CPy_TRASHCAN_\w+\(.*\)", b"", function[0])

    source.write_bytes(re.sub(rb"(?ms)^\w+_dealloc\(.*?^}", mended, source.read_bytes()))


def extensions(scratch: Path) -> list[Any]:
    if os.environ.get("PIKOS_INTERPRETED", "0") not in ("", "0"):
        return []
    if not c_compiler_works(scratch):
        print("warning: no working C compiler, so pikos will be interpreted", file=sys.stderr)
        return []
    from mypyc.build import mypycify

    os.environ["MYPYPATH"] = os.pathsep.join(["domains", "frontend"])
    mypy_flags = [
        # The libraries that pikos uses are not installed while it is built.
        "--config-file=",
        "--ignore-missing-imports",
        "--follow-imports=silent",
        f"--cache-dir={scratch / 'mypy'}",
    ]
    modules = mypycify(
        mypy_flags + hot_modules(),
        group_name="pikos",
        multi_file=True,
        opt_level="2",
        debug_level="0",
        target_dir=str(scratch / "c"),
    )
    for source in (scratch / "c").rglob("*.c"):
        mend_deallocators(source)
    return modules


if COMPILING_COMMANDS.isdisjoint(sys.argv):
    setup()
else:
    # A build folder that outlived its build would leak deleted modules into the next wheel.
    folder = Path(tempfile.mkdtemp(prefix="pikos-build-"))
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    setup(
        ext_modules=extensions(folder),
        cmdclass={"build_ext": ParallelBuild},
        options={"build": {"build_base": str(folder / "build")}},
    )
