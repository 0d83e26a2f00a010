"""Appends the steps of accesses and calls to a procedure."""

from __future__ import annotations

import re
from typing import Final, Protocol

from pikos.dataflow import library
from pikos.dataflow.code import (
    JUMP,
    QUIT,
    RETURN,
    THROW,
    Access,
    Code,
    Indirect,
    Invoke,
    Place,
    Release,
    Start,
    Step,
    Thread,
)
from pikos.dataflow.constants import constant_in
from pikos.dataflow.terms import Terms
from pikos.dataflow.variables import Pointee, Variables
from pikos_frontend import ir

ANY_ARITY: Final = 1 << 16
_SMALLEST_LOCK: Final = 16  # bytes, on Linux
_COUNTING_FORMAT: Final = re.compile(rb"%[^a-zA-Z%]*[hlLqjzt]*n")
_ENDS_CHILD: Final = re.compile(r"f?exec|_[eE]xit")
_ARITIES: Final = {library.CREATE: 1, library.AT_THREAD_EXIT: 1, library.AT_EXIT: 2}


class Surroundings(Protocol):
    """The procedures that a call may lead to."""

    variables: Variables
    at_exit: Code
    at_thread_exit: Code
    signal_handlers: list[Code]
    quitting: tuple[int, ...]  # the ways in which a thread's stack is unwound
    cancels: bool

    def code_of(self, function: ir.Function) -> Code: ...
    def through_pointer(self, arity: int) -> Code: ...
    def any_handler(self) -> Code: ...
    def unknown(self) -> Code: ...
    def thread(self, routine: Code) -> Code: ...
    def register(self, hooks: Code, routine: Code) -> None: ...


class Writer:
    def __init__(self, program: Surroundings, code: Code, node: int) -> None:
        self.program = program
        self.variables = program.variables
        self.module = program.variables.module
        self.code = code
        self.node = node  # where the next step starts
        self.place: Place | None = None
        self.terms = Terms(self.module, {})
        self.handler = THROW  # where an exception goes; -1 if there can be none

    def add(self, step: Step) -> None:
        self.code.steps[self.node].append(step)
        self.node = step.target

    def branch(self, target: int) -> None:
        """Control may go there, or on."""
        self.code.steps[self.node].append(Step(target))

    def leave(self, way: int) -> None:
        """Control may leave abruptly here."""
        for each, target in self._targets().items():
            if each == way or (way == QUIT and each in self.program.quitting):
                self.code.ways.add(each)
                self.branch(target)

    def stop(self) -> None:
        self.node = self.code.node()

    def access(self) -> Access:
        step = Access(self.code.node(), self.place)
        self.add(step)
        return step

    def pointee(self, operand: ir.Operand) -> Pointee | None:
        return self.variables.pointee(self.code.frame, operand)

    def read(self, pointee: Pointee | None, size: int) -> None:
        if pointee is None:
            self.add(Indirect(self.code.node(), self.place, size, False))
        elif pointee.variable is not None:
            self.access().reads = (pointee.variable,)

    def write(
        self, pointee: Pointee | None, size: int, is_certain: bool, value: ir.Operand | None = None
    ) -> None:
        """`size` is a least size, unless it is certain."""
        if pointee is None:
            self.add(Indirect(self.code.node(), self.place, size, True))
            self.terms.forget_shared(lambda variable: variable.is_exposed)
        elif pointee.variable is not None:
            step = self.access()
            step.written, step.size = pointee, size if is_certain else 0
            step.is_certain = is_certain and pointee.covers(size)
            if pointee.covers(size):
                step.constant = constant_in(self.module, pointee.variable, value)
            self.terms.forget(pointee.variable)

    def invoke(self, callee: Code) -> None:
        self.add(Invoke(callee, {RETURN: self.code.node(), **self._targets()}))
        self.terms.forget_shared(lambda variable: True)

    def repeat(self, callee: Code) -> None:
        """Calls it any number of times."""
        self.add(Step(head := self.code.node()))
        self.invoke(callee)
        self.add(Step(head))
        self.add(Step(self.code.node()))

    def _targets(self) -> dict[int, int]:
        thrown = {} if self.handler < 0 else {THROW: self.handler}
        return {**thrown, JUMP: self.code.landing, QUIT: QUIT}

    def call(self, function: ir.Function | None, arguments: list[ir.Operand]) -> None:
        if function is None:
            self.invoke(self.program.through_pointer(len(arguments)))
        elif function.defined:
            self.invoke(self.program.code_of(function))
        else:
            may_cancel = self.program.cancels and not function.name.startswith("llvm.")
            effect = self.variables.effects[function]
            if effect.role == library.PLAIN and effect.format < 0:  # it may call what it is given
                given = [
                    at for at, each in enumerate(arguments) if self.variables.function_at(each)
                ]
                if given:
                    effect = effect._replace(role=library.CALL_BACK, routines=tuple(given))
            if may_cancel:
                self.leave(QUIT)
            self._use_arguments(effect, arguments)
            self._play_role(function, effect, arguments)
            if may_cancel:  # in the middle of its writes
                self.leave(QUIT)
            if "vfork" in self.variables.library_names and _ENDS_CHILD.match(function.name):
                self.leave(JUMP)  # the parent goes on, in the memory that the child leaves

    def run_unknown_code(self) -> None:
        self.read(None, 1)
        self.write(None, 1, False)
        self.invoke(self.program.unknown())

    def _use_arguments(self, effect: library.Effect, arguments: list[ir.Operand]) -> None:
        if effect.role == library.UNKNOWN:
            return
        lock = _SMALLEST_LOCK if "linux" in self.module.triple else 1
        uses = [
            (position, effect.letter(position), self.pointee(argument))
            for position, argument in enumerate(arguments)
            if argument.type.kind == ir.POINTER and position not in effect.routines
        ]
        if effect.role in (library.CREATE, library.TEAM):  # only their routines use what they keep
            uses = [use for use in uses if use[1] != "k"]
        counts = 0 <= effect.format < len(arguments) and self._counts(arguments[effect.format])
        for _, letter, pointee in uses:
            if letter in "rmlkK":
                self.read(pointee, lock if letter == "l" else 1)
        if effect.reads_any:
            self.read(None, 1)
        if effect.role == library.JOIN:
            self._release(arguments, True)
        for position, letter, pointee in uses:
            length = arguments[effect.length] if 0 <= effect.length < len(arguments) else None
            if position == 0 and effect.role == library.CREATE:
                self.write(pointee, self.module.pointer_size, True)
            elif position == 0 and isinstance(length, ir.IntegerConstant) and length.value > 0:
                self.write(pointee, length.value, True)
            elif letter in "wml" or (counts and position > effect.format):
                self.write(pointee, lock if letter == "l" else 1, False)
            elif letter == "K" and (pointee is None or pointee.variable is not None):
                self._lend(pointee)
        if effect.writes_any or (counts and effect.reads_any):
            self.write(None, 1, False)

    def _counts(self, format: ir.Operand) -> bool:
        """Whether it is a constant with `%n`."""
        symbol = self.module.symbols[format.symbol] if isinstance(format, ir.Address) else None
        text = self.module.initialiser(symbol) if isinstance(symbol, ir.Global) else None
        if isinstance(text, ir.Bytes):
            return _COUNTING_FORMAT.search(text.data.replace(b"\0", b"")) is not None
        return False

    def _lend(self, buffer: Pointee | None) -> None:
        """The library may use the buffer from now on, as another thread would."""
        borrower = Writer(self.program, Code("a stream's buffer"), 0)
        borrower.place = self.place
        borrower.read(buffer, 1)
        borrower.write(buffer, 1, False)
        self.add(Start(self.code.node(), borrower.code, None, Thread(None, "", None)))

    def _release(self, arguments: list[ir.Operand], is_join: bool) -> None:
        handle = self.terms.origin(arguments[0]) if arguments else None
        if handle is not None and handle.offset is not None:
            self.add(Release(self.code.node(), self.place, handle, is_join))
        self.terms.forget_shared(lambda variable: True)

    def _routines(
        self, effect: library.Effect, arguments: list[ir.Operand]
    ) -> list[tuple[Code, str | None]]:
        found: list[tuple[Code, str | None]] = []
        for position in effect.routines:
            operand = arguments[position] if 0 <= position < len(arguments) else None
            function = None if operand is None else self.variables.function_at(operand)
            if function is not None:
                found.append((self.program.code_of(function), self.module.source_name(function)))
            elif isinstance(operand, ir.IntegerConstant):  # null, or `SIG_IGN`
                continue
            elif effect.role == library.SIGNAL:
                found.append((self.program.any_handler(), None))
            else:
                found.append(
                    (self.program.through_pointer(_ARITIES.get(effect.role, ANY_ARITY)), None)
                )
        return found

    def _play_role(
        self, function: ir.Function, effect: library.Effect, arguments: list[ir.Operand]
    ) -> None:
        role, program = effect.role, self.program
        for routine, name in self._routines(effect, arguments):
            if role == library.CALL_BACK:
                self.repeat(routine)
                self._use_arguments(effect, arguments)
            elif role == library.AT_EXIT:
                program.register(program.at_exit, routine)
            elif role == library.AT_THREAD_EXIT:
                program.register(program.at_thread_exit, routine)
            else:
                starter = "std::thread" if function.name.startswith("_Z") else function.name
                self._start(role, routine, Thread(self.place, starter, name), arguments)
        if role == library.UNKNOWN:
            self.run_unknown_code()
        elif role == library.DETACH:
            self._release(arguments, False)
        elif role in (library.EXIT, library.MAY_EXIT):
            before = self.node
            self.invoke(program.at_exit)
            self.node = before
        elif role == library.QUIT_THREAD:
            self.leave(QUIT)
        elif role == library.LONG_JUMP:
            self.leave(JUMP)
        elif role == library.MAY_THROW and self.module.uses_exceptions:
            self.leave(THROW)
        if role in (library.EXIT, library.QUIT_THREAD, library.LONG_JUMP):
            self.stop()

    def _start(self, role: str, routine: Code, thread: Thread, arguments: list[ir.Operand]) -> None:
        code, callee = self.code, self.program.thread(routine)
        code.threads.append((self.node, thread))
        if role == library.TEAM:
            self.add(Invoke(callee, {RETURN: code.node()}, is_team=True))
        elif role == library.CREATE:
            handle = self.pointee(arguments[0]) if arguments else None
            self.add(Start(code.node(), callee, handle, thread))
        else:
            thread.obstacle = "it may run at any later time, and often"
            if role == library.SIGNAL:
                self.program.signal_handlers.append(routine)
            self.add(Step(head := code.node()))
            self.add(Start(head, callee, None, thread))
            self.add(Step(code.node()))
        self.terms.forget_shared(lambda variable: True)
