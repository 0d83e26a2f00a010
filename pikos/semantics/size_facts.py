"""Proves an index or a call such as `front` by an earlier test of the same container's `size()`.

Intervals cannot relate the two, and relations need a container that is one known object. Here both
are expressions over registers, and a fact lasts until something may shrink a container of its type.
"""

from __future__ import annotations

from typing import Final, final

from pikos.pointsto.mod_ref import ModRef
from pikos.semantics.decode.forwarding import direct_callee
from pikos.semantics.program import Program
from pikos_domains.scalar.resources import TEXT
from pikos_frontend import ir
from pikos_frontend.ir.graphs import Graph

Term = tuple[object, ...]
# Whether the number is below the size or only at most that, the number, and the container.
Fact = tuple[bool, Term, Term]
Facts = dict[Fact, frozenset[int]]  # with the types of storage that may have shrunk since

_ANY_TYPE: Final = 0
_SIGNED: Final = -1  # among those types: the fact holds only of a number that is not negative
_ZERO: Final[Term] = ("constant", 0)
_SIZES: Final = ("size", "length")
_SIZING: Final = ("vector", "deque", "basic_string", "resize", "assign")
_NEEDING_ONE: Final = ("front", "back", "top", "pop_back", "pop_front", "pop")
_NEGATED: Final = {"lt": "ge", "le": "gt", "gt": "le", "ge": "lt", "eq": "ne", "ne": "eq"}
_DEEPEST: Final = 12


@final
class SizeFacts:
    """`proved` has the sites of the calls, and whether that needs an index that is not negative."""

    def __init__(self, program: Program, mod_ref: ModRef, body: ir.Body) -> None:
        self.program = program
        self.mod_ref = mod_ref
        self.proved: dict[int, bool] = {}
        self._definitions = {
            at.result.index: at for block in body.blocks for at in block.instructions if at.result
        }
        self._terms: dict[int, Term] = {}
        self._types: dict[Term, frozenset[int]] = {}  # of the containers that an address is in
        order = Graph(body.successors()).reverse_postorder()
        entries: dict[int, Facts] = {0: {}}
        while self._pass(body, order, entries):
            pass

    def _pass(self, body: ir.Body, order: list[int], entries: dict[int, Facts]) -> bool:
        is_changed = False
        self.proved.clear()
        for number in order:
            block, facts = body.blocks[number], dict(entries[number])
            thrown = facts
            for instruction in block.instructions:
                if isinstance(instruction, (ir.Call, ir.Opaque)):
                    thrown = self._after_effects(instruction, facts)
                    facts = {**thrown, **self._learn_from_call(instruction, facts)}
            for target in block.successors():
                is_normal = target in block.terminator.targets
                after = {**facts, **self._on_edge(block, target, facts)} if is_normal else thrown
                known = entries.get(target, after)
                common = {fact: known[fact] | after[fact] for fact in known if fact in after}
                is_changed |= entries.get(target) != common
                entries[target] = common
        return is_changed

    def _term(self, operand: ir.Operand, depth: int = 0) -> Term:
        if isinstance(operand, ir.IntegerConstant):
            return "constant", operand.value
        if isinstance(operand, ir.Address):
            return "address", operand.symbol, operand.offset
        if not isinstance(operand, ir.Register):
            return "other", id(operand)
        if operand.index not in self._terms:
            source = self._definitions.get(operand.index) if depth < _DEEPEST else None
            term = None if source is None else self._expression(source, depth + 1)
            self._terms[operand.index] = term or ("register", operand.index)
        return self._terms[operand.index]

    def _expression(self, source: ir.Instruction, depth: int) -> Term | None:
        is_element = self._member(source) == "operator[]"
        if not is_element and not isinstance(
            source, (ir.Offset, ir.Convert, ir.Binary, ir.ReadLocal)
        ):
            return None
        parts = tuple([self._term(at, depth) for at in source.operands[int(is_element) :]])
        if isinstance(source, ir.ReadLocal):
            return parts[0]
        if isinstance(source, ir.Convert):
            bits = source.result.type.bits if source.result and source.operator == "trunc" else 0
            return parts[0] if source.operator == "bitcast" else (source.operator, parts[0], bits)
        if isinstance(source, ir.Binary):
            return (source.operator, parts[0], parts[1], source.operands[0].type.bits)
        types = self._types.get(parts[0], frozenset())
        if isinstance(source, ir.Offset):
            is_same = not source.constant and not source.scales
            term = parts[0] if is_same else ("offset", source.constant, tuple(source.scales), parts)
        else:
            # Equal indices into a map, or into an array behind a pointer, promise nothing.
            if not self._is_indexed(source):
                return None
            term, types = ("element", parts), types | self._storage(source, "uses")
        self._types[term] = types
        return term

    def _callee(self, call: ir.Instruction) -> ir.Function | None:
        callee = direct_callee(self.program, call) if isinstance(call, ir.Call) else None
        return callee if callee is not None and callee.defined else None

    def _member(self, call: ir.Instruction) -> str:
        """The plain name of a function of the library that is called on an object."""
        callee, module = self._callee(call), self.program.module
        if callee is None or len(call.operands) < 2 or not callee.name.startswith("_ZN"):
            return ""
        return module.source_name(callee) if module.is_from_system_header(callee) else ""

    def _is_indexed(self, call: ir.Instruction) -> bool:
        is_number = len(call.operands) == 3 and call.operands[2].type.kind == ir.INTEGER
        return is_number and len(self._storage(call, "uses") - {_ANY_TYPE}) > 0

    def _storage(self, call: ir.Instruction, verb: str) -> frozenset[int]:
        callee = self._callee(call)
        deeds = frozenset() if callee is None else self.mod_ref.of(callee).storage
        return frozenset([storage_type for deed, storage_type in deeds if deed == verb])

    def _after_effects(self, call: ir.Instruction, facts: Facts) -> Facts:
        callee = direct_callee(self.program, call) if isinstance(call, ir.Call) else None
        if callee is None:
            return {}
        if not callee.defined:
            effect = self.mod_ref.library.effect_of(callee)
            verbs = ["unknown"] if effect is None else [step[0] for step in effect.steps]
            return {} if "unknown" in verbs or "call" in verbs else facts
        shrunk = self._storage(call, "shrinks")
        if self.mod_ref.of(callee).calls_elsewhere or _ANY_TYPE in shrunk:
            return {}
        return {fact: types | shrunk for fact, types in facts.items()} if shrunk else facts

    def _learn_from_call(self, call: ir.Instruction, facts: Facts) -> Facts:
        name = self._member(call)
        if not name:
            return {}
        container = self._term(call.operands[1])
        has_number = len(call.operands) > 2 and call.operands[2].type.kind == ir.INTEGER
        number = self._term(call.operands[2]) if has_number else _ZERO
        if call.result is not None and (name in _SIZES or name == "empty"):
            own = ("register", call.result.index)
            return {(False, own if name in _SIZES else ("empty", own), container): frozenset()}
        if name in _SIZING and has_number and self._is_count(call):
            return {(False, number, container): frozenset()}
        is_index = name == "operator[]" and self._is_indexed(call)
        if not is_index and name not in _NEEDING_ONE:
            return {}
        types = self._storage(call, "uses") | self._storage(call, "shrinks")
        if not types - {_ANY_TYPE}:  # a view or a span, which any store may change
            return {}
        is_text = types == {TEXT}  # its index may equal its size
        types |= self._types.get(container, frozenset())
        for (is_below, known, owner), shrunk in facts.items():
            is_enough = is_below or (is_index and is_text)
            if (
                owner == container
                and shrunk.isdisjoint(types)
                and _implies(is_enough, known, number)
            ):
                is_signed = _SIGNED in shrunk and number[0] != "constant"
                self.proved[call.site] = self.proved.get(call.site, True) and is_signed
        return {(not is_text, number, container): frozenset()} if is_index else {}

    def _is_count(self, call: ir.Instruction) -> bool:
        return call.operands[2].type.size == self.program.pointer_size

    def _on_edge(self, block: ir.Block, target: int, facts: Facts) -> Facts:
        branch = block.terminator
        if not isinstance(branch, ir.Branch) or branch.targets[0] == branch.targets[1]:
            return {}
        holds, tested = target == branch.targets[0], branch.operands[0]
        while self._term(tested)[0] == "xor" and self._term(tested)[2] != _ZERO:
            assert isinstance(tested, ir.Register)
            negation = self._definitions[tested.index]
            if not isinstance(negation.operands[1], ir.IntegerConstant):
                return {}
            holds, tested = not holds, negation.operands[0]
        compare = self._definitions.get(tested.index) if isinstance(tested, ir.Register) else None
        if not isinstance(compare, ir.Compare):
            flag = ("empty", self._term(tested))
            return {(True, _ZERO, at[2]): facts[at] for at in facts if at[1] == flag and not holds}
        relation, sign = compare.predicate[-2:], compare.predicate[:-2]
        if compare.operands[0].type.kind != ir.INTEGER or relation not in _NEGATED:
            return {}
        relation = relation if holds else _NEGATED[relation]
        low, high = [self._widened(at, sign) for at in compare.operands]
        if relation in ("gt", "ge") or (relation in ("eq", "ne") and high[0] == "constant"):
            low, high = high, low
        if relation == "ne" and (low != _ZERO or high[0] != "register" or sign):
            return {}
        found: Facts = {}
        signs = frozenset([_SIGNED] if sign == "s" else [])
        for (is_below, known, container), shrunk in facts.items():
            if _is_at_most(high, known, sign) and (signs or _SIGNED not in shrunk):
                found[is_below or relation in ("lt", "gt", "ne"), low, container] = shrunk | signs
        return {fact: found[fact] for fact in found if not _is_negative(fact[1])}

    def _widened(self, operand: ir.Operand, sign: str) -> Term:
        term = self._term(operand)
        if operand.type.size == self.program.pointer_size or term[0] == "constant":
            return term
        return "sext" if sign == "s" else "zext", term, 0


def _is_negative(term: Term) -> bool:
    return term[0] == "constant" and isinstance(term[1], int) and term[1] < 0


def _operand(term: Term) -> Term:
    inner = term[1]
    assert isinstance(inner, tuple)
    return inner


def _is_at_most(term: Term, bound: Term, sign: str) -> bool:
    """Where it is positive. A sign extension that is negative is large only if read as unsigned."""
    if term == bound:
        return True
    if term[0] in ("zext", "trunc", "udiv", "lshr") or (term[0] == "sext" and sign == "s"):
        return _is_at_most(_operand(term), bound, "")
    return False


def _implies(is_below: bool, known: Term, index: Term) -> bool:
    if known[0] == "constant" and index[0] == "constant":
        limit, wanted = known[1], index[1]
        assert isinstance(limit, int) and isinstance(wanted, int)
        return 0 <= wanted < limit + is_below
    return is_below and known == index
