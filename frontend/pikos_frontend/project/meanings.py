"""Which flags are known to keep their meaning in clang, or to have none for the analysis."""

from __future__ import annotations

import re

COMPILER_MARK = "the compiler "

_HONOURED = re.compile(
    r"--?std=|-stdlib=|--sysroot=|-(?:ansi|pthread|trigraphs|undef|nostdinc|nostdinc\+\+)$|-m"
    r"|-f(?:no-)?(?:(?:un)?signed-char|short-(?:enums|wchar)|wrapv|strict-overflow|common|builtin"
    r"|freestanding|hosted|exceptions|cxx-exceptions|rtti|threadsafe-statics|gnu89-inline|openmp"
    r"|pack-struct|ms-|visibility|fast-math|finite-math|math-errno|signed-zeros|trapping-math"
    r"|unsafe-math|associative-math|reciprocal-math|fp-contract|rounding-math|asm$|gnu-keywords"
    r"|delete-null-pointer-checks|dollars-in-identifiers|char8_t|sized-deallocation|aligned-new"
    r"|coroutines|strict-flex-arrays|strict-enums|elide-constructors|operator-names|access-control"
    r"|template-|constexpr-|bracket-|(?:input|exec)-charset|gnuc-version|blocks|declspec|trigraphs"
    r"|zero-initialized-in-bss|jump-tables|permissive|lax-vector-conversions|signed-bitfields$)"
)
_HARMLESS = re.compile(
    r"-(?:[cSEvwsprPHC]|pipe|pg|pedantic(?:-errors)?|shared(?:-\w+)?|static(?:-[\w+]+)?|rdynamic"
    r"|(?:no-)?pie|nostdlib(?:\+\+)?|nostartfiles|nodefaultlibs|no-canonical-prefixes|emit-llvm"
    r"|dynamiclib|bundle|time|\#\#\#|-?coverage|-version|-verbose|-?save-temps.*|-?param=.*)$"
    r"|-(?:[OgWMTQ]|-?(?:print|dump)|-?rtlib=|-?unwindlib=|-gcc-toolchain|-ld-path)"
    r"|-f(?:no-)?(?:\w+-prefix-map|message-length|max-errors|error-limit|random-seed|var-tracking"
    r"|gnu-unique|lifetime-dse|conserve-stack|reorder-|toplevel-reorder|merge-|gcse|strength-reduce"
    r"|expensive-optimizations|peephole|prefetch-|move-loop|split-|zero-call|patchable-|tls-model"
    r"|canonical-system-headers|show-|addrsig|omit-|defer-pop|rename-registers|web$|allow-store)"
)


def is_honoured(flag: str) -> bool:
    """If clang accepts it. It also accepts many of gcc's flags, only to ignore them."""
    return _HONOURED.match(flag) is not None and flag != "-fno-signed-bitfields"


def is_harmless(flag: str) -> bool:
    return _HARMLESS.match(flag) is not None
