"""A function in one context, and what the analysis records of it and of its calls."""

from __future__ import annotations

from typing import final

from pikos.fixpoint.entailment.graph import Node
from pikos.pointsto.objects import Context
from pikos.pointsto.plans import Plan
from pikos.pointsto.values import NOTHING, Value
from pikos_frontend import ir


@final
class Footprint:
    """The objects that some code may use, as masks."""

    def __init__(self) -> None:
        self.reads = 0
        self.writes = 0
        self.frees = 0

    def absorb(self, other: Footprint) -> None:
        self.reads |= other.reads
        self.writes |= other.writes
        self.frees |= other.frees


@final
class Activation:
    def __init__(self, number: int, function: ir.Function, context: Context, plan: Plan) -> None:
        self.number = number
        self.function = function
        self.context = context
        self.plan = plan
        self.registers: list[Value] = [NOTHING] * plan.body.register_count
        self.entered: dict[int, Node] = {}  # the nodes of the blocks that some run gets to
        self.own = Footprint()
        self.writes_wildly = False
        self.frees_wildly = False
        self.locals = 0
        self.callees: set[int] = set()  # activations, by number
        self.callbacks: set[int] = set()  # those that it lets the library or unknown code call


@final
class Site:
    """A call, over all its contexts. Functions go by their symbols."""

    def __init__(self, caller: ir.Function, debug: int, is_direct: bool) -> None:
        self.caller = caller
        self.debug = debug
        self.is_direct = is_direct
        self.callees: set[int] = set()
        self.callbacks: set[int] = set()
        self.is_wild = False  # it may also call any escaped function
        self.is_stray = False  # the pointer may be data, or a number other than null
        self.runs_unknown_code = False


@final
class Use:
    """An instruction that reads memory, over all its contexts."""

    def __init__(self, function: ir.Function, debug: int) -> None:
        self.function = function
        self.debug = debug
        self.objects = 0
        self.value = NOTHING  # with its writers
        self.bits = 0  # of the integer that it loads, if it loads one
