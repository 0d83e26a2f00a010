"""What a target triple says of the machine."""

from __future__ import annotations

_SYSTEMS = (
    "linux", "darwin", "macos", "ios", "windows", "w64", "mingw", "cygwin", "freebsd", "netbsd",
    "openbsd", "solaris", "aix", "fuchsia", "wasi", "emscripten", "haiku", "rtems", "hurd",
)  # fmt: skip


def is_bare_metal(triple: str) -> bool:
    """Whether it names a processor, and no operating system."""
    parts = triple.split("-")
    return bool(parts[0]) and not any(part.startswith(_SYSTEMS) for part in parts[1:])
