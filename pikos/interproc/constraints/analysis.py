"""Solves the system of a program, with fewer contexts or not at all if it costs too much."""

from __future__ import annotations

from contextlib import suppress
from hashlib import blake2b
from typing import Final, final

from pikos.checks.findings import Findings, side_by_side
from pikos.fixpoint.warrowing.catalogue import make_solver
from pikos.fixpoint.warrowing.checker import require_post_solution
from pikos.fixpoint.warrowing.engine import WarrowingEngine
from pikos.interproc.budget import STOPS, UNBOUNDED, Meter, OverBudgetError
from pikos.interproc.constraints.contexts import Key
from pikos.interproc.constraints.reading import Reading
from pikos.interproc.constraints.system import ProgramSystem
from pikos.interproc.constraints.unknowns import BEFORE, VARIABLE, States, unknown
from pikos.interproc.inliner import Inliner
from pikos.interproc.problems import DIGEST_SIZE
from pikos.interproc.startup.entry_points import findings_of_entries
from pikos.interproc.threads.passes import analyse_in_passes, provisional
from pikos_domains.memory.blocks import Block
from pikos_domains.state import State
from pikos_domains.transport import pack_block
from pikos_frontend.ir import Function

_ADVICE: Final = "--merge-contexts=never turns that off, and may take very long"
_ONE_CONTEXT: Final = f"gave each function one context, which may add warnings; {_ADVICE}"
_NOT_SOLVED: Final = (
    "the system for flow-insensitive globals cost too much, so they were analysed "
    f"flow-sensitively; {_ADVICE}"
)


@final
class Solution:
    """Of the entry points, each of which has a system of its own."""

    def __init__(self) -> None:
        self.findings = Findings((), [], [], [], b"")
        self.evaluations = 0  # of right-hand sides
        self.unknowns = 0
        # Before each node of each context that is called. The key starts with the system's number.
        self.points: dict[tuple[int, Key, int], State | None] = {}
        self.variables: dict[tuple[int, int], Block] = {}  # by system and name


def solve_program(inliner: Inliner, functions: list[Function]) -> Findings | None:
    """None if it costs too much. What had to be made coarser is told in `Program.notes`."""
    program = inliner.program
    options = program.options
    is_unbounded = options.merge_contexts == "never" or options.proc == "intra"
    budget = 0 if is_unbounded else options.merge_steps
    if options.merge_contexts != "always":
        with suppress(OverBudgetError):
            return solve_constraints(inliner, functions, True, budget).findings
    with suppress(OverBudgetError):
        findings = solve_constraints(inliner, functions, False, (budget + 1) // 2).findings
        program.notes.append(_ONE_CONTEXT)
        return findings
    program.notes.append(_NOT_SOLVED)
    return None


def solve_constraints(
    inliner: Inliner, functions: list[Function], by_arguments: bool = True, budget: int = 0
) -> Solution:
    """Raises `OverBudgetError` after `budget` steps, unless that is 0."""
    solution = Solution()
    inliner.meter = _meter(inliner, budget)
    solved: list[Findings] = []
    try:
        solution.findings = analyse_in_passes(
            inliner.decoded.check_sites,
            True,
            lambda: _solve_all(inliner, functions, by_arguments, solution, solved),
            _never,
            [],
        )
    except STOPS:  # no part of a system is final before all of it is
        inliner.stopping.settled.append(
            provisional(inliner.decoded.check_sites, side_by_side(solved))
        )
        raise
    return solution


def _meter(inliner: Inliner, budget: int) -> Meter:
    return Meter(min(budget or UNBOUNDED, UNBOUNDED), inliner.stopping.supervisor, True)


def _never() -> None:
    raise AssertionError("coarse threads take one pass")


def _solve_all(
    inliner: Inliner,
    functions: list[Function],
    by_arguments: bool,
    solution: Solution,
    callees: list[Findings],
) -> Findings:
    engine = inliner.bodies.sequential
    assert isinstance(engine, WarrowingEngine)
    # Without calls every variable holds any value, so one system will do.
    is_intra = inliner.program.options.proc == "intra"
    for number, group in enumerate([functions] if is_intra else [[each] for each in functions]):
        inliner.bodies.stack[:] = [] if is_intra else [group[0].index]
        system = ProgramSystem(inliner, group, engine.policy, by_arguments)
        solver = make_solver(inliner.program.options.solver, system)
        inliner.program.unknowns = system.variables
        try:
            solver.solve(system.roots())
            reading = _read(system, solver.values())
        finally:
            inliner.program.unknowns = system.variables.access = None  # which would be a cycle
            solution.evaluations += solver.evaluations
            engine.evaluations += solver.evaluations
        callees += reading.findings()
        if inliner.program.options.digest:
            callees.append(_digest_of_variables(system, reading))
        _record(solution, number, reading)
    return findings_of_entries(callees)


def _read(system: ProgramSystem, values: dict[int, States | None]) -> Reading:
    """This costs no budget, so a solution is never thrown away."""
    inliner = system.inliner
    meter, inliner.meter = inliner.meter, _meter(inliner, 0)
    require_post_solution(system, values)
    reading = Reading(system, values)
    inliner.meter = meter
    return reading


def _digest_of_variables(system: ProgramSystem, reading: Reading) -> Findings:
    """They are in no state, and so in no digest of a function."""
    digest = blake2b(digest_size=DIGEST_SIZE)
    for name in sorted(system.variables.initial):
        value = reading.values[unknown(VARIABLE, name)]
        assert value is not None
        digest.update(repr((name, pack_block(value.block()))).encode())
    return side_by_side([], digest.digest())


def _record(solution: Solution, number: int, reading: Reading) -> None:
    system, values = reading.system, reading.values
    solution.unknowns += len(values)
    for called in sorted(reading.activations):
        context = system.contexts.all[called]
        for node in context.code.schedule.order:
            before = values[unknown(BEFORE, called, node)]
            solution.points[number, context.key, node] = None if before is None else before.only()
    for name in system.variables.initial:
        value = values[unknown(VARIABLE, name)]
        assert value is not None
        solution.variables[number, name] = value.block()
