"""What library calls add to the relations, and the buffers of theirs that relations can prove."""

from __future__ import annotations

from typing import Final, final

from pikos.semantics.machine import IN_MEMBER, Machine, Operation
from pikos.semantics.relational import extents, texts
from pikos.semantics.relational.choices import relate_extreme
from pikos.semantics.relational.contents import segments
from pikos.semantics.relational.contents.pending import Pending
from pikos.semantics.relational.operands import (
    operand,
)
from pikos_domains.memory.names import HEAP, index_of, kind_of
from pikos_domains.numeric.linear import Linear
from pikos_domains.relations.variables import SIGNED, UNSIGNED
from pikos_domains.scalar.values import Pointer
from pikos_domains.storage import is_resized_exactly


@final
class Contract:
    """By the positions of the arguments. A length is the product of its `factors`."""

    def __init__(self, factors: list[int], read: list[int], written: list[int]) -> None:
        self.factors = factors
        self.read = read  # buffers of that length
        self.written = written
        self.allocates = False  # a block of that length
        self.resizes = False  # the block that it returns, to that length
        self.fills = False  # all of the buffer that it writes, from the one that it reads
        self.bounds_result = -1  # the argument that the result never exceeds


_CONTRACTS: Final[dict[str, Contract]] = {}


def _define(names: str, factors: list[int], read: list[int], written: list[int]) -> Contract:
    contract = Contract(factors, read, written)
    _CONTRACTS.update(dict.fromkeys(names.split(), contract))
    return contract


_define("malloc valloc _Znwm _Znam _Znwj _Znaj", [0], [], []).allocates = True
_define("_ZnwmRKSt9nothrow_t _ZnamRKSt9nothrow_t", [0], [], []).allocates = True
_define("realloc aligned_alloc memalign", [1], [], []).allocates = True
_define("__pikos_storage", [1], [], []).allocates = True
_define("__pikos_resize", [2], [], []).resizes = True
_define("__pikos_given.reads __pikos_given.input", [1, 3], [0], []).allocates = True
_define("__pikos_given.writes", [1, 3], [], [0]).allocates = True
_define("__pikos_given.sized", [1, 3], [], []).allocates = True
_define("__pikos_given.fills", [1, 3], [], [0])
_define("calloc", [0, 1], [], []).allocates = True
_define("reallocarray", [1, 2], [], []).allocates = True
_define("memcpy memmove mempcpy llvm.memcpy llvm.memmove", [2], [1], [0]).fills = True
_define("memset llvm.memset strncpy", [2], [], [0]).fills = True
_define("memcmp bcmp", [2], [0, 1], [])
_define("bcopy", [2], [0], [1])
_define("bzero explicit_bzero fgets snprintf vsnprintf", [1], [], [0])
_define("recv recvfrom", [2], [], [1])  # with MSG_TRUNC, the result may be larger
_define("read pread pread64 readlink", [2], [], [1]).bounds_result = 2
_define("write pwrite pwrite64 send sendto", [2], [1], []).bounds_result = 2
_define("fread", [1, 2], [], [0]).bounds_result = 2
_define("fwrite", [1, 2], [0], []).bounds_result = 2
_define("strnlen", [1], [], []).bounds_result = 1
_define("__ikos_check_mem_access", [1], [0], [])
_define("__ikos_abstract_mem __pikos_write_line", [1], [], [0])

# The view of each, and whether it is a minimum.
EXTREMES: Final = {
    "llvm.smin": (SIGNED, True),
    "llvm.smax": (SIGNED, False),
    "llvm.umin": (UNSIGNED, True),
    "llvm.umax": (UNSIGNED, False),
}


def family_of(name: str) -> str:
    """An intrinsic's name without its types."""
    return ".".join(name.split(".")[:2]) if name.startswith(("llvm.", "__pikos_given.")) else name


def contract_of(name: str, argument_count: int) -> Contract | None:
    contract = _CONTRACTS.get(family_of(name))
    return contract if contract is not None and max(contract.factors) < argument_count else None


@final
class Proved(Operation):
    """Tells the model which of its buffers need no check of their bounds."""

    def __init__(self, inner: Operation, contract: Contract, arguments: list[int]) -> None:
        super().__init__(inner.site)
        self.inner = inner
        self.contract = contract
        self.arguments = arguments

    def run(self, machine: Machine) -> bool:
        contract = self.contract
        length = extents.product(machine, [self.arguments[at] for at in contract.factors], UNSIGNED)
        if length is not None:
            for position in contract.read + contract.written:
                writing = position in contract.written
                place = extents.locate(machine, self.arguments[position], length, writing)
                machine.proved_buffers |= int(place == extents.INSIDE) << position
                if extents.ends_in_member(machine, self.arguments[position], length):
                    machine.proved_buffers |= IN_MEMBER << position
        if length is None or not (contract.fills and machine.program.follows_contents):
            goes_on = self.inner.run(machine)
        else:
            goes_on = self._fill(machine, length.linear)
        machine.proved_buffers = 0
        return goes_on

    def _fill(self, machine: Machine, length: Linear) -> bool:
        """These functions end in one way only."""
        target, pending = self.arguments[0], Pending(machine)
        length = pending.kept(length)
        source = self.arguments[1] if self.contract.read else -1
        is_initialised = source < 0 or texts.is_initialised(machine, source, length)
        if source >= 0:
            texts.before_copy(pending, target, source, length)
        if is_initialised:
            segments.before_fill(pending, target, length)
        goes_on = self.inner.run(machine)
        if goes_on:
            pending.settle()
        return goes_on


@final
class Returned(Operation):
    """Follows the call, so it runs on each outcome that is kept apart."""

    def __init__(self, site: int, contract: Contract, arguments: list[int], result: int) -> None:
        super().__init__(site)
        self.contract = contract
        self.arguments = arguments
        self.result = result

    def run(self, machine: Machine) -> bool:
        if self.contract.allocates or self.contract.resizes:
            self._set_length(machine)
            return True
        result = operand(machine, self.result, SIGNED)
        bound = operand(machine, self.arguments[self.contract.bounds_result], UNSIGNED)
        if result is None or bound is None or not bound.linear.terms:
            return True
        return machine.forms.assume(machine, result.linear.minus(bound.linear))

    def _set_length(self, machine: Machine) -> None:
        pointer = machine.registers[self.result]
        if not isinstance(pointer, Pointer) or len(pointer.targets) != 1:
            return
        block = pointer.targets[0]
        if self.contract.resizes:
            if not is_resized_exactly(machine, pointer):
                return
        elif kind_of(block) != HEAP or index_of(block) != self.site:
            return
        slots = [self.arguments[at] for at in self.contract.factors]
        extents.allocated(machine, block, slots, pointer)


@final
class Extreme(Operation):
    def __init__(self, site: int, name: str, arguments: list[int], result: int) -> None:
        super().__init__(site)
        view, least = EXTREMES[name]
        self.view = view
        self.least = least
        self.arguments = arguments
        self.result = result

    def run(self, machine: Machine) -> bool:
        relate_extreme(machine, self.result, self.arguments, self.view, self.least)
        return True
