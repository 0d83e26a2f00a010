"""Tells what kind of input a file is, and refuses what LLVM would explain badly."""

from __future__ import annotations

import codecs
import os
import re

from pikos_frontend.errors import InputError

MAX_FILE_SIZE = 1 << 31
MAKE_BITCODE = "make bitcode with 'clang -c -emit-llvm -g'"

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


def read_file(path: str) -> bytes:
    if os.path.isdir(path):
        raise InputError(f"'{path}' is a directory; name the C, C++, .bc or .ll files in it")
    try:
        with open(path, "rb") as file:
            if os.fstat(file.fileno()).st_size > MAX_FILE_SIZE:
                raise InputError(f"'{path}' is larger than 2 GiB; analyse the program in parts")
            data = file.read()
    except (FileNotFoundError, NotADirectoryError):
        raise InputError(f"'{path}' does not exist; check the path") from None
    except OSError as error:
        raise InputError(
            f"cannot read '{path}': {error.strerror}; check the path and its permissions"
        ) from None
    if not data:
        raise InputError(f"'{path}' is empty; check the step that wrote it")
    return data


def transcode(data: bytes) -> bytes | None:
    """The text as UTF-8, if it is UTF-16."""
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        encoding = "utf-16"
    elif len(data) >= 4 and all(data[0:4:2]) and not any(data[1:4:2]):
        encoding = "utf-16-le"
    elif len(data) >= 4 and all(data[1:4:2]) and not any(data[0:4:2]):
        encoding = "utf-16-be"
    else:
        return None
    return data.decode(encoding, "replace").encode()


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
    data = (transcode(data) or data).removeprefix(codecs.BOM_UTF8)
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
