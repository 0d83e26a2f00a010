"""Decodes the instruction that ends a node."""

from __future__ import annotations

from typing import final

from pikos.semantics.coercion import NO_VALUE
from pikos.semantics.decode.chains import Link
from pikos.semantics.decode.conditions import Conditions
from pikos.semantics.decode.frames import Layout
from pikos.semantics.machine import Operation
from pikos.semantics.operations import control, memory
from pikos.semantics.operations.dispatch import Dispatch
from pikos.semantics.operations.splits import SplitResult, SplitSign
from pikos.semantics.terms import Comparison
from pikos_domains.scalar import comparisons, intervals
from pikos_frontend import ir


@final
class TerminatorDecoder:
    def __init__(self, conditions: Conditions, unchecked_reads: set[int], is_main: bool) -> None:
        self.conditions = conditions
        self.frames = conditions.frames
        self.flow = conditions.flow
        self.origins = conditions.origins
        self.unchecked_reads = unchecked_reads
        self.is_main = is_main
        self._divides = any(
            isinstance(each, ir.Binary)
            and each.operator in ("sdiv", "srem")
            and isinstance(each.operands[1], ir.Register)
            for each in self.flow.definitions.values()
        )

    def decode(self, layout: Layout, terminator: ir.Terminator) -> Operation:
        piece = layout.piece
        site = terminator.site
        if isinstance(terminator, (ir.Return, ir.Resume)):
            return self._exit(layout, terminator)
        targets = terminator.targets if piece.decided < 0 else [piece.decided]
        edges = [layout.edge_to(piece.targets[target]) for target in targets]
        if not edges:
            return control.Stop(site)
        if isinstance(terminator, ir.Jump) or piece.decided >= 0:
            return control.Jump(site, list(dict.fromkeys(edges)))
        tested = terminator.operands[0]
        term = self.conditions.build(layout, tested, True)
        for address, constants in self.conditions.hints:
            layout.node.operations.append(memory.Hint(site, address, constants))
        for address, limit in self.conditions.limits:
            layout.node.operations.append(memory.HintLimit(site, address, limit))
        if isinstance(term, Comparison) and self._tests_divisor(tested):
            layout.node.operations.append(SplitSign(site, term.left))
        name = self.origins.name(tested)
        if isinstance(terminator, ir.Switch):
            return control.Switch(site, term, terminator.cases, edges, name)
        branch = control.Branch(site, term, edges[0], edges[1], name)
        if piece.switch < 0:
            return branch
        return Dispatch(branch, targets[0] == piece.switch, self._switch_ahead(layout))

    def _tests_divisor(self, tested: ir.Operand) -> bool:
        compare = self.frames.forwarding.source(tested)
        if not self.frames.program.keeps_paths or not isinstance(compare, ir.Compare):
            return False
        zero = compare.operands[1]
        is_zero = isinstance(zero, ir.IntegerConstant) and zero.value == 0
        return is_zero and compare.predicate in ("eq", "ne") and self._divides

    def _switch_ahead(self, layout: Layout) -> control.Switch:
        piece = layout.piece
        switch = self.flow.body.blocks[piece.switch].terminator
        assert isinstance(switch, ir.Switch)
        tested = switch.operands[0]
        term = self.conditions.build(layout, tested, True)
        edges = [layout.edge_to(piece.cases[target]) for target in switch.targets]
        return control.Switch(switch.site, term, switch.cases, edges, self.origins.name(tested))

    def _exit(self, layout: Layout, terminator: ir.Terminator) -> Operation:
        operand = terminator.operands[0] if terminator.operands else None
        slot = layout.reserve(NO_VALUE) if operand is None else self.frames.use(layout, operand)
        if isinstance(terminator, ir.Resume):
            return control.Resume(terminator.site, slot)
        if operand is None:
            return control.Return(terminator.site, slot, "")
        operation = control.Return(terminator.site, slot, self.origins.name(operand))
        if self.frames.program.keeps_paths and operand.type.kind == ir.INTEGER and not self.is_main:
            term = self.conditions.build(layout, operand, True)
            layout.node.operations.append(SplitResult(terminator.site, term))
        if isinstance(operand, ir.Register):
            source = self.flow.definition(operand)
            operation.checks_value = self.is_main or (
                operand.index not in self.unchecked_reads and not isinstance(source, ir.Call)
            )
            # A struct that is returned in a register may have padding.
            operation.checks_all_bits = self.is_main or isinstance(source, ir.Binary)
        return operation

    def add_detour(self, layout: Layout, link: Link, target: int) -> None:
        predicate = comparisons.PREDICATES[link.predicate]
        detour = control.Detour(
            self.frames.use(layout, link.result),
            predicate if link.leaves_if else comparisons.negated(predicate),
            intervals.constant(link.result.type.bits, link.constant),
            layout.edge_to(target),
        )
        usual = layout.piece.targets[self.flow.pieces[target].number]
        layout.edge_to(usual).detours.append(detour)
