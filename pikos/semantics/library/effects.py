"""Tells the points-to analysis what the functions with a one-line spec do with addresses."""

from __future__ import annotations

from pikos.pointsto.library import Library
from pikos.semantics import models
from pikos.semantics.library.specs import Parameter, Spec
from pikos_frontend.ir import POINTER, Function
from pikos_frontend.module import Module


def library_of(module: Module, libc: bool) -> Library:
    """The table of models must have been filled."""
    replaced = [
        function.index
        for function in module.functions
        if function.defined and models.find_model(function, libc) is not None
    ]
    return Library(module, libc, lambda each: _declared(module, each, libc), frozenset(replaced))


def _declared(module: Module, function: Function, libc: bool) -> str | None:
    model = models.find_model(function, libc)
    if model is None:
        return None
    spec = getattr(model.behaviour, "__self__", None)
    if not isinstance(spec, Spec):
        return "return wild" if "_nondet" in function.name and not model.writes_memory else None
    has_known_structs = module.triple.startswith("x86_64") and "linux" in module.triple
    steps = [
        _step(position, Parameter(word), has_known_structs)
        for position, word in enumerate(spec.arguments.split())
    ]
    result = spec.result
    if result[0] == "=":
        steps.append(f"return {result[1:].removesuffix('?')}|null")
    elif result[0] == "&" or (result == "any" and function.type.kind == POINTER):
        steps.append("return wild")
    return ";".join(steps)


def _step(position: int, parameter: Parameter, has_known_structs: bool) -> str:
    role, size = parameter.role, parameter.detail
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
