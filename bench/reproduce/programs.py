"""The programs to measure, all as bitcode, so that no measurement includes a compiler."""

import hashlib
import shutil
import subprocess
import time
from pathlib import Path
from typing import NamedTuple

from bench.shapes import SHAPES
from bench.tools import BenchError
from bench.workloads import compile_bitcode
from pikos import InputError

NO_TIME_LEFT = "--quick had no time left"

_PEERS_CLANG = "clang-14"  # IKOS reads no other's bitcode
_PEERS_FLAGS = ("-c", "-emit-llvm", "-g", "-O0", "-Xclang", "-disable-O0-optnone")
_WORD_SIZES = {"ILP32": ["-m32"], "LP64": ["-m64"]}


class Program(NamedTuple):
    name: str
    path: Path
    identity: str  # changes with its contents


def generated(scale: float, seed: int, folder: Path) -> list[Program]:
    programs = []
    for shape, (generate, unit) in SHAPES.items():
        size = max(1, round(scale * unit))
        text = generate(size, seed)
        source = folder / f"{shape}-{size}-{_identity(text.encode())}.c"
        source.write_text(text)
        programs.append(_compiled(f"{shape}-{size}", source, [], folder))
    return programs


def found_in(
    places: list[Path], folder: Path, deadline: float
) -> tuple[list[Program], list[tuple[str, str]]]:
    """The bitcode, SV-COMP tasks and other C files there, and those that cannot be used."""
    programs: dict[str, Program] = {}
    unusable: list[tuple[str, str]] = []
    for place in dict.fromkeys(places):
        if not place.exists():
            raise BenchError(f"'{place}' does not exist")
        for file, (source, flags) in _inputs(place, folder.parent).items():
            name = file.name if place.is_file() else str(file.relative_to(place))
            name = name.removesuffix(".bc") if len(places) == 1 else str(file)
            name = name if name not in programs else str(file)
            try:
                if source.suffix in (".bc", ".ll"):
                    programs[name] = Program(name, source, _identity(source.read_bytes()))
                elif time.monotonic() > deadline:
                    unusable.append((name, NO_TIME_LEFT))
                else:
                    programs[name] = _compiled(name, source, flags, folder)
            except (InputError, OSError) as error:
                unusable.append((name, " ".join(str(error).split())[:300]))
    if not programs:
        reason = ": ".join(unusable[0]) if unusable else "no bitcode, SV-COMP task or C file"
        raise BenchError(f"nothing can be measured in {', '.join(map(str, places))}: {reason}")
    return list(programs.values()), unusable


def _inputs(place: Path, output: Path) -> dict[Path, tuple[Path, list[str]]]:
    """For each program's file, what to read and the compiler's flags."""
    files = [place] if place.is_file() else sorted(place.rglob("*"))
    if not place.resolve().is_relative_to(output.resolve()):
        files = [file for file in files if not file.resolve().is_relative_to(output.resolve())]
    files = [file for file in files if file.is_file()]
    inputs: dict[Path, tuple[Path, list[str]]] = {}
    taken: set[Path] = set()  # of x.bc, x.yml, x.i and x.c, only the first counts
    for suffixes in ((".bc", ".ll"), (".yml",), (".i",), (".c",)):
        for file in files:
            if file.suffix in suffixes and file.resolve().with_suffix("") not in taken:
                wanted = _task(file) if file.suffix == ".yml" else (file, [])
                if wanted is not None:
                    inputs[file] = wanted
                    taken.add(wanted[0].resolve().with_suffix(""))
    return dict(sorted(inputs.items()))


def _task(path: Path) -> tuple[Path, list[str]] | None:
    """None unless it defines an SV-COMP task on one file."""
    import yaml

    try:
        task = yaml.safe_load(path.read_bytes())
    except (yaml.YAMLError, ValueError, RecursionError):
        return None
    match task:
        case {"input_files": str(name) | [str(name)], "options": {"data_model": str(model)}}:
            return path.parent / name, _WORD_SIZES.get(model, [])
        case {"input_files": str(name) | [str(name)]}:
            return path.parent / name, []
    return None


def _compiled(name: str, source: Path, flags: list[str], folder: Path) -> Program:
    """Compiled afresh each time, since a header may have changed."""
    target = folder / f"{_identity(repr((str(source.resolve()), flags)).encode())}.bc"
    clang = shutil.which(_PEERS_CLANG)
    command = [clang or "", *_PEERS_FLAGS, "-w", *flags, "-o", str(target.absolute())]
    command.append(str(source.absolute()))
    if not clang or subprocess.run(command, capture_output=True, cwd=folder).returncode:
        compile_bitcode(source, ["-w", *flags], target)
    return Program(name, target, _identity(target.read_bytes()))


def _identity(contents: bytes) -> str:
    return hashlib.sha256(contents).hexdigest()[:16]
