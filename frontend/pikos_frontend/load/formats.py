"""Tells what kind of input a file is, and refuses what LLVM would explain badly."""

from __future__ import annotations

import os
import re
import stat

from pikos_frontend.encodings import as_compiled
from pikos_frontend.errors import InputError
from pikos_frontend.load.protection import refuse_outputs

MAX_FILE_SIZE = 1 << 31
DATABASE_NAME = "compile_commands.json"
MAKE_BITCODE = "make bitcode with 'clang -c -emit-llvm -g'"

_CHUNK_SIZE = 1 << 20
_MILLISECONDS_FOR_A_WRITER = 2000
_LANGUAGES = {
    ".c": "c",
    ".i": "cpp-output",
    ".ii": "c++-cpp-output",
    **dict.fromkeys([".cc", ".cp", ".cpp", ".cxx", ".c++", ".C", ".CC", ".CPP", ".CXX"], "c++"),
}
_BITCODE = b"BC\xc0\xde"
_WRAPPER = b"\xde\xc0\x17\x0b"
_WRAPPER_SIZE = 20
_OTHER_FORMATS = {
    b"\x7fELF": "an ELF object or executable",
    b"\xcf\xfa\xed\xfe": "a Mach-O object or executable",
    b"\xce\xfa\xed\xfe": "a Mach-O object or executable",
    b"\xca\xfe\xba\xbe": "a universal binary",
    b"MZ": "a Windows executable",
    b"\0asm": "a WebAssembly module",
    b"!<arch>\n": "an archive",
    b"!<thin>\n": "an archive",
    b"\x1f\x8b": "a gzip file",
    b"PK\x03\x04": "a zip file",
}
_IR_LINE = rb"(?m)^(?:; ModuleID|source_filename|target (?:triple|datalayout)|define |declare )"


def source_language(path: str) -> str | None:
    """The name that clang's `-x` takes, if the file is C or C++."""
    return _LANGUAGES.get(os.path.splitext(path)[1])


def database_at(path: str) -> str | None:
    """The compilation database that an input names: a JSON file, or a folder that holds one."""
    if os.path.isdir(path):
        inside = os.path.join(path, DATABASE_NAME)
        return inside if os.path.exists(inside) else None
    return path if path.lower().endswith(".json") else None


def read_file(path: str) -> bytes:
    """The content of an input, which is never empty."""
    if os.path.isdir(path):
        raise InputError(
            f"'{path}' is a directory without a {DATABASE_NAME}; name the C, C++, .bc or .ll "
            "files in it, or build it with 'pikos scan -- make'"
        )
    data = read_bounded(path, MAX_FILE_SIZE, "; analyse the program in parts")
    if not data:
        raise InputError(f"'{path}' is empty; check the step that wrote it")
    return data


def read_bounded(path: str, limit: int = MAX_FILE_SIZE, advice: str = "") -> bytes:
    """Refuses at once what is too large, or might never end: a device, or a pipe with no writer."""
    refuse_outputs([path])
    size = f"{limit >> 30} GiB" if limit >> 30 else f"{limit >> 20} MiB"
    too_large = InputError(f"'{path}' is larger than the limit of {size}{advice}")
    try:
        status = os.stat(path)
        if stat.S_ISFIFO(status.st_mode):
            data = _read_pipe(path, limit)
        elif not stat.S_ISREG(status.st_mode):
            kind = "directory" if stat.S_ISDIR(status.st_mode) else "device or a socket"
            raise InputError(f"'{path}' is a {kind}, not a file")
        elif status.st_size > limit:
            raise too_large
        else:
            with open(path, "rb") as file:
                data = file.read()
    except (FileNotFoundError, NotADirectoryError, ValueError):
        raise InputError(f"'{path}' does not exist; check the path") from None
    except OSError as error:
        raise InputError(
            f"cannot read '{path}': {error.strerror}; check the path and its permissions"
        ) from None
    if len(data) > limit:
        raise too_large
    return data


def _read_pipe(path: str, limit: int) -> bytes:
    import select

    with open(os.open(path, os.O_RDONLY | os.O_NONBLOCK), "rb", buffering=0) as pipe:
        waiting = select.poll()
        waiting.register(pipe, select.POLLIN)
        is_ready = waiting.poll(_MILLISECONDS_FOR_A_WRITER)
        os.set_blocking(pipe.fileno(), True)
        data = bytearray()
        while len(data) <= limit and (chunk := pipe.read(_CHUNK_SIZE)):
            data += chunk
    if not data and not is_ready:
        raise InputError(f"'{path}' is a pipe that nothing writes to")
    return bytes(data)


def bitcode_or_text(path: str, data: bytes) -> bytes | str:
    """Bare bitcode, or IR as text. The content decides which, whatever the file's name."""
    if data.startswith(_WRAPPER):
        start, size = _word(data, 8), _word(data, 12)
        if len(data) < max(start + size, _WRAPPER_SIZE):
            raise _truncated(path)
        data = data[start : start + size]
    if _BITCODE.startswith(data[:4]):
        if _is_truncated(data):
            raise _truncated(path)
        return data
    for magic, description in _OTHER_FORMATS.items():
        if data.startswith(magic):
            raise InputError(
                f"'{path}' is {description}, not LLVM bitcode; pass the sources, or {MAKE_BITCODE}"
            )
    data = as_compiled(data)
    if b"\0" in data or not (path.endswith(".ll") or re.search(_IR_LINE, data)):
        raise InputError(
            f"'{path}' is not LLVM bitcode or IR; pass a .c or .cpp file, or {MAKE_BITCODE}"
        )
    if not data.strip():
        raise InputError(f"'{path}' is empty; check the step that wrote it")
    # Other bytes are legal only in strings and comments, where an escape means the same.
    text = data.replace(b"\r\n", b"\n")
    return re.sub(rb"[\x80-\xff]", lambda byte: b"\\%02X" % byte.group()[0], text).decode()


def _word(data: bytes, position: int) -> int:
    return int.from_bytes(data[position : position + 4], "little")


def _is_truncated(bitcode: bytes) -> bool:
    """After the magic come whole blocks, each with a header word and its length in words."""
    position = len(_BITCODE)
    blocks = 0
    while position + 8 <= len(bitcode):
        if bitcode[position] & 3 != 1:  # padding or damage, which LLVM judges
            return False
        position += 8 + 4 * _word(bitcode, position + 4)
        blocks += 1
    return position > len(bitcode) or blocks == 0 or len(bitcode) % 4 != 0


def _truncated(path: str) -> InputError:
    return InputError(f"'{path}' is truncated bitcode; build or copy it again")
