"""Which writes a load may read from. Memory is told apart by struct member and by object.

This is a guide for the reader and proves nothing, so it is quick and may miss a write.
"""

from __future__ import annotations

from typing import Final, final

from pikos.explain.routines import Place, Routine, Routines, is_cast
from pikos_frontend import ir
from pikos_frontend.debug.source_types import RECORD

# A struct's name and a member's offset; or a kind below, with a symbol or a site, and an offset.
Cell = tuple[str, int, int]

VARIABLE: Final = "variable"
LOCAL: Final = "local"
PARAMETER: Final = "parameter"  # of a function without callers
RETURNED: Final = "returned"  # by the library, as a heap block is
MOST_CELLS: Final = 16
_FARTHEST: Final = 12


@final
class Cells:
    def __init__(self, routines: Routines) -> None:
        self.routines = routines
        self.writes: dict[Cell, list[Place]] = {}  # stores, and calls that fill a buffer
        self.stores: dict[tuple[Routine, Cell], list[Place]] = {}
        self.filled: set[Cell] = set()  # by a call
        self.releases: list[tuple[Place, ir.Operand]] = []  # what each frees or closes
        self._records: dict[int, set[str]] = {}  # by size
        self._allocations: dict[ir.Call, list[list[Place]]] = {}
        self._known: dict[ir.Operand, list[Cell]] = {}
        places = [
            Place(routine, instruction)
            for routine in map(routines.of, routines.functions)
            for instruction in routine.instructions.values()
            if self._is_of_interest(instruction) and routines.is_reached(routine, instruction)
        ]
        # The writes to named cells come first, since they tell what the pointers point to.
        later: list[tuple[Place, ir.Operand]] = []
        for place in places:
            for address in self._written_by(place):
                cells = self._named(place.routine, address)
                if not cells:
                    later.append((place, address))
                self._note(place, cells)
        found = [self.of(place.routine, address) for place, address in later]
        for at, cells in enumerate(found):
            self._note(later[at][0], cells)

    def _is_of_interest(self, instruction: ir.Instruction) -> bool:
        if isinstance(instruction, ir.Offset) and instruction.record:
            self._records.setdefault(instruction.source_size, set()).add(instruction.record)
        return isinstance(instruction, (ir.Store, ir.Modify, ir.Call))

    def _note(self, place: Place, cells: list[Cell]) -> None:
        for cell in cells:
            self.writes.setdefault(cell, []).append(place)
            if isinstance(place.instruction, ir.Call):
                self.filled.add(cell)
            else:
                self.stores.setdefault((place.routine, cell), []).append(place)

    def _written_by(self, place: Place) -> list[ir.Operand]:
        call = place.instruction
        if not isinstance(call, ir.Call):
            return call.operands[:1]
        callee, effect = self.routines.callee(call), self.routines.effect(call)
        arguments = call.operands[1:]
        if callee is None or callee.defined:
            return []
        written = list(arguments) if effect is None and callee.writes_memory else []
        for step in [] if effect is None else effect.steps:
            position = step[1].rstrip("+.") if len(step) > 1 else ""
            if position.isdigit():
                first = int(position)
                chosen = arguments[first : len(arguments) if ".." in step[1] else first + 1]
                if step[0] in ("write", "copy"):
                    written += chosen
                elif step[0] in ("free", "fclose", "close"):
                    self.releases += [(place, each) for each in chosen]
        return [each for each in written if each.type.kind == ir.POINTER]

    def _named(self, routine: Routine, address: ir.Operand) -> list[Cell]:
        """Empty for what a pointer from elsewhere points to."""
        source = routine.definition(address)
        while isinstance(source, ir.Offset) or is_cast(source):
            assert source is not None
            if isinstance(source, ir.Offset) and source.record:
                return [(source.record, source.source_size, source.constant)]
            address = source.operands[0]
            earlier = routine.definition(address)
            source = earlier if earlier is None or earlier.site != source.site else None
        if isinstance(source, ir.Allocate):
            return [(LOCAL, source.site, 0)]
        if not isinstance(address, ir.Address):
            return []
        symbol = self.routines.module.symbols[address.symbol]
        is_record = self.routines.module.source_type(symbol).form == RECORD
        if not is_record or not isinstance(symbol, ir.Global):
            return [(VARIABLE, address.symbol, 0)]
        records = sorted(self._records.get(symbol.size, set()))  # its accesses name no struct
        members = [(record, symbol.size, address.offset) for record in records]
        return [(VARIABLE, address.symbol, address.offset), *(members if len(members) == 1 else [])]

    def of(self, routine: Routine, pointer: ir.Operand, depth: int = 0) -> list[Cell]:
        """What it points to. For a descriptor, the call that opened it."""
        if not isinstance(pointer, ir.Register):
            return self._named(routine, pointer)
        if pointer not in self._known:
            if depth > _FARTHEST:
                return []
            self._known[pointer] = []  # ends a cycle
            cells = self._named(routine, pointer) or self._traced(routine, pointer, depth + 1)
            self._known[pointer] = list(dict.fromkeys(cells))[:MOST_CELLS]
        return self._known[pointer]

    def name(self, cell: Cell) -> str:
        """One that an edit elsewhere leaves alone, since groups are named by it."""
        kind, number, offset = cell
        module = self.routines.module
        if kind.lstrip("*") in (LOCAL, RETURNED):
            return f"{kind} {module.function_at(number).name}"
        is_symbol = kind.lstrip("*") in (VARIABLE, PARAMETER)
        return f"{kind} {module.symbols[number].name if is_symbol else number} {offset}"

    def around(self, routine: Routine, address: ir.Operand) -> list[Cell]:
        """The objects that it is a part of, which a call may fill as a whole."""
        address = routine.base(address)
        if isinstance(address, ir.Address):
            return [(VARIABLE, address.symbol, 0)]
        return self.of(routine, address)

    def latest_fill(self, user: Place, objects: list[Cell], action: str) -> Place | None:
        """The last call on every path to `user` that copies or writes to its one local."""
        if len(objects) != 1 or objects[0][0] != LOCAL or objects[0] not in self.filled:
            return None
        for place in reversed(self.writes[objects[0]]):
            call = place.instruction
            if place.routine is user.routine and isinstance(call, ir.Call):
                effect = self.routines.effect(call)
                does = effect is not None and any(step[0] == action for step in effect.steps)
                if does and place.routine.precedes(call, user.instruction):
                    return place
        return None

    def allocations(self, call: ir.Call, depth: int = 0) -> list[list[Place]]:
        """Each way from this call down to one of the library whose new block it returns."""
        if call not in self._allocations:
            self._allocations[call] = []  # ends a cycle
            ways: list[list[Place]] = []
            for callee in map(self.routines.of, self.routines.callees(call)):
                cells = [at for end in callee.returns for at in self.of(callee, end.operands[0])]
                for kind, site, _ in dict.fromkeys(cells if depth < _FARTHEST else []):
                    inner = callee.instructions.get(site) if kind == RETURNED else None
                    if isinstance(inner, ir.Call):
                        below = self.allocations(inner, depth + 1)
                        ways += [[Place(callee, inner), *way] for way in below]
            is_new = "new" in results_of(self.routines, call)
            self._allocations[call] = [[]] if is_new else ways[:MOST_CELLS]
        return self._allocations[call]

    def allocator_behind(self, call: ir.Call) -> ir.Function | None:
        """The function of the library, if this call only passes a size on to it."""
        ways = self.allocations(call)
        if not ways or not ways[0] or not all(_passes_size(at) for way in ways for at in way):
            return None
        last = ways[0][-1].instruction
        return self.routines.callee(last) if isinstance(last, ir.Call) else None

    def _traced(self, routine: Routine, pointer: ir.Register, depth: int) -> list[Cell]:
        routines, source = self.routines, routine.definition(pointer)
        cells: list[Cell] = []
        if source is None:
            for place in routines.callers(routine.function):
                for argument in place.instruction.operands[pointer.index + 1 : pointer.index + 2]:
                    cells += self.of(place.routine, argument, depth)
            return cells or [(PARAMETER, routine.function.index, pointer.index)]
        if isinstance(source, ir.Load):
            for cell in self.of(routine, source.operands[0], depth):
                cells.append(("*" + cell[0], cell[1], cell[2]))
                for place in self.writes.get(cell, [])[:MOST_CELLS]:
                    if isinstance(place.instruction, ir.Store):
                        cells += self.of(place.routine, place.instruction.operands[1], depth)
        elif isinstance(source, ir.Call):
            for callee in map(routines.of, routines.callees(source)):
                for end in callee.returns:
                    for cell in self.of(callee, end.operands[0], depth):
                        # Each call of an allocator's wrapper gives a block of its own.
                        is_new = cell[0] == RETURNED and cell[1] in callee.instructions
                        cells.append((RETURNED, source.site, 0) if is_new else cell)
            if not routines.callees(source):
                cells.append((RETURNED, source.site, 0))
                for argument in returned_arguments(routines, source):
                    cells += self.of(routine, argument, depth)
        else:
            for operand in (
                source.operands[:1] if isinstance(source, ir.Offset) else source.operands
            ):
                cells += self.of(routine, operand, depth)
        return cells


def _passes_size(call: Place) -> bool:
    """As a wrapper of `malloc` does, which leaves the block to its caller."""
    routine = call.routine
    for user in routine.instructions.values():
        used = user.operands[:1] if isinstance(user, ir.Store) else user.operands[1:]
        if isinstance(user, (ir.Store, ir.Call)) and any(
            routine.definition(routine.base(at)) is call.instruction for at in used
        ):
            return False
    operands = [at for at in call.instruction.operands[1:] if at.type.kind != ir.POINTER]
    for _ in range(_FARTHEST):
        sources = [routine.definition(at) for at in operands if isinstance(at, ir.Register)]
        if None in sources:
            return True
        computed = [
            at for at in sources if at is not None and not isinstance(at, (ir.Load, ir.Call))
        ]
        operands = [operand for at in computed for operand in at.operands][:MOST_CELLS]
    return False


def results_of(routines: Routines, call: ir.Call) -> list[str]:
    """What a function of the library may return, in the notation of `pointsto.effects`."""
    effect = routines.effect(call)
    steps = [] if effect is None else effect.steps
    return [each for step in steps if step[0] == "return" for each in step[1].split("|")]


def returned_arguments(routines: Routines, call: ir.Call) -> list[ir.Operand]:
    """The block that `realloc` returns counts as another."""
    results = [each.partition("+")[0] for each in results_of(routines, call)]
    positions = [int(each) + 1 for each in results if each.isdigit() and "new" not in results]
    return [call.operands[at] for at in positions if at < len(call.operands)]
