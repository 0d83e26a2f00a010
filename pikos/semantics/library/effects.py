"""Tells the points-to analysis what the functions with a one-line spec do with addresses."""

from __future__ import annotations

from pikos.pointsto.library import Library
from pikos.semantics import models
from pikos.semantics.library import target
from pikos.semantics.library.specs import Parameter, Spec
from pikos_frontend.ir import POINTER, Function
from pikos_frontend.module import Module


def library_of(module: Module, libc: bool) -> Library:
    """The table of models must have been filled."""
    replaced = [
        function.index
        for function in module.functions
        if function.defined and models.find_model(module, function, libc) is not None
    ]
    library = Library(module, libc, lambda each: _declared(module, each, libc), frozenset(replaced))
    for function in module.functions:
        if not function.defined and models.is_namesake(module, function):
            library.make_unknown(function)
    return library


def _declared(module: Module, function: Function, libc: bool) -> str | None:
    model = models.find_model(module, function, libc)
    if model is None:
        return None
    spec = model.spec
    if not isinstance(spec, Spec):
        return "return wild" if "_nondet" in function.name and not model.writes_memory else None
    has_known_structs = target.has_known_structs(module)
    steps = [
        _step(position, Parameter(word), has_known_structs)
        for position, word in enumerate(spec.arguments.split())
    ]
    result = spec.result
    if result[0] == "=":
        steps.append(f"return {result[1:].removesuffix('?')}|null")
    elif (
        result[0] == "&"
        or result == "+stream"
        or (result == "any" and function.type.kind == POINTER)
    ):
        steps.append("return wild")
    return ";".join(steps)


def _step(position: int, parameter: Parameter, has_known_structs: bool) -> str:
    role, size = parameter.role, parameter.detail.replace("T", "8")
    if role in "FDA":
        return {"F": "fclose", "D": "close", "A": "escape"}[role] + f" {position}"
    if role in "kK":
        return f"{'escape' if role == 'k' else 'share'} {position}"
    if "@" in size:  # a socket's address or option
        return f"write {position} * num" if role == "w" else ""
    if role == "x":  # the bytes may come back, through a pipe
        return f"escape {position}:{size}; write @sent 1 {position}:{size}"
    if role == "w":
        return f"write {position} {size} num|@sent:1"
    if role == "t":
        return f"write {position} {size} num"
    if role == "o" and not has_known_structs:
        size += "*2"
    return f"write {position} {size} wild" if role == "o" else ""
