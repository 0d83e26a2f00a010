"""All the procedures of a program: its functions, and glue for what runs them."""

from __future__ import annotations

from collections.abc import Callable, Hashable
from typing import Final

from pikos.dataflow import library
from pikos.dataflow.code import ENTRY, JUMP, QUIT, RETURN, THROW, Code, Invoke, Step
from pikos.dataflow.translator import Translator
from pikos.dataflow.variables import Variables
from pikos.dataflow.writer import Writer
from pikos_frontend import ir
from pikos_frontend.module import Module

_QUITTERS: Final = ("pthread_exit", "thrd_exit", "pthread_cancel")
_JUMP_SETTERS: Final = ("setjmp", "sigsetjmp", "setjmp3", "llvm.eh.sjlj.setjmp", "getcontext")
_SPARE_ARGUMENTS: Final = 8  # given to a variadic library function that is called by pointer


class Program:
    def __init__(self, module: Module, entries: list[ir.Function]) -> None:
        self.variables = Variables(module, [*entries, *module.constructors, *module.destructors])
        names = self.variables.library_names
        self.cancels = "pthread_cancel" in names
        self.quitting: tuple[int, ...] = ()
        if not names.isdisjoint(_QUITTERS):
            # glibc runs clean-up handlers by long jumps, and destructors by an exception.
            self.quitting = (QUIT,) + (JUMP,) * ("pthread_register_cancel" in names)
            self.quitting += (THROW,) * module.uses_exceptions
        # Without unknown code or unknown callers, a pointer can only lead to the program's code.
        self._is_open = (
            any(effect.role == library.UNKNOWN for effect in self.variables.effects.values())
            or any(not symbol.defined for symbol in self.variables.globals)
            or any(entry.name != "main" for entry in entries)
            or "dlsym" in names
        )
        self.signal_handlers: list[Code] = []
        self._codes: dict[Hashable, Code] = {}
        self._unwritten: list[Callable[[], None]] = []
        self._registered: set[tuple[Code, Code]] = set()
        self.at_exit = Code("exit handlers")
        self.at_thread_exit = Code("destructors of a thread")
        for hooks in (self.at_exit, self.at_thread_exit):
            hooks.steps[ENTRY].append(Step(RETURN))
        self.register(self.at_exit, self.at_thread_exit)
        for function in module.destructors:
            self.register(self.at_exit, self.code_of(function))
        self.codes = [self._process(entries)]
        while self._unwritten:
            self._unwritten.pop()()
        seen = set(self.codes)
        for code in self.codes:  # it grows
            for callee in code.callees():
                if callee not in seen:
                    seen.add(callee)
                    self.codes.append(callee)
        self._find_ways()
        self._interrupt()

    def code_of(self, function: ir.Function) -> Code:
        if not function.defined:
            return self._glue(function, function.name, lambda at: self._library(at, function))
        if function not in self._codes:
            frame = self.variables.frames[function]
            code = self._codes[function] = Code(self.variables.module.source_name(function), frame)
            self._unwritten.append(lambda: Translator(self, code, frame).run())
        return self._codes[function]

    def through_pointer(self, arity: int) -> Code:
        """Any function whose address is taken, except those that would lack arguments."""
        taken = self.variables.taken
        callees = [each for each in taken if len(each.parameters) <= arity] or taken
        return self._choice(callees, self._is_open or not callees)

    def any_handler(self) -> Code:
        def fits(function: ir.Function) -> bool:
            kinds = [each.kind for each in function.parameters]
            return kinds in ([], [ir.INTEGER], [ir.INTEGER, ir.POINTER, ir.POINTER])

        return self._choice(list(filter(fits, self.variables.taken)), False)

    def unknown(self) -> Code:
        """Its caller has the first reads and writes, so that they have a place."""

        def write(writer: Writer) -> None:
            writer.branch(RETURN)
            if self.variables.module.uses_exceptions:
                writer.leave(THROW)
            if not self.variables.library_names.isdisjoint(_JUMP_SETTERS):
                writer.leave(JUMP)
            if self.cancels:
                writer.leave(QUIT)
            resumed = writer.handler = writer.code.node()  # it may catch what its callees throw
            writer.invoke(self._choice(self.variables.taken, False))
            writer.add(Step(resumed))
            writer.read(None, 1)
            writer.write(None, 1, False)
            writer.add(Step(ENTRY))

        return self._glue("unknown", "unknown code", write)

    def thread(self, routine: Code) -> Code:
        def write(writer: Writer) -> None:
            self._run_to_the_end(writer, routine)
            self._run_to_the_end(writer, self.at_thread_exit)

        return self._glue(routine, f"thread of {routine.name}", write)

    def register(self, hooks: Code, routine: Code) -> None:
        if (hooks, routine) not in self._registered:
            self._registered.add((hooks, routine))
            hooks.steps[ENTRY].append(Invoke(routine, {RETURN: ENTRY, QUIT: ENTRY, JUMP: JUMP}))

    def _glue(self, key: Hashable, name: str, write: Callable[[Writer], None]) -> Code:
        """`write` leaves its writer where the procedure returns."""
        if key not in self._codes:
            self._codes[key] = Code(name)
            writer = Writer(self, self._codes[key], ENTRY)
            self._unwritten += [lambda: writer.branch(RETURN), lambda: write(writer)]
        return self._codes[key]

    def _choice(self, callees: list[ir.Function], may_be_unknown: bool) -> Code:
        def write(writer: Writer) -> None:
            for callee in callees:
                writer.node = ENTRY
                writer.invoke(self.code_of(callee))
                writer.branch(RETURN)
            writer.stop()
            if may_be_unknown:
                writer.node = ENTRY
                writer.run_unknown_code()

        return self._glue((tuple(callees), may_be_unknown), "a call through a pointer", write)

    def _library(self, writer: Writer, function: ir.Function) -> None:
        pointer = ir.Type(ir.POINTER, 8 * writer.module.pointer_size, writer.module.pointer_size)
        types = function.parameters + [pointer] * (_SPARE_ARGUMENTS * function.variadic)
        writer.call(function, [ir.Unknown(type, []) for type in types])

    def _run_to_the_end(self, writer: Writer, routine: Code) -> None:
        """An exception that nothing catches ends the process, unless it unwinds the thread."""
        ways = [way for way in (RETURN, *self.quitting) if way != JUMP]
        writer.add(Invoke(routine, dict.fromkeys(ways, writer.code.node())))

    def _process(self, entries: list[ir.Function]) -> Code:
        writer = Writer(self, Code("the process"), ENTRY)
        for function in self.variables.module.constructors:
            writer.invoke(self.code_of(function))
        self._run_to_the_end(writer, self._choice(entries, False))
        writer.invoke(self.at_exit)
        writer.branch(RETURN)
        return writer.code

    def _find_ways(self) -> None:
        """A procedure may leave in each way that a callee may, unless its call drops that way."""
        callers: dict[Code, list[tuple[Code, Invoke]]] = {code: [] for code in self.codes}
        for code in self.codes:
            for _, step in code.all_steps():
                if isinstance(step, Invoke):
                    callers[step.callee].append((code, step))
        pending = [(code, way) for code in self.codes for way in code.ways]
        while pending:
            callee, way = pending.pop()
            for caller, step in callers[callee]:
                if way in step.targets and way not in caller.ways:
                    caller.ways.add(way)
                    pending.append((caller, way))

    def _interrupt(self) -> None:
        """A signal handler that jumps, or asynchronous cancellation, may end any step's run."""
        ways = {way for code in self.signal_handlers for way in code.ways} & {JUMP, QUIT}
        if self.cancels and "pthread_setcanceltype" in self.variables.library_names:
            ways.update(way for way in self.quitting if way != THROW)
        for code in self.codes if ways else []:
            code.ways |= ways
            targets = [code.landing if way == JUMP else way for way in sorted(ways)]
            for steps in code.steps:
                if steps:
                    steps += map(Step, targets)
