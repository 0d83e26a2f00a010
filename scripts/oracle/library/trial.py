"""Runs cases natively, and asks pikos whether its models admit what happened."""

from __future__ import annotations

import json
import subprocess
import tempfile
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

from scripts.oracle.library.cases import Case, Object
from scripts.oracle.library.headers import PRELUDE, Headers
from scripts.oracle.toolchain import ToolError, run_tool

_RUNTIME = Path(__file__).with_name("runtime.c")
_OBSERVERS = {"n": "saw_number(result)", "f": "saw_float(result)", "p": "saw_pointer(result)"}
_HANDLES = {
    "stream": 'FILE *stream = fopen("data", "r+"); if (!stream) return;',
    "folder": 'DIR *folder = opendir("."); if (!folder) return;',
    "descriptor": 'int descriptor = open("data", O_RDWR); if (descriptor < 0) return;',
    "socket_end": "int socket_end = socket(AF_UNIX, SOCK_STREAM, 0); if (socket_end < 0) return;",
}
_NOT_FAULTS = ("sound", "dca", "prover")


@dataclass
class Tally:
    outcomes: Counter[str] = field(default_factory=Counter)
    failures: list[str] = field(default_factory=list)


def _literal(text: bytes) -> str:
    return '"' + "".join(f"\\{byte:03o}" for byte in text) + '"'


def _objects(case: Case) -> list[tuple[int, Object]]:
    return [(at, each) for at, each in enumerate(case.arguments) if isinstance(each, Object)]


def _statement(headers: Headers, case: Case) -> str:
    is_void = headers.kind(case.prototype.result) == "v"
    return f"{'' if is_void else '__auto_type result = '}{case.call()};"


def _native_source(headers: Headers, cases: Sequence[Case]) -> str:
    lines = [PRELUDE, _RUNTIME.read_text()]
    for number, case in enumerate(cases):
        lines.append(f"static void case{number}(void) {{")
        for at, each in _objects(case):
            lines.append(
                f"char *a{at} = object({at}, {each.size}, {_literal(each.text)}, {len(each.text)});"
            )
        observer = _OBSERVERS.get(headers.kind(case.prototype.result), "saw_nothing()")
        lines += ["errno = 0;", _statement(headers, case)]
        lines.append(f"if (errno == EFAULT) _exit(EFAULT); {observer}; }}")
    names = ", ".join(f"case{number}" for number in range(len(cases)))
    lines.append(f"static void (*const cases[])(void) = {{{names}}};")
    return "\n".join([*lines, f"int main(void) {{ return run_all(cases, {len(cases)}); }}\n"])


def _analysed_source(headers: Headers, cases: Sequence[Case], seen: Sequence[str]) -> str:
    """Case n calls its function on line 3n + 2, and fails an assertion on the next if as `seen`."""
    lines = [PRELUDE + "void __ikos_assert(int);", "#line 1"]
    for number, case in enumerate(cases):
        setup = [text for name, text in _HANDLES.items() if name in case.arguments]
        setup += [f"char a{at}[{it.size}] = {_literal(it.text)};" for at, it in _objects(case)]
        lines.append(f"void case{number}(void) {{ {' '.join(setup)}")
        lines += [_statement(headers, case), f"if ({seen[number]}) __ikos_assert(0); }}"]
    return "\n".join(lines) + "\n"


def _verdict(case: Case, outcome: str, at_call: set[str], is_admitted: bool) -> str | None:
    if outcome == "fault":
        return None if at_call else "it faults, and has no alarm"
    if "error" in at_call and case.variant == "valid":
        return "it returns, and is called an error"
    return None if at_call or is_admitted else "the model denies that"


def try_cases(
    headers: Headers, clang: Sequence[str], pikos: Sequence[str], cases: Sequence[Case]
) -> Tally:
    with tempfile.TemporaryDirectory(prefix="pikos-oracle-") as name:
        folder = Path(name)
        (folder / "native.c").write_text(_native_source(headers, cases))
        run_tool(
            [*clang, "-w", "-fno-builtin", "native.c", "-o", "native", "-lm", "-lpthread"], folder
        )
        reports = [line.split()[1:] for line in run_tool(["./native"], folder).splitlines()]
        outcomes = [words[-1] for words in reports]
        seen = [" ".join(words[:-1]) if words[-1] == "returned" else "1" for words in reports]
        (folder / "cases.c").write_text(_analysed_source(headers, cases, seen))
        run_tool([*clang, "-w", "-fno-builtin", "-g", "-c", "-emit-llvm", "cases.c"], folder)
        options = ["-e", "case*", "-j1", "--precision=0", "-f", "json"]
        done = subprocess.run(
            [*pikos, "cases.bc", *options], cwd=folder, capture_output=True, check=False
        )
    if done.returncode > 1:
        raise ToolError(done.stderr.decode(errors="replace"))
    rows = json.loads(done.stdout)["checks"]
    tally = Tally(Counter(outcomes))
    for number, case in enumerate(cases):
        line = 3 * number + 2
        at_call = {
            at["status"] for at in rows if at["line"] == line and at["check"] not in _NOT_FAULTS
        }
        is_admitted = any(at["line"] == line + 1 and at["check"] == "prover" for at in rows)
        verdict = _verdict(case, outcomes[number], at_call - {"unreachable"}, is_admitted)
        if verdict is not None and outcomes[number] != "skipped":
            tally.failures.append(f"{case.name}: {case.call()}: {verdict} {seen[number]}")
    return tally
