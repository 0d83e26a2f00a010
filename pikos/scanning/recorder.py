"""Follows the logged commands of a build, to learn how each of its files was made."""

from __future__ import annotations

import os
import re
from collections.abc import Iterator
from contextlib import suppress

from pikos.scanning.log import Logged
from pikos_frontend.errors import InputError
from pikos_frontend.load.formats import read_bounded
from pikos_frontend.project.build import (
    ARCHIVE,
    EXECUTABLE,
    OBJECT,
    PROBE,
    SHARED,
    Build,
    Part,
    Step,
    stamp_of,
)
from pikos_frontend.project.commands import COMPILER, Command, Source, without_launchers
from pikos_frontend.project.paths import absolute
from pikos_frontend.project.words import with_response_files

ARCHIVER = re.compile(r"(?:.+-)?ar(?:-[\d.]+)?")
LINKER = re.compile(r"(?:.+-)?ld(?:\.(?:bfd|gold|lld|mold))?(?:-[\d.]+)?")
MOVERS = ("mv", "cp", "ln", "install")

_DRIVER = re.compile(rf"{COMPILER.pattern}|mpicc|mpic\+\+")
_MAKES_NO_OBJECT = frozenset({"-E", "-M", "-MM", "-fsyntax-only", "-###", "-cc1", "-cc1as"})
_OTHER_SOURCES = (".s", ".S", ".sx", ".asm", ".m", ".mm", ".f", ".F", ".f90", ".F90", ".cu")
_OBJECTS = (".o", ".obj", ".lo", ".os")
_SYSTEM_FOLDERS = ("/usr/lib", "/lib")
_SEPARATE_VALUE = {
    **{flag: flag for flag in ("-L", "-l", "-u", "-o")},
    "--undefined": "-u",
    "--wrap": "--wrap=",
    "-wrap": "--wrap=",
    **dict.fromkeys(("-soname", "--soname", "-h", "-install_name", "--out-implib"), "-soname="),
}
_ARCHIVE_MAGIC = b"!<arch>\n"
_MEMBER_HEADER_SIZE = 60


class Recorder:
    def __init__(self, build: Build) -> None:
        self.build = build
        self.compilations = 0
        self.problems: list[str] = []
        self._made: set[str] = set()
        self._linked_by_driver: set[str] = set()
        self._root = os.path.join(os.getcwd(), "")

    def follow(self, logged: Logged) -> None:
        name = os.path.basename(logged.words[0])
        if PROBE.search(logged.directory + "/") or name in ("echo", "printf"):
            return
        try:
            if name in MOVERS:
                self._move(logged, name != "mv")
            elif ARCHIVER.fullmatch(name):
                self._archive(logged)
            elif LINKER.fullmatch(name):
                self._link(logged, _words(logged)[1:], None)
            elif _DRIVER.fullmatch(os.path.basename([*without_launchers(logged.words), ""][0])):
                self._drive(logged, Command(_words(logged)))
        except InputError as error:
            self.problems.append(
                f"a run of {name} in {logged.directory} is not understood: {error}"
            )

    def finish(self) -> None:
        steps = self.build.steps
        for path in list(steps):
            if not os.path.isfile(path):
                del steps[path]
            elif path in self._made:
                steps[path] = steps[path]._replace(stamp=stamp_of(path))

    def _set(self, path: str, step: Step) -> None:
        if not PROBE.search(path):
            self.build.steps[path] = step
            self._made.add(path)

    def _part(self, logged: Logged, word: str, is_whole: bool = False) -> Part:
        path = _real(logged, word)
        return Part(path, self.build.steps.get(path), is_whole)

    def _drive(self, logged: Logged, command: Command) -> None:
        if not command.modes.isdisjoint(_MAKES_NO_OBJECT):
            return
        suffix = ".s" if "-S" in command.modes else ".o" if "-c" in command.modes else ""
        line: list[str | Part] = [*command.modes]
        for item in command.link_line:
            if isinstance(item, str):
                line.append(item)
            elif item.language or item.path.endswith(_OTHER_SOURCES):
                step = self._compiled(logged, command, item)
                stem = os.path.splitext(os.path.basename(item.path))[0]
                if suffix:
                    self._set(_real(logged, command.output or stem + suffix), step)
                line.append(Part(step.source, step))
            else:
                line.append(item.path)
        if not suffix:
            self._link(logged, line, command.output or "a.out")

    def _compiled(self, logged: Logged, command: Command, source: Source) -> Step:
        path = absolute(logged.directory, source.path)
        if source.language is None or source.path == "-":  # it may be what `cc -S` made
            return self.build.steps.get(os.path.realpath(path)) or Step(OBJECT, path)
        content = logged.saved(source.path)
        if os.path.isfile(path):
            self.compilations += not PROBE.search(path)
            content = None if content == read_bounded(path) else content
        unit = command.unit(source, logged.directory)
        own = "CPLUS_INCLUDE_PATH" if source.language.startswith("c++") else "C_INCLUDE_PATH"
        searched = [
            word
            for flag, variable in (("-I", "CPATH"), ("-isystem", own))
            for folder in filter(None, logged.variables[variable].split(os.pathsep))
            for word in (flag, folder)
        ]
        return Step(OBJECT, path, unit._replace(flags=(*unit.flags, *searched), content=content))

    def _link(self, logged: Logged, line: list[str] | list[str | Part], output: str | None) -> None:
        """`output` is None for the linker itself, whose run a driver may have told better."""
        items = list(_joined(line))
        flags = [item for item in items if isinstance(item, str) and item.startswith("-")]
        path = _real(logged, [output or "a.out", *([] if output else _values(flags, "-o"))][-1])
        if output is None and path in self._linked_by_driver:
            return
        if output is not None:
            self._linked_by_driver.add(path)
        parts: list[Part] = []
        is_whole, is_static = False, False
        for item in items:
            if isinstance(item, Part):
                parts.append(item)
            elif item in ("--whole-archive", "--no-whole-archive", "-whole-archive"):
                is_whole = "-no-" not in item
            elif item in ("-static", "-Bstatic", "-Bdynamic"):
                is_static = item != "-Bdynamic"
            elif item.startswith("-l") or not item.startswith("-"):
                word = self._library(logged, item, flags, is_static) if item[:2] == "-l" else item
                part = self._part(logged, word, is_whole)
                if word and part.path != path and (part.step or self._is_ours(part.path)):
                    parts.append(part)
        is_shared = not {"-shared", "--shared", "-dynamiclib", "-bundle"}.isdisjoint(flags)
        is_partial = not {"-r", "--relocatable", "-i"}.isdisjoint(flags)
        kind = OBJECT if is_partial else SHARED if is_shared else EXECUTABLE
        roots, wrapped = tuple(_values(flags, "-u")), tuple(_values(flags, "--wrap="))
        if parts:
            self._set(path, Step(kind, parts=tuple(parts), roots=roots, wrapped=wrapped))

    def _is_ours(self, path: str) -> bool:
        """Whether a file that no scan saw being made is code that the user would miss."""
        if path.endswith(_OBJECTS):
            return not path.startswith(_SYSTEM_FOLDERS)
        return (
            path.startswith(self._root) and re.search(r"\.(?:a|so[.\d]*|dylib)$", path) is not None
        )

    def _library(self, logged: Logged, flag: str, flags: list[str], is_static: bool) -> str:
        """Empty for one of the system's."""
        suffixes = [".a"] if is_static else [".so", ".dylib", ".a"]
        names = [flag[3:]] if flag[2:3] == ":" else [f"lib{flag[2:]}{end}" for end in suffixes]
        for folder in _values(flags, "-L"):
            for name in names:
                path = _real(logged, os.path.join(folder, name))
                # One that is made later in this build was not there to be found.
                if path in self.build.steps or 0 < stamp_of(path) <= stamp_of(logged.path):
                    return path
        return ""

    def _archive(self, logged: Logged) -> None:
        words = _words(logged)[1:]
        words = [
            word
            for before, word in zip(["", *words], words, strict=False)
            if not word.startswith("--") and before != "--plugin"
        ]
        letters = "".join(word for at, word in enumerate(words) if not at or word.startswith("-"))
        names = [word for word in words[1:] if not word.startswith("-")]
        names = names[len(set(letters) & set("abiN")) :]
        if not names:
            return
        archive, *files = names
        path, old, _ = self._part(logged, archive)
        existed = archive in logged.existed or (archive not in logged.words and old is not None)
        parts = list(old.parts) if old and existed else []
        named = {os.path.basename(file) for file in files}
        if "x" in letters:
            for part in parts:
                name = os.path.basename(part.path)
                if part.step and (not files or name in named):
                    self._set(_real(logged, name), part.step)
        elif not set(letters).isdisjoint("rqd"):
            added = [] if "d" in letters else [self._part(logged, file) for file in files]
            replaced = named if "q" not in letters else set()
            parts = [
                part
                for part in parts
                if part.path != path
                and os.path.basename(part.path) not in replaced
                and all(part.path != each.path for each in added)
            ] + added
            was_unseen = existed and (old is None or any(at.path == path for at in old.parts))
            if was_unseen and _member_count(path) != len(parts):
                parts.append(Part(path, None))
            self._set(path, Step(ARCHIVE, parts=tuple(parts)))

    def _move(self, logged: Logged, is_copy: bool) -> None:
        """Symbolic links need nothing, because files go by their real paths."""
        names = [word for word in logged.words[1:] if not word.startswith("-")]
        for name in names[:-1]:
            path, step, _ = self._part(logged, name)
            target = _real(logged, names[-1])
            if os.path.isdir(target):
                target = os.path.join(target, os.path.basename(name))
            if step is not None and os.path.realpath(target) != path:
                self._set(target, step._replace(is_copy=is_copy or step.is_copy))


def _words(logged: Logged) -> list[str]:
    return with_response_files(logged.words, logged.directory, logged.saved)


def _real(logged: Logged, word: str) -> str:
    return os.path.realpath(os.path.join(logged.directory, word))


def _joined(line: list[str] | list[str | Part]) -> Iterator[str | Part]:
    """`-L folder` as `-Lfolder`."""
    remaining = iter(line)
    for item in remaining:
        if isinstance(item, str) and item in _SEPARATE_VALUE:
            yield f"{_SEPARATE_VALUE[item]}{next(remaining, '')}"
        elif isinstance(item, str):
            yield item.replace("--undefined=", "-u").replace("--library-path=", "-L")
        else:
            yield item


def _values(flags: list[str], prefix: str) -> list[str]:
    return [flag.removeprefix(prefix) for flag in flags if flag.startswith(prefix)]


def _member_count(path: str) -> int:
    """-1 if it cannot be told."""
    with suppress(OSError, ValueError), open(path, "rb") as file:
        if file.read(len(_ARCHIVE_MAGIC)) == _ARCHIVE_MAGIC:
            count = 0
            while header := file.read(_MEMBER_HEADER_SIZE):
                count += header[:16].strip() not in (b"/", b"//", b"/SYM64/")
                size = abs(int(header[48:58]))
                file.seek(size + size % 2, os.SEEK_CUR)
            return count
    return -1
