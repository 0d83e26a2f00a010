"""A module and the options, with the values of its constants and its initial memory."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING

from pikos.checks.alarms import Inspector, Settings
from pikos.checks.kinds import RACE, UVA, mask_of
from pikos.options import Options
from pikos.semantics import models
from pikos.semantics.coercion import NO_VALUE, any_value
from pikos.semantics.threads import events
from pikos.semantics.threads.interrupts import Handlers, matching
from pikos.semantics.threads.sharing import Sharing
from pikos.semantics.volatiles import written_variables
from pikos_domains.memory import contents, lattice
from pikos_domains.memory.blocks import LARGEST_SIZE, PRIVATE, Block
from pikos_domains.memory.merging import join_all
from pikos_domains.memory.names import GLOBAL, common_name, index_of, is_allocated, kind_of
from pikos_domains.scalar import intervals, pointers, reals
from pikos_domains.scalar.values import Aggregate, Pointer, Undefined, Value
from pikos_domains.workspace import Workspace
from pikos_frontend import ir
from pikos_frontend.module import Module
from pikos_frontend.targets import is_bare_metal

if TYPE_CHECKING:
    from pikos.semantics.pre_analysis import PreAnalysis
    from pikos_domains.numeric.domain import NumericDomain


class Program(Settings):
    def __init__(
        self,
        module: Module,
        options: Options,
        numeric: NumericDomain | None,
        run_pre_analysis: Callable[[], PreAnalysis | None],
    ) -> None:
        has_threads = any(name in module.by_name for name in models.THREAD_STARTERS)
        self.handlers = Handlers(options.interrupts, options.entry_points, module)
        has_threads = has_threads or len(self.handlers.functions) > 0
        enabled = mask_of(options.analyses) & ~(0 if has_threads else RACE)
        super().__init__(has_threads, enabled, options.hardware_addresses)
        contents.set_big_endian(module.big_endian)
        self.module = module
        self.options = options
        self.pointer_size = module.pointer_size
        # Going on as if data were initialised is only sound where the check reports that it is not.
        self.tracks_initialisation = self.enabled & UVA != 0
        self.fresh_contents: Aggregate = (
            contents.UNINITIALISED if self.tracks_initialisation else contents.ANYTHING
        )
        self.has_long_jumps = any(
            name in module.by_name for name in (*models.JUMP_SETTERS, "vfork")
        )
        self.closes = [
            resource
            for resource, names in models.CLOSERS.items()
            if any(name in module.by_name for name in names)
        ]
        self.streams_share_descriptors = any(
            name in module.by_name for name in models.STREAMS_AND_DESCRIPTORS
        )
        if self.streams_share_descriptors and self.closes:
            self.closes = list(models.CLOSERS)
        self.frees = bool(self.closes) or any(
            name.startswith(models.DEALLOCATORS) for name in module.by_name
        )
        operators = [at for at in module.functions if models.is_heap_operator(at.name)]
        # The program's own operators may well be made of `malloc` and `free`.
        self.has_families = bool(operators) and not any(at.defined for at in operators)
        self.has_cxx_models = any(name in module.by_name for name in models.OF_CXX_MODELS)
        self.adopts = "__pikos_adopt" in module.by_name
        self.is_bare_metal = is_bare_metal(module.triple)
        self._requirements = {
            at.index for at in module.functions if at.name.startswith(models.REQUIREMENTS)
        }
        self.has_symbolic_blocks = any(
            name.startswith("__pikos_given.") for name in module.by_name
        ) or (
            (options.library or options.entry_points != Options().entry_points)
            and "dereferenceable(" in module.text
        )
        self.linker_symbols = frozenset(
            [self.name_of(at) for at in module.globals if _is_linker_symbol(at, module)]
        )
        self._masking = {
            function.index: name
            for name, patterns in (
                (models.MASKING, options.mask_functions),
                (models.UNMASKING, options.unmask_functions),
            )
            for pattern in patterns
            for function in matching(pattern, module)
        }
        self._written: frozenset[int] | None = None
        self.is_interruptible = any(name in module.by_name for name in models.INTERRUPTERS)
        self.keeps_invariants = options.memory == "keep"
        self.keeps_paths = False  # in a stage of `--precision`
        self.numeric = numeric
        self.has_relations = self.numeric is not None
        self.follows_contents = options.domain == "inequalities"
        self.cancels_threads = "pthread_cancel" in module.by_name
        self.sharing: Sharing | None = None
        if has_threads:
            local = {self.name_of(variable) for variable in module.globals if variable.thread_local}
            self.sharing = Sharing(self.frees, local, options.proc == "intra", self.handlers)
        used = [at for at in module.globals if not at.defined or at.name in models.OPTION_VARIABLES]
        self.library_blocks = frozenset([self.name_of(at) for at in used] + models.block_names())
        self.notes: list[str] = []  # what a constraint system made coarser in order to finish
        self._run_pre_analysis = run_pre_analysis
        self._pre_analysis: list[PreAnalysis | None] = []
        self._constants: dict[int, Block] = {}
        self._models: dict[int, models.Model | None] = {}

    def pre_analysis(self) -> PreAnalysis | None:
        if not self._pre_analysis:
            self._pre_analysis.append(self._run_pre_analysis())
        return self._pre_analysis[0]

    def name_of(self, symbol: ir.Symbol) -> int:
        return models.block_of(symbol)

    def function_named(self, name: int) -> ir.Function:
        function = self.module.by_number[index_of(name)]
        assert isinstance(function, ir.Function)
        return function

    def model_of(self, function: ir.Function) -> models.Model | None:
        if function.index in self._masking and not function.defined:
            return models.named(self._masking[function.index])
        if function.index not in self._models:
            self._models[function.index] = models.find_model(
                self.module, function, self.options.libc
            )
        return self._models[function.index]

    def masking_of(self, function: ir.Function) -> str:
        """What the user has said of it."""
        return self._masking.get(function.index, "")

    def has_requirements(self, function: ir.Function) -> bool:
        if not self._requirements or not function.defined:
            return False
        return not self._requirements.isdisjoint(self.module.references(function)[0])

    def written_variables(self) -> frozenset[int]:
        """Something outside the program must be writing a volatile variable that is not here."""
        if self._written is None:
            self._written = written_variables(self.module)
        return self._written

    def holds_own_writes(self, name: int, block: Block) -> bool:
        """Whether a volatile load gives what the program has put there.

        A device may have been given an escaped block. Hosted programs use volatile locals to hide
        values from the compiler.
        """
        if block.exposure != PRIVATE:
            return False
        if kind_of(name) == GLOBAL:
            return index_of(name) in self.written_variables()
        return self.is_bare_metal and is_allocated(name)

    def block(self, name: int) -> Block:
        block = self._constants.get(name)
        if block is None:
            if index_of(name) >= models.FIRST_CONSTANT_INDEX:
                block = models.make_block(name, self.module)
            else:
                symbol = self.module.by_number[index_of(name)]
                assert isinstance(symbol, ir.Global)
                block = self.initial_block(symbol)
            self._constants[name] = block
        return block

    def after_unforeseen_write(self, space: Workspace, name: int) -> None:
        events.record(_inspector(space), events.UNFORESEEN, common_name(name))

    def foreign_block(self, space: Workspace, name: int) -> Block | None:
        return (
            None if self.sharing is None else self.sharing.interference(space).foreign_block(name)
        )

    def after_write(self, space: Workspace, name: int, block: Block, start: int, end: int) -> None:
        if self.sharing is not None and self.sharing.follows(space):
            self.sharing.after_write(_inspector(space), name, block, start, end)

    def after_refinement(
        self, space: Workspace, name: int, block: Block, start: int, end: int
    ) -> None:
        if self.sharing is not None and self.sharing.follows(space):
            self.sharing.after_refinement(_inspector(space), name, block, start, end)

    def after_put(self, space: Workspace, name: int, block: Block) -> None:
        if self.sharing is not None and self.sharing.follows(space):
            self.sharing.after_put(_inspector(space), name, block)

    def after_escape(self, space: Workspace, names: list[int]) -> None:
        if self.sharing is not None and self.sharing.follows(space):
            self.sharing.after_escape(_inspector(space), names)

    def before_end(self, space: Workspace, name: int) -> None:
        if self.sharing is not None and self.module.function_at(index_of(name)).name != "main":
            self.sharing.note_end(_inspector(space), name)

    def note_access(self, inspector: Inspector, pointer: Pointer, size: int, writing: bool) -> None:
        if self.sharing is not None:
            self.sharing.note_access(inspector, pointer, size, writing)

    def initial_block(self, symbol: ir.Global) -> Block:
        initialiser = self.module.initialiser(symbol)
        if initialiser is None:
            known = models.initial_value(symbol, self.module) if self.options.libc else None
            held = contents.ANYTHING
            if known is not None:
                held = contents.write(held, 0, known)
            least = max(symbol.size, 0)
            is_sized = least and self.name_of(symbol) not in self.linker_symbols
            return Block(held, least, least if is_sized else LARGEST_SIZE, symbol.alignment)
        held = contents.ZEROS
        if symbol.size > 0 and not isinstance(initialiser, ir.Zeros):
            value = self._value(initialiser, True)
            if isinstance(initialiser, ir.Composite) and self.module.is_gathered(symbol):
                entries = [self._value(field, True) for field in initialiser.fields]
                value = contents.filled(symbol.size, join_all(entries))
            held = contents.from_fields(held.size, [0], [value], NO_VALUE)
        return Block(held, symbol.size, symbol.size, symbol.alignment)

    def value_of(self, constant: ir.Operand) -> Value:
        return self._value(constant, False)

    def _value(self, constant: ir.Operand, static: bool) -> Value:
        type = constant.type
        if isinstance(constant, ir.IntegerConstant):
            number = intervals.constant(type.bits, constant.value)
            return pointers.from_number(number) if type.kind == ir.POINTER else number
        if isinstance(constant, ir.Address):
            return self._address(constant)
        if isinstance(constant, ir.FloatConstant):
            return reals.real_constant(type.size, constant.value)
        if type.size == 0:
            return NO_VALUE
        if isinstance(constant, ir.Uninitialised):
            if static:  # the padding of a global is zero in the object file
                return contents.filled(type.size, NO_VALUE)
            return Undefined(type.size) if self.tracks_initialisation else any_value(type)
        if isinstance(constant, ir.Zeros):
            return contents.filled(type.size, NO_VALUE)
        if isinstance(constant, ir.Bytes):
            return contents.from_bytes(constant.data)
        if isinstance(constant, ir.Composite):
            kept = [at for at, field in enumerate(constant.fields) if field.type.size]
            fields = [self._value(constant.fields[at], static) for at in kept]
            offsets = [constant.offsets[at] for at in kept]
            return contents.from_fields(type.size, offsets, fields, NO_VALUE)
        if isinstance(constant, ir.Unknown) and constant.symbols:
            names = {self.name_of(self.module.symbols[index]) for index in constant.symbols}
            return pointers.scrambled(type.size, tuple(sorted(names)))
        return any_value(type)

    def _address(self, constant: ir.Address) -> Value:
        symbol = self.module.symbols[constant.symbol]
        size = constant.type.size
        pointer: Pointer = pointers.to_block(size, self.name_of(symbol), constant.offset)
        return lattice.join(pointer, pointers.null(size)) if symbol.may_be_null else pointer


def _is_linker_symbol(symbol: ir.Global, module: Module) -> bool:
    """By its name, unless the library defines it."""
    if symbol.defined or symbol.name.startswith("_Z") or models.initial_value(symbol, module):
        return False
    is_reserved = symbol.name.startswith("_") and symbol.name not in models.VOLATILE_VARIABLES
    return is_reserved or symbol.name in ("end", "etext", "edata") or is_bare_metal(module.triple)


def _inspector(space: Workspace) -> Inspector:
    assert isinstance(space, Inspector)
    return space
