"""Mod/ref facts from names alone: what code can reach without being given a pointer.

They need only a scan of the printed IR. `facts` is more precise, but needs the whole analysis.
"""

from __future__ import annotations

from pikos.order.components import strong_components
from pikos_frontend import ir
from pikos_frontend.module import Module


def address_taken(module: Module) -> list[ir.Function]:
    """The functions that the program mentions other than by calling them, or that libc calls."""
    taken = {function.index for function in module.allocators}
    for symbol in module.symbols:
        if symbol.defined and not symbol.name.startswith("llvm."):
            taken.update(module.references(symbol)[1])
    return [function for function in module.functions if function.index in taken]


def named_from(module: Module, starts: list[int]) -> list[ir.Symbol]:
    """These symbols and all that they name, at any depth, except through what a variable holds."""
    found = [module.symbols[index] for index in starts]
    seen = set(starts)
    for symbol in found:
        if symbol.defined and not is_variable(symbol):
            called, mentioned = module.references(symbol)
            for index in called + mentioned:
                if index not in seen:
                    seen.add(index)
                    found.append(module.symbols[index])
    return found


def variables_by_function(
    module: Module, functions: list[ir.Function], callees: list[list[int]]
) -> list[int]:
    """Bit n: the function or a direct callee, at any depth, names the variable with symbol n."""
    variables = [0] * len(functions)
    for component in strong_components(callees):
        found = 0
        for member in component:
            for index in module.references(functions[member])[1]:
                if is_variable(module.symbols[index]):
                    found |= 1 << index
            for callee in callees[member]:
                found |= variables[callee]
        for member in component:
            variables[member] = found
    return variables


def is_variable(symbol: ir.Symbol) -> bool:
    return isinstance(symbol, ir.Global) and not symbol.constant
