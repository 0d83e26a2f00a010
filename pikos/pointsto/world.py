"""What all passes over one program share, and what each of them builds."""

from __future__ import annotations

from typing import ClassVar, Final, final

from pikos.fixpoint.entailment.graph import Solver
from pikos.pointsto.activations import Activation, Site, Use
from pikos.pointsto.library import Library
from pikos.pointsto.memory import Memory
from pikos.pointsto.objects import Context, Objects
from pikos.pointsto.plans import Plan
from pikos.pointsto.values import Value
from pikos_frontend import ir
from pikos_frontend.module import Module

# Lines of IR up to which each call site gets its own copy of a function.
_LARGEST_COPIED: Final = 80
_LARGEST_WRAPPER: Final = 200  # if it returns a pointer, and so may wrap an allocator
FIRST_WRITER: Final = 2


@final
class World:
    def __init__(self, module: Module, library: Library) -> None:
        self.module = module
        self.library = library
        self.objects = Objects(module)
        self.kept: dict[str, int] = {}  # numbers the places where the library keeps values
        self.writers: list[tuple[ir.Function, int]] = []  # with their debug locations
        self._writer_bits: dict[int, int] = {}
        self._plans: dict[int, Plan] = {}

    def plan(self, function: ir.Function) -> Plan:
        plan = self._plans.get(function.index)
        if plan is None:
            plan = self._plans[function.index] = Plan(self.module.body(function))
        return plan

    def writer_bit(self, function: ir.Function, instruction: ir.Instruction) -> int:
        bit = self._writer_bits.get(instruction.site, 0)
        if not bit:
            bit = self._writer_bits[instruction.site] = 1 << (FIRST_WRITER + len(self.writers))
            self.writers.append((function, instruction.debug))
        return bit


def context_of(callee: ir.Function, caller: Activation, site: int) -> Context:
    if _may_wrap(callee):
        return (*caller.context[-1:], site) if _may_wrap(caller.function) else (site,)
    return (site,) if callee.line_count <= _LARGEST_COPIED else ()


def _may_wrap(function: ir.Function) -> bool:
    return function.type.kind == ir.POINTER and function.line_count <= _LARGEST_WRAPPER


class Pass:
    """One solution of the equations. Stores hold the cells of the `tracked` objects."""

    __deletable__: ClassVar = ["solver", "memory"]

    def __init__(self, world: World, solver: Solver, tracked: int, has_chains: bool) -> None:
        self.world = world
        self.solver = solver
        self.tracked = tracked
        self.has_chains = has_chains
        self.memory = Memory(world.objects, solver, has_chains)
        self.activations: list[Activation] = []  # the first stands for unknown code
        self.launched: list[int] = []  # constructors and the like, whose time is not known
        self.shared = 0  # objects that the library keeps, and may write in any call
        self.sites: dict[int, Site] = {}
        self.uses: dict[int, Use] = {}

    def release(self) -> None:
        """Ends its use, and breaks its cycles: no cycle collector runs during an analysis."""
        for activation in self.activations:
            activation.entered = {}
        self.solver.watch = None
        del self.solver
        del self.memory

    def launch(self, function: ir.Function, context: Context, arguments: list[Value]) -> Activation:
        """Something outside the program may call it at any time."""
        raise NotImplementedError
