"""What the points-to analysis of the whole program says of calls that are not followed.

It is computed on first need, and is a pure function of the program and the options.
"""

from __future__ import annotations

from typing import final

from pikos.pointsto import values as flow
from pikos.pointsto.facts import CallFacts, Facts
from pikos.semantics import models
from pikos.semantics.coercion import any_value
from pikos_domains.memory.names import GLOBAL, HEAP, STACK, index_of, kind_of
from pikos_domains.scalar import intervals, pointers
from pikos_domains.scalar.values import Value
from pikos_frontend import ir
from pikos_frontend.module import Module


@final
class PreAnalysis:
    def __init__(self, module: Module, facts: Facts) -> None:
        self.module = module
        self.facts = facts

    def may_write(self, call_facts: CallFacts, name: int) -> bool:
        if kind_of(name) == GLOBAL:
            variable = self.module.by_number[index_of(name)]
            assert isinstance(variable, ir.Global)
            objects = self.facts.objects_of_variable(variable)
            return not variable.defined or call_facts.writes & objects != 0
        objects = self._allocated_as(name)
        return not objects or call_facts.writes & objects != 0

    def may_free(self, call_facts: CallFacts, name: int) -> bool:
        objects = self._allocated_as(name)
        return call_facts.frees & objects != 0 if objects else call_facts.frees != 0

    def _allocated_as(self, name: int) -> int:
        is_allocated = kind_of(name) == STACK or kind_of(name) == HEAP
        return self.facts.objects_of_site(index_of(name)) if is_allocated else 0

    def constant_variables(self) -> list[ir.Global]:
        return [
            variable
            for variable in self.module.globals
            if variable.defined and not variable.constant and self.facts.is_never_written(variable)
        ]

    def result(self, call_facts: CallFacts, function: ir.Function, type: ir.Type) -> Value:
        is_same = type.kind == function.type.kind and type.bits == function.type.bits
        return self._translated(call_facts.result, type) if is_same else any_value(type)

    def _translated(self, value: flow.Value, type: ir.Type) -> Value:
        if type.kind == ir.INTEGER and value.is_constant():
            return intervals.constant(type.bits, value.number)
        if type.kind != ir.POINTER or value.may_be_nonzero_number() or value.is_nothing():
            return any_value(type)
        symbols = self.facts.symbols_in(value)
        if symbols is None or value.stride:
            pointer = pointers.any_pointer(type.size)
            return pointer if value.number == 0 else pointers.without_null(pointer) or pointer
        known = [pointers.to_block(type.size, models.block_of(at), value.base) for at in symbols]
        if value.number == 0:
            known.append(pointers.null(type.size))
        pointer = known[0]
        for other in known[1:]:
            pointer = pointers.join(pointer, other)
        return pointer
