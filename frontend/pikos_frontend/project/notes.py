"""Tells the user what was left out of a project, and why."""

from __future__ import annotations

from collections.abc import Iterable

from pikos_frontend.load.compiler import Compiled, from_first_error
from pikos_frontend.project.meanings import is_harmless, is_honoured
from pikos_frontend.project.paths import shown

_MOST_LISTED = 20
_MOST_DIAGNOSED = 5


def failure_message(failures: dict[str, str]) -> str:
    """From the diagnostics of each file that does not compile."""
    count = "a file does" if len(failures) == 1 else f"{len(failures)} files do"
    lines = [f"{count} not compile; fix that, or leave files out with --exclude PATTERN"]
    for number, (path, diagnostics) in enumerate(failures.items()):
        detail = from_first_error(diagnostics, 4) if number < _MOST_DIAGNOSED else ""
        lines.append(f"  {shown(path)}" + detail.replace("\n", "\n    "))
    return "\n".join(lines)


def flags_notes(results: Iterable[Compiled]) -> list[str]:
    results = list(results)
    refused = sorted({flag for result in results for flag in result.dropped})
    doubtful = {flag for result in results for flag in result.doubtful}
    unknown = sorted(
        flag.removeprefix("-X ")
        for flag in doubtful
        if not (is_honoured(flag) or is_harmless(flag))
    )
    return [
        f"{text}: {listed(flags)}"
        for text, flags in (
            ("compiled without the flags that clang refuses", refused),
            ("these may change what the program means, and may not be honoured", unknown),
        )
        if flags
    ]


def left_out_note(reason: str, paths: Iterable[str]) -> list[str]:
    names = [shown(path) for path in dict.fromkeys(paths)]
    return [f"left out as unknown code, {reason}: {listed(names)}"] if names else []


def listed(names: list[str]) -> str:
    more = len(names) - _MOST_LISTED
    return ", ".join(names[:_MOST_LISTED]) + (f" and {more} more" if more > 0 else "")
