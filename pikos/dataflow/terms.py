"""The expressions that registers hold, in the words of the source."""

from __future__ import annotations

from collections.abc import Callable, Hashable
from typing import Final, NamedTuple

from pikos.dataflow.constants import constant_of, fits
from pikos.dataflow.variables import Pointee, Variable
from pikos.forkjoin import Expression
from pikos_frontend import ir
from pikos_frontend.module import Module

_LONGEST_TEXT: Final = 120
_OPERATORS: Final = {
    name: sign
    for sign, names in {
        "+": "add fadd", "-": "sub fsub", "*": "mul fmul", "/": "sdiv udiv fdiv",
        "%": "srem urem frem", "<<": "shl", ">>": "lshr ashr", "&": "and", "|": "or", "^": "xor",
        "==": "eq oeq", "!=": "ne une", "<": "slt ult olt", "<=": "sle ule ole",
        ">": "sgt ugt ogt", ">=": "sge uge oge",
    }.items()
    for name in names.split()
}  # fmt: skip


class Term(NamedTuple):
    text: str
    shape: Hashable  # tells apart what the text does not, such as widths and signs
    variables: frozenset[Variable]
    is_compound: bool = False


class Terms:
    """Follows one basic block. A term holds until one of its variables may have been written."""

    def __init__(self, module: Module, held: dict[Variable, ir.Operand]) -> None:
        self._module = module
        self._terms: dict[ir.Operand, Term] = {}
        self._users: dict[Variable, list[ir.Operand]] = {}
        self._shared: list[Variable] = []
        self._origins: dict[ir.Operand, Pointee] = {}
        self._held: dict[Variable, ir.Operand] = {}  # by the variables that have no slot
        self._holders: dict[ir.Operand, list[Variable]] = {}
        for variable, value in held.items():
            self.hold(variable, value)

    def hold(self, variable: Variable, value: ir.Operand | None) -> None:
        if variable in self._held:
            self._holders[self._held.pop(variable)].remove(variable)
        if isinstance(value, ir.Register):
            self._held[variable] = value
            self._holders.setdefault(value, []).append(variable)

    def holders(self, operands: list[ir.Operand]) -> list[Variable]:
        if not self._held:
            return []
        return [variable for each in operands for variable in self._holders.get(each, ())]

    def origin(self, register: ir.Operand) -> Pointee | None:
        """Where it was loaded from, if that may not have been written since."""
        return self._origins.get(register)

    def load(self, register: ir.Register, pointee: Pointee) -> None:
        variable = pointee.variable
        if variable is not None:
            self._origins[register] = pointee
            self._use(variable, register)
            if pointee.offset == 0 and (term := _term_of(variable, register.type)):
                self._terms[register] = term

    def forget(self, variable: Variable) -> None:
        for register in self._users.pop(variable, ()):
            self._terms.pop(register, None)
            self._origins.pop(register, None)

    def forget_all(self) -> None:
        for variable in list(self._users):
            self.forget(variable)

    def forget_shared(self, may_be_written: Callable[[Variable], bool]) -> None:
        for variable in filter(may_be_written, self._shared):
            self.forget(variable)
        self._shared = [variable for variable in self._shared if variable in self._users]

    def compute(self, instruction: ir.Instruction) -> tuple[Expression, ...]:
        """The expression that it evaluates, if any."""
        result = instruction.result
        if result is None or not isinstance(instruction, ir.Binary | ir.Compare | ir.Convert):
            return ()
        parts = [term for each in instruction.operands if (term := self._term(each))]
        if len(parts) < len(instruction.operands):
            return ()
        name = (
            instruction.predicate if isinstance(instruction, ir.Compare) else instruction.operator
        )
        texts = [f"({each.text})" if each.is_compound else each.text for each in parts]
        is_cast = isinstance(instruction, ir.Convert) and name != "fneg"
        is_float = instruction.operands[0].type.kind == ir.FLOAT
        if isinstance(instruction, ir.Convert):
            text = parts[0].text if is_cast else "-" + texts[0]
        elif name not in _OPERATORS or (is_float and name[0] == "u" and name != "une"):
            return ()
        elif name == "add" and texts[1].startswith("-") and not parts[1].variables:
            text = f"{texts[0]} - {texts[1][1:]}"
        else:
            text = f"{texts[0]} {_OPERATORS[name]} {texts[1]}"
        variables = frozenset[Variable]().union(*(each.variables for each in parts))
        if len(text) > _LONGEST_TEXT or not variables:
            return ()
        shape = (name, result.type.bits, *(each.shape for each in parts))
        self._terms[result] = Term(text, shape, variables, not is_cast or parts[0].is_compound)
        for variable in variables:
            self._use(variable, result)
        return () if is_cast else (Expression((text, shape), variables),)

    def _use(self, variable: Variable, register: ir.Operand) -> None:
        if variable not in self._users and not variable.is_private:
            self._shared.append(variable)
        self._users.setdefault(variable, []).append(register)

    def _term(self, operand: ir.Operand) -> Term | None:
        if not isinstance(operand, ir.Register):
            constant = constant_of(self._module, operand, False)
            return None if constant is None else Term(str(constant), constant, frozenset())
        for variable in self._holders.get(operand, ()):
            if term := _term_of(variable, operand.type):
                return term
        return self._terms.get(operand)


def _term_of(variable: Variable, type: ir.Type) -> Term | None:
    if variable.name and not variable.is_volatile and fits(variable, type):
        return Term(variable.name, (variable, type.kind), frozenset([variable]))
    return None
