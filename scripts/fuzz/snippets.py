"""Writes well-typed instructions, with types, constants and calls that clang seldom emits."""

from __future__ import annotations

from random import Random

INTEGERS = ("i1", "i2", "i7", "i8", "i16", "i32", "i32", "i33", "i64", "i64", "i65", "i128", "i999")
FLOATS = ("half", "bfloat", "float", "double", "double", "x86_fp80", "fp128", "ppc_fp128")
POINTERS = ("ptr", "ptr", "ptr", "ptr addrspace(1)", "ptr addrspace(270)")
VECTORS = ("<1 x i64>", "<2 x i32>", "<8 x i1>", "<3 x i7>", "<2 x ptr>", "<4 x float>")
AGGREGATES = (
    "{}", "[0 x i32]", "[2 x {}]", "{ i8, ptr }", "<{ i1, i64 }>", "[3 x i16]", "{ ptr, i32 }",
    "{ [0 x i8], double }", "[4294967296 x i8]", "<vscale x 2 x i32>",
)  # fmt: skip
TYPES = (*INTEGERS, *INTEGERS, *FLOATS, *POINTERS, *POINTERS, *VECTORS, *AGGREGATES)
BINARY = (
    "add",
    "sub",
    "mul",
    "sdiv",
    "udiv",
    "srem",
    "urem",
    "shl",
    "lshr",
    "ashr",
    "and",
    "or",
    "xor",
)
FLOAT_BINARY = ("fadd", "fsub", "fmul", "fdiv", "frem")
PREDICATES = ("eq", "ne", "slt", "sle", "sgt", "sge", "ult", "ule", "ugt", "uge")
_FLOAT_PREDICATES = ("false", "oeq", "olt", "oge", "one", "ord", "ueq", "ugt", "une", "uno", "true")
_REALS = (
    "0.0",
    "-0.0",
    "1.5",
    "-1.0",
    "0x7FF0000000000000",
    "0x7FF8000000000000",
    "0x47E0000000000000",
)
_ATOMICS = ("xchg", "add", "nand", "max", "umin", "uinc_wrap", "usub_sat", "fadd", "fmax")
# The result and the parameters of each, with T for an integer or vector and F for a float.
_INTRINSICS = {
    "smax umin sadd.sat usub.sat sshl.sat": "T:T,T",
    "ctpop bswap bitreverse ssa.copy": "T:T",
    "ctlz cttz abs": "T:T,i1 false",
    "fshl fshr": "T:T,T,T",
    "scmp ucmp": "i8:T,T",
    "sadd.with.overflow usub.with.overflow smul.with.overflow umul.with.overflow": "{ T, i1 }:T,T",
    "fabs sqrt floor round sin exp log canonicalize": "F:F",
    "minnum maximum copysign pow": "F:F,F",
    "fma fmuladd": "F:F,F,F",
    "fptosi.sat fptoui.sat lround": "T:F",
    "is.fpclass": "i1:F,i32 3",
    "memcpy memmove": "void:ptr,ptr,T,i1 false",
    "memset": "void:ptr,i8,T,i1 false",
    "assume": "void:i1",
    "expect": "T:T,T",
    "is.constant": "i1:T",
    "objectsize": "T:ptr,i1 false,i1 true,i1 false",
    "ptrmask": "ptr:ptr,i64",
    "stacksave": "ptr:",
    "stackrestore va_start va_end": "void:ptr",
    "va_copy": "void:ptr,ptr",
    "vector.reduce.add vector.reduce.umax": "i32:<2 x i32>",
    "masked.load": "<2 x i32>:ptr,<2 x i1>,<2 x i32>",
    "masked.store": "void:<2 x i32>,ptr,<2 x i1>",
    "masked.gather": "<2 x i32>:<2 x ptr>,<2 x i1>,<2 x i32>",
    "eh.typeid.for": "i32:ptr",
}  # fmt: skip


def edge_number(bits: int, random: Random) -> int:
    power = 1 << random.choice([bits - 1, random.randrange(bits)])
    return random.choice([0, 1, -1, 2, 3, 8, 17, bits, power, power - 1, -power])


class Snippet:
    """`values` are those in scope, by type. `callees` are the functions that it may call."""

    def __init__(self, random: Random, values: dict[str, list[str]], callees: list[str]) -> None:
        self.lines: list[str] = []
        self.called: list[str] = []
        self._random = random
        self._values = values
        self._callees = callees
        self._latest = ""

    def grow(self) -> None:
        steps = [self._arithmetic, self._compare, self._cast, self._memory, self._address]
        steps += [self._member, self._intrinsic, self._choose, self._call, self._call]
        self._random.choice(steps)()

    def define(self, type: str, instruction: str) -> str:
        if type == "void":
            self.lines.append(f"  {instruction}")
            return ""
        name = f"%v{self._random.getrandbits(28):x}"
        self.lines.append(f"  {name} = {instruction}")
        self._values.setdefault(type, []).append(name)
        self._latest = type
        return name

    def value(self, type: str) -> str:
        draw = self._random.random()
        if type in self._values and draw < 0.65:
            known = self._values[type]
            return known[-1] if draw < 0.25 else self._random.choice(known)
        if draw < 0.3 and "ptr" in self._values:
            return self.define(type, f"load {type}, ptr {self._random.choice(self._values['ptr'])}")
        return self._constant(type)

    def _typed(self, type: str) -> str:
        return f"{type} {self.value(type)}"

    def _type(self, choices: tuple[str, ...]) -> str:
        is_chained = self._latest in choices and self._random.random() < 0.6
        return self._latest if is_chained else self._random.choice(choices)

    def _constant(self, type: str) -> str:
        random = self._random
        symbols = [name for name in self._values.get("ptr", []) if name.startswith("@")]
        symbol = random.choice(symbols or ["null"])
        if random.random() < 0.85:
            if type in INTEGERS:
                number = str(edge_number(int(type[1:]), random))
                return number if random.random() < 0.9 else f"ptrtoint (ptr {symbol} to {type})"
            if type in ("float", "double"):
                return random.choice(_REALS)
            if type == "ptr":
                far = edge_number(64, random)
                moved = f"getelementptr (i8, ptr {symbol}, i64 {far})"
                return random.choice([symbol, symbol, moved, f"inttoptr (i64 {far} to ptr)"])
            if type in VECTORS:
                lane = type[1:-1].partition(" x ")[2]
                return f"splat ({lane} {self._constant(lane)})"
        return random.choice(["undef", "poison", "zeroinitializer", "zeroinitializer"])

    def _arithmetic(self) -> None:
        type = self._type((*INTEGERS, *FLOATS, "<2 x i32>"))
        operator = self._random.choice(FLOAT_BINARY if type in FLOATS else BINARY)
        if operator in ("add", "sub", "mul", "shl"):
            operator += self._random.choice(["", " nsw", " nuw"])
        self.define(type, f"{operator} {self._typed(type)}, {self.value(type)}")

    def _compare(self) -> None:
        type = self._type((*INTEGERS, *FLOATS, *POINTERS))
        kind, predicates = ("fcmp", _FLOAT_PREDICATES) if type in FLOATS else ("icmp", PREDICATES)
        operands = f"{self._typed(type)}, {self.value(type)}"
        self.define("i1", f"{kind} {self._random.choice(predicates)} {operands}")

    def _cast(self) -> None:
        pick = self._random.choice
        narrow, wide = sorted(
            self._random.sample(sorted(set(INTEGERS)), 2), key=lambda t: int(t[1:])
        )
        integer, real, pointer = self._type(INTEGERS), self._type(FLOATS), self._type(POINTERS)
        same = self._random.sample(["i64", "double", "<2 x i32>", "<1 x i64>", "<64 x i1>"], 2)
        operator, source, target = pick([
            ("trunc", wide, narrow), (pick(["zext", "sext"]), narrow, wide),
            ("ptrtoint", pointer, integer), ("inttoptr", integer, pointer),
            (pick(["sitofp", "uitofp"]), integer, real),
            (pick(["fptosi", "fptoui"]), real, integer),
            ("fpext", pick(["half", "float"]), pick(["double", "fp128"])),
            ("fptrunc", pick(["double", "x86_fp80"]), pick(["half", "float"])),
            ("bitcast", same[0], same[1]), ("addrspacecast", "ptr", POINTERS[-1]),
            ("addrspacecast", POINTERS[-1], "ptr"),
        ])  # fmt: skip
        self.define(target, f"{operator} {self._typed(source)} to {target}")

    def _memory(self) -> None:
        type, pointer = self._type(TYPES), self._typed(self._type(POINTERS))
        flag = self._random.choice(["", "", "volatile "])
        draw = self._random.randrange(9)
        if draw < 2:
            self.define(type, f"load {flag}{type}, {pointer}")
        elif draw < 5:
            self.define("void", f"store {flag}{self._typed(type)}, {pointer}")
        elif draw == 5:
            self.define("ptr", f"alloca {type}, {self._typed(self._type(INTEGERS))}")
        elif draw == 6:
            self.define(type, f"va_arg {pointer}, {type}")
        elif draw == 7:
            operator = self._random.choice(_ATOMICS)
            type = "double" if operator.startswith("f") else self._type(("i8", "i64", "i128"))
            self.define(type, f"atomicrmw {operator} {pointer}, {self._typed(type)} seq_cst")
        else:
            type = self._type(("i8", "i128", "ptr"))
            operands = f"{pointer}, {self._typed(type)}, {self._typed(type)}"
            self.define(f"{{ {type}, i1 }}", f"cmpxchg {operands} seq_cst seq_cst")

    def _address(self) -> None:
        type, pointer = self._type(TYPES), self._type(POINTERS)
        count = 2 if type[0] == "[" or type in VECTORS else 1
        indices = [self._typed(self._type(INTEGERS)) for _ in range(self._random.randint(0, count))]
        flag = self._random.choice(["", "inbounds "])
        self.define(
            pointer, ", ".join([f"getelementptr {flag}{type}", self._typed(pointer), *indices])
        )

    def _member(self) -> None:
        vector = self._type(VECTORS)
        lane = vector[1:-1].partition(" x ")[2]
        whole, member, index = self._random.choice([
            (vector, lane, self._typed(self._type(INTEGERS))), ("{ i8, ptr }", "ptr", "1"),
            ("[2 x {}]", "{}", "1"), ("<{ i1, i64 }>", "i1", "0"), ("[3 x i16]", "i16", "2"),
            ("{ [0 x i8], double }", "[0 x i8]", "0"),
        ])  # fmt: skip
        part = "element" if whole == vector else "value"
        if self._random.random() < 0.5:
            self.define(member, f"extract{part} {self._typed(whole)}, {index}")
        else:
            self.define(whole, f"insert{part} {self._typed(whole)}, {self._typed(member)}, {index}")

    def _choose(self) -> None:
        type = self._type(TYPES)
        choice = f"select {self._typed('i1')}, {self._typed(type)}, {self._typed(type)}"
        self.define(type, choice if self._random.random() < 0.7 else f"freeze {self._typed(type)}")

    def _intrinsic(self) -> None:
        names, signature = self._random.choice(list(_INTRINSICS.items()))
        signature = signature.replace("T", self._type((*INTEGERS, "<2 x i32>")))
        result, _, parameters = signature.replace(
            "F", self._type((*FLOATS, "<4 x float>"))
        ).partition(":")
        arguments = [
            each if each.startswith(("i1 ", "i32 ")) else self._typed(each)
            for each in filter(None, parameters.split(","))
        ]
        name = self._random.choice(names.split())
        self.define(result, f"call {result} @llvm.{name}({', '.join(arguments)})")

    def _call(self) -> None:
        """With opaque pointers, a call need not agree with its callee's type."""
        random = self._random
        kinds = random.choice([TYPES, ("ptr", "ptr", "i32", "i64"), ("ptr", "i64", "double", "i1")])
        arguments = [self._typed(random.choice(kinds)) for _ in range(random.randrange(8))]
        callee = self.value("ptr")
        if random.random() < 0.85:
            callee = f"@{random.choice(self._callees)}"
            self.called.append(callee)
        result = random.choice([*kinds, "void"])
        self.define(result, f"call {result} {callee}({', '.join(arguments)})")
