"""Promotes scalar locals from memory to SSA registers, and remembers which may be uninitialised.

Phis may go at the iterated dominance frontier of a local's stores (Cytron et al., TOPLAS 1991), but
one is made only when a load needs it. The definition that reaches a block is found by bisection
in the dominator tree's preorder. So the form is pruned, without a liveness analysis.
"""

from __future__ import annotations

import struct
from typing import Final

from pikos_frontend import ir
from pikos_frontend.debug.probes import Probe
from pikos_frontend.ir.graphs import Graph

_LONG_LIFE: Final = 64  # basic blocks
_MOST_LONG_LIVED: Final = 256


def promote_locals(body: ir.Body, lifetime_markers: set[ir.Instruction]) -> None:
    """Rewrites the body in place. Register indices are left with gaps."""
    slots = _promotable(body, lifetime_markers)
    _spill(body, slots)
    if any(local is not None for local in slots):
        _Promotion(body, slots).run()


class _Local:
    def __init__(self, allocation: ir.Allocate, type: ir.Type) -> None:
        self.allocation = allocation
        self.type = type
        self.uninitialised = ir.Uninitialised(type)
        self.last_block = -1  # the latest in `stored`
        self.stored: dict[int, ir.Operand] = {}  # the last value that each block stores
        self.joins: set[int] = set()  # blocks where a phi may be needed
        self.phis: dict[int, ir.Register] = {}
        # From each preorder number in `bounds` on, the nearest dominator that stores or joins.
        self.bounds: list[int] = []
        self.owners: list[int] = []


def _promotable(body: ir.Body, lifetime_markers: set[ir.Instruction]) -> list[_Local | None]:
    """For each register, the promotable local whose address it is."""
    slots: list[_Local | None] = [None] * body.register_count
    found = False
    for instruction in body.blocks[0].instructions:
        if isinstance(instruction, ir.Allocate) and instruction.scalar_type is not None:
            count = instruction.operands[0]
            if isinstance(count, ir.IntegerConstant) and count.value == 1:
                assert instruction.result is not None
                slots[instruction.result.index] = _Local(instruction, instruction.scalar_type)
                found = True
    if not found:
        return []
    for block in body.blocks:
        for phi in block.phis:
            _escape(slots, phi.operands, 0)
        for instruction in block.instructions:
            if isinstance(instruction, ir.Load):
                assert instruction.result is not None
                _check_access(slots, instruction, instruction.result.type)
            elif isinstance(instruction, ir.Store):
                _check_access(slots, instruction, instruction.operands[1].type)
                _escape(slots, instruction.operands, 1)
            elif isinstance(instruction, Probe):
                continue
            elif not (isinstance(instruction, ir.Call) and instruction in lifetime_markers):
                _escape(slots, instruction.operands, 0)
        _escape(slots, block.terminator.operands, 0)
    return slots


def _spill(body: ir.Body, slots: list[_Local | None]) -> None:
    """Every edge copies the live registers. So very many long-lived locals stay in memory."""
    if len(body.blocks) <= _LONG_LIFE or not slots:
        return
    first: dict[int, int] = {}
    long_lived: set[int] = set()
    for number, block in enumerate(body.blocks):
        for access in block.instructions:
            address = access.operands[0] if isinstance(access, ir.Access) else None
            if not isinstance(address, ir.Register) or slots[address.index] is None:
                continue
            if number - first.setdefault(address.index, number) > _LONG_LIFE:
                long_lived.add(address.index)
    if len(long_lived) > _MOST_LONG_LIVED:
        for index in long_lived:
            slots[index] = None


def _check_access(slots: list[_Local | None], access: ir.Access, type: ir.Type) -> None:
    address = access.operands[0]
    if isinstance(address, ir.Register):
        local = slots[address.index]
        if local is not None and (access.volatile or type is not local.type):
            slots[address.index] = None


def _escape(slots: list[_Local | None], operands: list[ir.Operand], start: int) -> None:
    for position in range(start, len(operands)):
        operand = operands[position]
        if isinstance(operand, ir.Register):
            slots[operand.index] = None


def _same_value(left: ir.Operand, right: ir.Operand) -> bool:
    if left is right:
        return True
    if isinstance(left, ir.IntegerConstant):
        return isinstance(right, ir.IntegerConstant) and left.value == right.value
    if isinstance(left, ir.Address) and isinstance(right, ir.Address):
        return left.symbol == right.symbol and left.offset == right.offset
    if isinstance(left, ir.FloatConstant) and isinstance(right, ir.FloatConstant):
        return struct.pack("d", left.value) == struct.pack("d", right.value)  # zeros have signs
    return isinstance(left, ir.Uninitialised) and isinstance(right, ir.Uninitialised)


class _Read:
    """A load of a promoted local."""

    def __init__(self, load: ir.Instruction, local: _Local, block: int) -> None:
        assert load.result is not None
        self.result: ir.Register = load.result
        self.local = local
        self.block = block


class _Join:
    """A phi of a promoted local."""

    def __init__(self, result: ir.Register, local: _Local, block: int, sources: list[int]) -> None:
        self.result = result
        self.local = local
        self.block = block
        self.phi = ir.Phi(result, [], list(sources))
        self.phi.site = local.allocation.site


class _Promotion:
    def __init__(self, body: ir.Body, slots: list[_Local | None]) -> None:
        self.body = body
        self.slots = slots
        self.tree = Graph(body.successors()).dominators()
        self.reads: list[_Read] = []
        self.joins: list[_Join] = []
        self.probed: list[tuple[Probe, int, _Local, int]] = []  # with the operand and the block
        # By register: what a load or a redundant phi stands for.
        self.replacements: list[ir.Operand | None] = [None] * body.register_count
        self.checked: dict[int, ir.Operand] = {}  # the same, for loads that become `ReadLocal`

    def run(self) -> None:
        self._scan_blocks()
        for read in self.reads:
            if self.replacements[read.result.index] is None:
                value = self._value_on_entry(read.local, read.block)
                self.replacements[read.result.index] = value
        for probe, position, local, block in self.probed:
            probe.operands[position] = self._value_on_entry(local, block)
        self._fill_phis()
        self._keep_uninitialised_reads()
        self._remove_trivial_phis()
        self._rewrite()

    def _local_at(self, address: ir.Operand) -> _Local | None:
        return self.slots[address.index] if isinstance(address, ir.Register) else None

    def _scan_blocks(self) -> None:
        """Records each block's stores, and settles the loads that follow one in their block."""
        for index, block in enumerate(self.body.blocks):
            reachable = self.tree.enter[index] >= 0
            for instruction in block.instructions:
                if isinstance(instruction, ir.Load):
                    local = self._local_at(instruction.operands[0])
                    if local is None:
                        continue
                    read = _Read(instruction, local, index)
                    self.reads.append(read)
                    if not reachable:
                        self.replacements[read.result.index] = ir.Unknown(read.result.type, [])
                    elif local.last_block == index:
                        self.replacements[read.result.index] = local.stored[index]
                elif reachable and isinstance(instruction, ir.Store):
                    local = self._local_at(instruction.operands[0])
                    if local is not None:
                        local.last_block = index
                        local.stored[index] = instruction.operands[1]
                elif reachable and isinstance(instruction, ir.Call):
                    # Only a lifetime marker can name a promoted local. It discards the value.
                    local = self._local_at(instruction.operands[-1])
                    if local is not None:
                        local.last_block = index
                        local.stored[index] = local.uninitialised
                elif isinstance(instruction, Probe):
                    self._scan_probe(instruction, index, reachable)

    def _scan_probe(self, probe: Probe, block: int, reachable: bool) -> None:
        """A probe gets the value of a promoted local without a load, which would be checked."""
        for variable in probe.variables:
            position = variable.operand
            local = self._local_at(probe.operands[position]) if position >= 0 else None
            if local is None:
                continue
            probe.operands[position] = local.uninitialised
            if not variable.is_in_memory:  # it points to a local that no longer has an address
                variable.operand = -1
            elif local.last_block == block:
                probe.operands[position] = local.stored[block]
            elif reachable:
                self.probed.append((probe, position, local, block))
            variable.is_in_memory = False

    def _index_definitions(self, local: _Local) -> None:
        tree = self.tree
        pending = list(local.stored)
        keys = [tree.enter[block] for block in pending]
        while pending:
            for block in tree.frontiers[pending.pop()]:
                if block not in local.joins:
                    local.joins.add(block)
                    if block not in local.stored:
                        pending.append(block)
                        keys.append(tree.enter[block])
        keys.sort()
        keys.append(len(tree.preorder))
        local.bounds.append(0)
        local.owners.append(-1)
        enclosing: list[int] = []
        for key in keys:
            while enclosing and tree.leave[enclosing[-1]] <= key:
                local.bounds.append(tree.leave[enclosing.pop()])
                local.owners.append(enclosing[-1] if enclosing else -1)
            if key < len(tree.preorder):
                enclosing.append(tree.preorder[key])
                local.bounds.append(key)
                local.owners.append(tree.preorder[key])

    def _value_on_entry(self, local: _Local, block: int) -> ir.Operand:
        if block == 0:
            return local.uninitialised
        if len(local.stored) == 1 and self.tree.strictly_dominates(local.last_block, block):
            return local.stored[local.last_block]
        if not local.bounds:
            self._index_definitions(local)
        if block in local.joins:
            return self._phi(local, block)
        return self._value_on_exit(local, self.tree.immediate[block])

    def _value_on_exit(self, local: _Local, block: int) -> ir.Operand:
        key = self.tree.enter[block]
        low = 0
        high = len(local.bounds)
        while high - low > 1:
            middle = (low + high) >> 1
            if local.bounds[middle] <= key:
                low = middle
            else:
                high = middle
        owner = local.owners[low]
        if owner < 0:
            return local.uninitialised
        stored = local.stored.get(owner)
        return stored if stored is not None else self._phi(local, owner)

    def _phi(self, local: _Local, block: int) -> ir.Register:
        result = local.phis.get(block)
        if result is None:
            result = ir.Register(local.type, len(self.replacements))
            result.name = local.allocation.variable
            local.phis[block] = result
            self.replacements.append(None)
            self.joins.append(_Join(result, local, block, self.tree.predecessors[block]))
        return result

    def _fill_phis(self) -> None:
        position = 0
        while position < len(self.joins):  # filling one may make more
            join = self.joins[position]
            position += 1
            for source in join.phi.sources:
                if self.tree.enter[source] >= 0:
                    join.phi.operands.append(self._value_on_exit(join.local, source))
                else:
                    join.phi.operands.append(ir.Unknown(join.result.type, []))

    def _keep_uninitialised_reads(self) -> None:
        """Moves to `checked` each load that `Uninitialised` reaches through phis and loads."""
        tainted: list[int] = []
        users: dict[int, list[int]] = {}
        phis = [join.phi for join in self.joins]
        for block in self.body.blocks:
            phis.extend(block.phis)
        for phi in phis:
            assert phi.result is not None
            for operand in phi.operands:
                if isinstance(operand, ir.Uninitialised):
                    tainted.append(phi.result.index)
        for read in self.reads:
            if isinstance(self.replacements[read.result.index], ir.Uninitialised):
                tainted.append(read.result.index)
        if not tainted:
            return
        for phi in phis:
            assert phi.result is not None
            for operand in phi.operands:
                _add_user(users, operand, phi.result.index)
        for read in self.reads:
            _add_user(users, self.replacements[read.result.index], read.result.index)
        while tainted:
            index = tainted.pop()
            value = self.replacements[index]
            if value is not None:
                self.checked[index] = value
                self.replacements[index] = None
            tainted.extend(users.pop(index, ()))

    def _resolve(self, operand: ir.Operand) -> ir.Operand:
        final = operand
        while isinstance(final, ir.Register):
            replacement = self.replacements[final.index]
            if replacement is None:
                break
            final = replacement
        while operand is not final and isinstance(operand, ir.Register):
            replacement = self.replacements[operand.index]
            assert replacement is not None
            self.replacements[operand.index] = final
            operand = replacement
        return final

    def _only_value(self, join: _Join) -> ir.Operand | None:
        only: ir.Operand | None = None
        for position, source in enumerate(join.phi.sources):
            value = self._resolve(join.phi.operands[position])
            if value is join.result or self.tree.enter[source] < 0:
                continue
            if only is not None and not _same_value(only, value):
                return None
            only = value
        return only

    def _remove_trivial_phis(self) -> None:
        users: dict[int, list[int]] = {}
        for position, join in enumerate(self.joins):
            for operand in join.phi.operands:
                _add_user(users, self._resolve(operand), position)
        pending = list(range(len(self.joins)))
        while pending:
            join = self.joins[pending.pop()]
            index = join.result.index
            only = self._only_value(join) if self.replacements[index] is None else None
            if only is None:
                continue
            self.replacements[index] = only
            affected = users.pop(index, [])
            pending.extend(affected)
            if isinstance(only, ir.Register):
                users.setdefault(only.index, []).extend(affected)

    def _resolve_operands(self, instruction: ir.Instruction) -> None:
        operands = instruction.operands
        for position in range(len(operands)):
            operands[position] = self._resolve(operands[position])

    def _rewrite(self) -> None:
        for join in self.joins:
            if self.replacements[join.result.index] is None:
                self.body.blocks[join.block].phis.append(join.phi)
        for block in self.body.blocks:
            kept: list[ir.Instruction] = []
            for instruction in block.instructions:
                remains = self._what_remains(instruction)
                if remains is not None:
                    self._resolve_operands(remains)
                    kept.append(remains)
            block.instructions = kept
            for phi in block.phis:
                self._resolve_operands(phi)
            self._resolve_operands(block.terminator)

    def _what_remains(self, instruction: ir.Instruction) -> ir.Instruction | None:
        result = instruction.result
        if isinstance(instruction, ir.Load):
            local = self._local_at(instruction.operands[0])
            if local is None:
                return instruction
            assert result is not None
            if self.replacements[result.index] is not None:
                return None
            result.name = local.allocation.variable
            read = ir.ReadLocal(result, [self.checked[result.index]], result.name)
            read.site = instruction.site
            read.debug = instruction.debug
            return read
        if isinstance(instruction, ir.Store):
            local = self._local_at(instruction.operands[0])
            if local is None:
                return instruction
            value = self._resolve(instruction.operands[1])
            if isinstance(value, ir.Register) and not value.name:
                value.name = local.allocation.variable
            return None
        if isinstance(instruction, ir.Allocate):
            assert result is not None
            return instruction if self.slots[result.index] is None else None
        if isinstance(instruction, ir.Call) and self._local_at(instruction.operands[-1]):
            return None
        return instruction


def _add_user(users: dict[int, list[int]], operand: ir.Operand | None, user: int) -> None:
    if isinstance(operand, ir.Register):
        users.setdefault(operand.index, []).append(user)
