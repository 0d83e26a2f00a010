"""Reads the command line of gcc or clang, and keeps the flags that give a source its meaning.

A flag is kept only if it is of a known kind, so none can write a file or load a plugin.
"""

from __future__ import annotations

import os
import re
from collections.abc import Iterator
from typing import NamedTuple

from pikos_frontend.load.compiler import Unit
from pikos_frontend.load.formats import source_language
from pikos_frontend.project.meanings import COMPILER_MARK, is_harmless

COMPILER = re.compile(
    r"(?:(?P<target>.+)-)?(?:cc|gcc|c\+\+|g\+\+|clang|clang\+\+|c89|c99|icx|icpx|tcc)"
    r"(?:-[\d.]+)?(?:-posix|-win32)?(?:\.exe)?"
)
_LAUNCHER = re.compile(
    r"(?:s?ccache|distcc|icecc|buildcache|env|nice|time|zig|ziglang|python[\d.]*)(?:\.exe)?"
)
_ASSIGNMENT = re.compile(r"\w+=")
_LANGUAGES = ("c", "c++", "cpp-output", "c++-cpp-output")
_HEADERS = (".h", ".hh", ".hpp", ".hxx", ".h++", ".H")

_PATH_FLAGS = (
    "-I", "-isystem", "-iquote", "-idirafter", "-isysroot", "-imacros", "-include", "-F",
)  # fmt: skip
_KEPT_WITH_VALUE = (
    *_PATH_FLAGS, "-D", "-U", "-iprefix", "-iwithprefixbefore", "-iwithprefix", "-iframework",
)  # fmt: skip
_LINKING_WITH_VALUE = ("-l", "-L", "-u", "-Xlinker")
_DROPPED_WITH_VALUE = frozenset({
    "-MF", "-MT", "-MQ", "-MJ", "-mllvm", "-Xassembler", "-Xanalyzer", "-Xclang", "--param", "-T",
    "-aux-info", "-dumpbase", "-dumpbase-ext", "-dumpdir", "-wrapper", "-specs", "--specs", "-B",
    "-include-pch", "-ivfsoverlay", "-serialize-diagnostics", "--serialize-diagnostics", "-z", "-e",
    "-imultilib", "-imultiarch", "-arch", "-framework", "-install_name", "-rpath", "--config", "-G",
    "-compatibility_version", "-current_version", "-dependency-file", "-index-store-path", "-A",
    "-working-directory", "-gcc-toolchain", "-resource-dir", "-soname",
})  # fmt: skip
_DOUBTFUL_WITH_VALUE = ("-specs", "--specs", "-ivfsoverlay", "-arch", "--config", "-A")
_LONG_NAMES = {
    "--include": "-include",
    "--imacros": "-imacros",
    "--include-directory": "-I",
    "--define-macro": "-D",
    "--undefine-macro": "-U",
    "--output": "-o",
    "--language": "-x",
}
_JOINED_WITH_EQUALS = {"-target": "--target", "--sysroot": "--sysroot", "--std": "--std"}
# Of flags that the tables above do not name, these may change what a program means ...
_MEANINGFUL = re.compile(
    r"--?std=|-stdlib=|--sysroot=|-(?:ansi|pthread|trigraphs|undef|nostdinc|nostdinc\+\+)$"
    r"|-m(?!llvm|odule)[\w=.,+-]+$|-f[\w+-]+$"
    r"|-f(?:visibility|pack-struct|(?:input|exec|wide-exec)-charset|strict-flex-arrays|sso-struct"
    r"|(?:template|constexpr|bracket)-\w+|openmp(?:-version)?|ms-compatibility-version|gnuc-version|fp-contract)="
)
# ... unless they optimise, instrument, report or write.
_NEUTRALISED = re.compile(
    r"-f(?:no-)?(?:.*(?:lto|sanitize|profil|coverage|plugin|module|pch|instrument|diagnostic|debug"
    r"|stack-|-sections|trace|report|record|dump|color|unroll|inline-|vectoriz|frame-pointer|align-"
    r"|unwind-tables|optimiz|dwarf|crash|virtual-function|whole-program|embed|ident$)"
    r"|pic$|pie$|PIC$|PIE$|tree-|ipa-|sched|analyzer|trapv|syntax-only|xray|save-|driver-only"
    r"|integrated-|use-|cf-protection|hardened|plt$|semantic-interposition|inline$|memory-prof"
    r"|strict-aliasing|preprocessed|directives-only|verbose-asm|split-|emit-|thin)"
    r"|-mtune=|-D_FORTIFY_SOURCE\b"
)


class Source(NamedTuple):
    path: str
    language: str | None  # None if it is neither C nor C++
    is_header: bool = False


class Command:
    """`words` begin with the compiler or a launcher, and name no response file."""

    def __init__(self, words: list[str]) -> None:
        compiler, *arguments = without_launchers(words) or [""]
        self.compiler = os.path.basename(compiler)
        self.output: str | None = None
        self.modes: set[str] = set()  # flags without a value, such as -c and -shared
        self.flags: list[str] = []
        self.doubtful: list[str] = []
        self.link_line: list[Source | str] = []  # files, and the linker's flags, in order
        self._language = ""
        self._take_target_from_name()
        remaining = _unwrapped(arguments)
        for word in remaining:
            self._take(word, remaining)

    def files(self) -> list[Source]:
        return [item for item in self.link_line if isinstance(item, Source)]

    def source(self, path: str) -> Source:
        if self._language:
            language = self._language if self._language in _LANGUAGES else None
            return Source(path, language, self._language.endswith("-header"))
        language = source_language(path)
        if language == "c" and "++" in self.compiler:
            language = "c++"
        return Source(path, language, path.endswith(_HEADERS))

    def unit(self, source: Source, directory: str) -> Unit:
        flags = (*self.flags, "-Wno-everything")  # the build itself shows its warnings
        return Unit(source.path, flags, directory, source.language, tuple(self.doubtful))

    def _take_target_from_name(self) -> None:
        match = COMPILER.fullmatch(self.compiler)
        target = (match and match.group("target")) or ""
        if re.match(r"(?:avr|msp430|\w+-(?:\w+-)?(?:linux|none|elf|w64|eabi|unknown))\b", target):
            self._take_target(target)
            if re.match(r"(?:arm|thumb).*-eabi", target) and "clang" not in self.compiler:
                self.flags.append("-fshort-enums")  # gcc's default there, unlike clang's
        elif match is None or target:
            self.doubtful.append(COMPILER_MARK + self.compiler)

    def _take_target(self, target: str) -> None:
        # Compilers spell the host's triple differently, and need not be told it.
        machine = os.uname().machine if hasattr(os, "uname") else ""
        if not re.fullmatch(rf"{re.escape(machine)}-(?:\w+-)?linux(?:-gnu)?", target):
            self.flags.append(f"--target={target}")

    def _take(self, word: str, remaining: Iterator[str]) -> None:
        name, equals, value = word.partition("=")
        if name in _LONG_NAMES:
            self._take_valued(_LONG_NAMES[name], value if equals else next(remaining, ""))
        elif word in _JOINED_WITH_EQUALS:
            self._take(f"{_JOINED_WITH_EQUALS[word]}={next(remaining, '')}", remaining)
        elif name == "--target":
            self._take_target(value)
        elif word in _DROPPED_WITH_VALUE or word.startswith("-Xarch_"):
            value = next(remaining, "")
            if word in _DOUBTFUL_WITH_VALUE or word.startswith("-Xarch_"):
                self.doubtful.append(f"{word} {value}")
        elif not word.startswith("-") or word == "-":
            self.link_line.append(self.source(word))
        elif word.startswith("-Wl,"):
            self.link_line += word.split(",")[1:]
        elif _MEANINGFUL.match(word):
            if not _NEUTRALISED.match(word):
                self.flags.append(word)
                self.doubtful.append(word)
            elif word == "-fsyntax-only":
                self.modes.add(word)
        else:
            for flag in (*_KEPT_WITH_VALUE, *_LINKING_WITH_VALUE, "-o", "-x"):
                if word.startswith(flag):
                    self._take_valued(flag, word[len(flag) :] or next(remaining, ""))
                    return
            self.modes.add(word)
            if not is_harmless(word) and not _NEUTRALISED.match(word):
                self.doubtful.append(word)

    def _take_valued(self, flag: str, value: str) -> None:
        if flag == "-o":
            self.output = value
        elif flag == "-x":
            self._language = "" if value == "none" else value
        elif flag in _LINKING_WITH_VALUE:
            self.link_line.append(value if flag == "-Xlinker" else flag + value)
        elif not value or value.startswith("@") or _NEUTRALISED.match(flag + value):
            return
        elif flag == "-include":  # the driver would prefer a header that gcc has precompiled
            self.flags += ["-Xclang", flag, "-Xclang", value]
        elif flag in ("-D", "-U", "-I"):
            self.flags += [] if flag + value == "-I-" else [flag + value]
        else:
            self.flags += [flag, value]


def without_launchers(words: list[str]) -> list[str]:
    """Drops `ccache`, `env A=B` and their like, whatever the launcher's name."""
    for position, word in enumerate(words):
        name = os.path.basename(word)
        follower = os.path.basename(words[position + 1]) if position + 1 < len(words) else ""
        is_launcher = _LAUNCHER.fullmatch(name) or _ASSIGNMENT.match(word)
        if is_launcher or (word == "-m" and follower == "ziglang") or _is_compiler(follower):
            continue
        if position and (word.startswith("-") or source_language(word)):
            return ["cc", *words[position:]]  # distcc needs no compiler's name
        return words[position:]
    return []


def _is_compiler(name: str) -> bool:
    return not name.startswith("-") and COMPILER.fullmatch(name) is not None


def _unwrapped(arguments: list[str]) -> Iterator[str]:
    """Macros and headers may be addressed to the preprocessor, or to clang's frontend."""
    wanted = ("-D", "-U", "-I", "-include", "-imacros", "-isystem")
    needs_value = False
    remaining = iter(arguments)
    for argument in remaining:
        if argument in ("-Xclang", "-Xpreprocessor"):
            inner = [next(remaining, "")]
        elif argument.startswith("-Wp,"):
            inner = argument.split(",")[1:]
        else:
            inner = []
            yield argument
        for word in inner:
            if needs_value or (word.startswith(wanted) and word != "-include-pch"):
                needs_value = not needs_value and word in wanted
                yield word
            elif word.startswith("-f") and not _NEUTRALISED.match(word):
                yield f"-X {word}"  # not passed on, so that it gets a note


def anchored(flags: list[str]) -> list[str]:
    """The user's own flags, with paths that mean the same in the folder of any compilation."""
    result: list[str] = []
    for previous, flag in zip(["", *flags], flags, strict=False):
        if previous in _PATH_FLAGS and os.path.exists(flag):
            flag = os.path.abspath(flag)
        elif flag.startswith("-I") and flag != "-I":
            flag = "-I" + os.path.abspath(flag[2:])
        result.append(flag)
    return result
