"""Relations into and out of calls whose inputs and results are joined.

Such a state has the arguments, or the result, as its registers. Its relations then join, widen and
compare like those of any other state.
"""

from __future__ import annotations

from pikos.semantics.relational.entry import assuming_facts
from pikos.semantics.relational.handover import Fact, Handback, hand_back, news_in
from pikos_domains.memory.names import recent_name
from pikos_domains.numeric.domain import NumericDomain
from pikos_domains.relations import ranges, variables
from pikos_domains.relations.ground import Ground
from pikos_domains.relations.overwrites import Overwrites
from pikos_domains.relations.relations import Relations, no_relations
from pikos_domains.relations.variables import ARGUMENT, RESULT
from pikos_domains.scalar.values import Interval, Value
from pikos_domains.state import NOTHING_DEMOTED, State
from pikos_domains.workspace import Workspace
from pikos_frontend.ir import Function


def joinable_input(
    space: Workspace, top: NumericDomain | None, arguments: list[Value], facts: tuple[Fact, ...]
) -> State:
    if top is None:
        return State(arguments, space.memory, NOTHING_DEMOTED)
    slots = tuple([variables.make(ARGUMENT, at) for at in range(len(arguments))])
    ground = Ground(arguments, slots, space.memory)
    relations = assuming_facts(space, ground, no_relations(top, slots), facts)
    for position, value in enumerate(arguments):  # a join may relate them, even constants
        if isinstance(value, Interval):
            name = slots[position] + ranges.natural_view(value, slots[position], relations.known)
            if name not in relations.known:
                relations = ground.introduce(relations, name) or relations
    own = sorted([name for name in relations.known if variables.kind_of(name) == ARGUMENT])
    relations = relations.holding(relations.numeric.relate(own))
    return State(arguments, space.memory, NOTHING_DEMOTED, relations)


def facts_of(joined: State, own_locals: list[int]) -> tuple[Fact, ...]:
    """The callee is about to give the names of its own locals to new blocks."""
    if joined.relations is None:
        return ()
    ground = joined.ground()
    cells = joined.relations.cells
    lost = [name for name in cells if _is_in(name, own_locals) or not ground.can_have(name)]
    news = news_in(joined.relations.without(lost), ground)
    facts = [(at.linear.terms, at.linear.constant, at.is_equality) for at in news]
    return tuple(
        sorted([at for at in facts if len(at[0]) > 1 or variables.is_in_memory(at[0][0][0])])
    )


def without_locals(facts: tuple[Fact, ...], own_locals: list[int]) -> tuple[Fact, ...]:
    return tuple([at for at in facts if not any(_is_in(name, own_locals) for name, _ in at[0])])


def _is_in(name: int, blocks: list[int]) -> bool:
    return variables.is_in_memory(name) and recent_name(variables.block_of(name)) in blocks


def joinable_result(exit: State) -> Relations | None:
    """Between the arguments and the result. Those on memory hold only for one caller's."""
    relations = exit.relations
    if relations is None:
        return None
    kinds = (ARGUMENT, RESULT)
    return relations.without([at for at in relations.known if variables.kind_of(at) not in kinds])


def handback_of(function: Function, arguments: list[Value], result: State) -> Handback | None:
    return hand_back(function, State(arguments, None, NOTHING_DEMOTED), result, Overwrites())
