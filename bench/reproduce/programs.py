"""The programs to measure, all as bitcode, so that no measurement includes a compiler."""

import hashlib
import shutil
import subprocess
import time
from pathlib import Path
from typing import NamedTuple

from bench.reproduce.origins import UNKNOWN, Origin, origin_of
from bench.shapes import SHAPES
from bench.tools import BenchError
from bench.workloads import compile_bitcode
from pikos import InputError
from pikos_frontend.load.formats import database_at
from pikos_frontend.project.client import CLIENT
from pikos_frontend.reader import project_flags

NO_TIME_LEFT = "--quick had no time left"

_PEERS_CLANG = "clang-14"  # IKOS reads no other's bitcode
_PEERS_FLAGS = ("-c", "-emit-llvm", "-g", "-O0", "-Xclang", "-disable-O0-optnone")
_WORD_SIZES = {"ILP32": ["-m32"], "LP64": ["-m64"]}


class Program(NamedTuple):
    name: str
    path: Path
    identity: str  # changes with its contents
    origin: Origin = UNKNOWN
    flags: str = ""  # that every analysis of it needs


class _Input(NamedTuple):
    files: list[Path]
    compiler_flags: list[str]
    flags: str = ""


def generated(shape: str, scale: float, seed: int, folder: Path) -> Program:
    generate, unit = SHAPES[shape]
    size = max(1, round(scale * unit))
    text = generate(size, seed)
    source = folder / f"{shape}-{size}-{_identity(text.encode())}.c"
    source.write_text(text)
    path = _bitcode(_Input([source], []), folder)
    origin = Origin(f"generated, with seed {seed}", "")
    return Program(f"{shape}-{size}", path, _identity(path.read_bytes()), origin)


def found_in(
    places: list[Path], folder: Path, deadline: float, main: str | None = None
) -> tuple[list[Program], list[tuple[str, str]]]:
    """The programs there, and those that cannot be used. `main` chooses among a database's."""
    programs: dict[str, Program] = {}
    unusable: list[tuple[str, str]] = []
    for place in dict.fromkeys(places):
        if not place.exists():
            raise BenchError(f"'{place}' does not exist")
        for file, given in _inputs(place, folder.parent, main).items():
            name = file.name if place.is_file() else str(file.relative_to(place))
            name = name.removesuffix(".bc") if len(places) == 1 else str(file)
            name = name if name not in programs else str(file)
            try:
                if not _is_bitcode(given) and time.monotonic() > deadline:
                    unusable.append((name, NO_TIME_LEFT))
                    continue
                path = _bitcode(given, folder)
                identity = _identity(path.read_bytes())
                programs[name] = Program(name, path, identity, origin_of(file), given.flags)
            except (InputError, OSError) as error:
                unusable.append((name, " ".join(str(error).split())[:300]))
    if not programs:
        nothing = "no bitcode, compilation database, SV-COMP task or C file"
        reason = ": ".join(unusable[0]) if unusable else nothing
        raise BenchError(f"nothing can be measured in {', '.join(map(str, places))}: {reason}")
    return list(programs.values()), unusable


def _inputs(place: Path, output: Path, main: str | None) -> dict[Path, _Input]:
    """By the file that stands for each program."""
    if database := database_at(str(place)):
        return {Path(database): _Input([Path(database)], project_flags(main))}
    files = [place] if place.is_file() else sorted(place.rglob("*"))
    if not place.resolve().is_relative_to(output.resolve()):
        files = [file for file in files if not file.resolve().is_relative_to(output.resolve())]
    files = [file for file in files if file.is_file()]
    inputs: dict[Path, _Input] = {}
    taken: set[Path] = set()  # of x.bc, x.yml, x.i and x.c, only the first counts
    for suffixes in ((".bc", ".ll"), (".yml",), (".i",), (".c",)):
        for file in files:
            if file.suffix in suffixes and file.resolve().with_suffix("") not in taken:
                wanted = _task(file) if file.suffix == ".yml" else _alone(file)
                if wanted is not None:
                    inputs[file] = wanted
                    taken.add(wanted.files[0].resolve().with_suffix(""))
    return dict(sorted(inputs.items()))


def _alone(file: Path) -> _Input:
    """Beside a library's bitcode, `pikos scan` writes a client that calls all that it exports."""
    client = file.with_suffix(".client")
    if file.suffix == ".bc" and client.is_file():
        return _Input([file, client], [], f"-e {CLIENT}")
    return _Input([file], [])


def _task(path: Path) -> _Input | None:
    """None unless it defines an SV-COMP task on one file."""
    import yaml

    try:
        task = yaml.safe_load(path.read_bytes())
    except (yaml.YAMLError, ValueError, RecursionError):
        return None
    match task:
        case {"input_files": str(name) | [str(name)], "options": {"data_model": str(model)}}:
            return _Input([path.parent / name], _WORD_SIZES.get(model, []))
        case {"input_files": str(name) | [str(name)]}:
            return _Input([path.parent / name], [])
    return None


def _is_bitcode(given: _Input) -> bool:
    return len(given.files) == 1 and given.files[0].suffix in (".bc", ".ll")


def _bitcode(given: _Input, folder: Path) -> Path:
    """Compiled afresh each time, since a header may have changed."""
    source, flags = given.files[0], ["-w", *given.compiler_flags]
    if _is_bitcode(given):
        return source
    target = folder / f"{_identity(repr((str(source.resolve()), flags)).encode())}.bc"
    clang = shutil.which(_PEERS_CLANG) if source.suffix in (".c", ".i") else None
    command = [clang or "", *_PEERS_FLAGS, *flags, "-o", str(target.absolute())]
    command.append(str(source.absolute()))
    if not clang or subprocess.run(command, capture_output=True, cwd=folder).returncode:
        compile_bitcode(given.files, flags, target)
    return target


def _identity(contents: bytes) -> str:
    return hashlib.sha256(contents).hexdigest()[:16]
