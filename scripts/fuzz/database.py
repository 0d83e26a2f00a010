"""The reader of `compile_commands.json`. It runs no compiler."""

from __future__ import annotations

import json
from pathlib import Path
from random import Random

from pikos_frontend.errors import InputError
from pikos_frontend.project.database import parse_database
from scripts.fuzz.documents import mutated_json
from scripts.fuzz.target import Target

_WORDS = (
    "-I", "-D", "-o", "-x", "c++", "none", "-include", "-Xclang", "-Wp,-D,", "-Wl,", "-std=", "-MF",
    "-isystem", "--sysroot=", "-target", "--", "@", "@flags", "@loop", "@nul", "ccache", "env",
    "cl.exe", "-cc1", "'", '"', "\\", "a.c", "a.h", "a.S", "a.o", "-m", "-l", "-L", "-O", "A=B",
)  # fmt: skip
_RESPONSE_FILES = {"flags": "-DA='1 2' -I", "loop": "@loop", "nul": "-o a\0b @c\0d ../\0.c"}


def run(data: bytes, scratch: Path) -> bool:
    for name, text in _RESPONSE_FILES.items():
        if not (scratch / name).exists():
            (scratch / name).write_text(text)
    try:
        entries = parse_database(data, str(scratch / "compile_commands.json"))
    except InputError:
        return False
    for entry in entries:
        entry.target()
    return True


def seeds() -> list[bytes]:
    command = 'ccache gcc -DA="\\"b c\\"" -Iinc -std=gnu99 -o CMakeFiles/a.dir/a.c.o -c a.c'
    arguments = ["arm-none-eabi-g++", "-mthumb", "@flags", "inc", "-x", "c++", "../b.cc", "-o", "b"]
    entries = [
        {"directory": ".", "file": "a.c", "command": command},
        {"directory": ".", "file": "../b.cc", "arguments": arguments, "output": "b.p/b.o"},
    ]
    return [json.dumps([entry]).encode() for entry in entries]


def mutate(data: bytes, random: Random) -> bytes:
    return mutated_json(data, random, _WORDS)


TARGET = Target(run, seeds, mutate, byte_share=0.4)
