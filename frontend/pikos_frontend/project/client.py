"""A stand-in for the users of a library, who call what it exports in any order.

It hands every exported symbol to unknown code. Entry points would not do: each starts with the
globals at their initial values, so a fault that takes two calls would be called safe.
"""

from __future__ import annotations

from collections.abc import Iterable

CLIENT = "__pikos_client"


def client_of(functions: Iterable[str], variables: Iterable[str]) -> str:
    """LLVM assembly. The names are spelt as LLVM prints them."""
    declared = {f"@{name}": f"declare void @{name}()\n" for name in sorted(functions)}
    declared.update({f"@{name}": f"@{name} = external global i8\n" for name in sorted(variables)})
    arguments = ", ".join(f"ptr {name}" for name in declared)
    return (
        "".join(declared.values())
        + f"declare void @{CLIENT}_code(...)\n"
        + f"define void @{CLIENT}() {{\n"
        + f"  call void (...) @{CLIENT}_code({arguments})\n"
        + "  ret void\n}\n"
    )
