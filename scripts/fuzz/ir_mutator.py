"""Changes the text of a module in ways that LLVM's verifier often accepts."""

from __future__ import annotations

import re
from random import Random

from pikos.options import CHOICES
from pikos.semantics import models
from pikos.semantics.library import catalogue  # noqa: F401 (the first fills the second)
from scripts.fuzz import snippets
from scripts.fuzz.snippets import Snippet

_LIBRARY = sorted(name for name in models._models if re.fullmatch(r"\w+", name))
_CHOICE = "@choice"
_LAYOUTS = ("e", "E-p:32:32", "e-p:16:8-i32:8", "E-p:128:128-p1:8:8", "e-p270:32:32-i64:64-a:64")
_NAMES = (r"a b", r"\22, \00", r"x) #0 {", r"\0A}", r"\FF@g(", r"!dbg !1", r" = global ", r"\01")
_WORDS: tuple[tuple[str, ...], ...] = (
    snippets.BINARY,
    snippets.PREDICATES,
    snippets.FLOAT_BINARY,
    ("sext", "zext"),
    ("null", "undef", "poison", "zeroinitializer"),
    ("global", "constant", "thread_local global", "externally_initialized global", "weak global"),
    ("define", "define internal", "define weak", "define available_externally", "define cc 99"),
    ("declare", "declare extern_weak", "declare dllimport", "declare preserve_allcc"),
    ("noundef", "inreg", '"a"="b"', "byval({ i8, [0 x ptr] })", "range(i32 -1, 5)", "align 1", ""),
    ("DW_TAG_pointer_type", "DW_TAG_typedef", "DW_TAG_member", "DW_TAG_volatile_type"),
    ("DW_TAG_array_type", "DW_TAG_structure_type", "DW_TAG_union_type", "DW_TAG_enumeration_type"),
    ("DIExpression()", "DIExpression(DW_OP_deref)", "DIExpression(DW_OP_LLVM_fragment, 0, 8)"),
)
_TYPE = re.compile(r"(?<![\w.%@])(?:i\d+|float|double)\b")
_NUMBER = re.compile(r"(?<=[ \[])-?\d+\b(?!\.)")
_RESULT = re.compile(
    r"  (%\S+) = (?:(alloca|getelementptr)"
    r"|(?:load|phi|call|add|sub|mul)(?: nsw)? (ptr|i\d+|double)\b)"
)


def mutated(text: str, random: Random) -> str:
    """One change, which may well be invalid."""
    changes = [_insert] * 20 + [_renumber] * 2 + [_swap_word] * 2
    changes += [_retype, _move_line, _redirect, _rename, _drop_field, _relayout, _reconfigure]
    return random.choice(changes)(text, random)


def _replace_one(text: str, pattern: re.Pattern[str] | str, new: str, random: Random) -> str:
    matches = list(re.finditer(pattern, text))
    if not matches:
        return text
    match = random.choice(matches)
    return text[: match.start()] + new + text[match.end() :]


def _insert(text: str, random: Random) -> str:
    lines = text.split("\n")
    places = [index for index, line in enumerate(lines) if re.match(r"  [%a-z]", line)]
    if not places:
        return text
    exits = [index for index in places if lines[index].startswith("  ret")]  # surely reached
    place = random.choice(exits if exits and random.random() < 0.5 else places)
    defined = re.findall(r"(?m)^define [^@]*@(\w+)", text)
    callees = defined if defined and random.random() < 0.15 else _LIBRARY
    snippet = Snippet(random, _values_before(lines, place), callees)
    for _ in range(random.randint(1, 5)):
        snippet.grow()
    if random.random() < 0.3:  # the analysis learns from a condition
        label = f"b{random.getrandbits(28):x}"
        branch = f"  br i1 {snippet.value('i1')}, label %{label}, label %{label}.else"
        other = random.choice(["unreachable", f"br label %{label}", f"br label %{label}.else"])
        snippet.lines += [branch, f"{label}.else:", f"  {other}", f"{label}:"]
    if random.random() < 0.9:  # a certain failure would make all that follows unreachable
        label = f"g{random.getrandbits(28):x}"
        guard = [f"  %{label}.if = load volatile i1, ptr {_CHOICE}"]
        guard += [f"  br i1 %{label}.if, label %{label}, label %{label}.end", f"{label}:"]
        snippet.lines = [*guard, *snippet.lines, f"  br label %{label}.end", f"{label}.end:"]
        lines += [] if f"\n{_CHOICE} =" in text else [f"{_CHOICE} = external global i1"]
    lines[place:place] = snippet.lines
    unknown = [name for name in dict.fromkeys(snippet.called) if not re.search(rf"{name}\b", text)]
    return "\n".join([*lines, *(f"declare void {name}(...)" for name in unknown)])


def _values_before(lines: list[str], place: int) -> dict[str, list[str]]:
    """The symbols, the parameters, and the results in the entry block and in this one."""
    symbols = re.findall(r"(?m)^(?:define [^@]*)?(@(?!llvm)[\w.]+)[ (]", "\n".join(lines))
    values: dict[str, list[str]] = {"ptr": symbols or ["null"]}
    start = max((at for at in range(place) if lines[at].startswith("define")), default=0)
    for type, name in re.findall(r"[( ](ptr|i\d+|double)(?: noundef)? (%[\w.]+)", lines[start]):
        values.setdefault(type, []).append(name)
    labels = [at for at in range(start + 2, place) if re.match(r"\S+:", lines[at])] or [place]
    for line in lines[start : labels[0]] + lines[labels[-1] : place]:
        result = _RESULT.match(line)
        if result is not None:
            values.setdefault(result.group(3) or "ptr", []).append(result.group(1))
    return values


def _renumber(text: str, random: Random) -> str:
    number = snippets.edge_number(random.choice([8, 32, 64]), random)
    return _replace_one(text, _NUMBER, str(number), random)


def _swap_word(text: str, random: Random) -> str:
    words = random.choice(_WORDS)
    pattern = rf"\b(?:{'|'.join(re.escape(word) for word in words if word)})(?!\w)"
    return _replace_one(text, pattern, random.choice(words), random)


def _retype(text: str, random: Random) -> str:
    old = random.choice(_TYPE.findall(text) or ["i32"])
    new = random.choice(snippets.INTEGERS if old.startswith("i") else snippets.TYPES)
    return _TYPE.sub(lambda match: new if match.group() == old else match.group(), text)


def _move_line(text: str, random: Random) -> str:
    lines = text.split("\n")
    line = lines.pop(random.randrange(len(lines)))
    if random.random() < 0.5:
        lines.insert(random.randint(0, len(lines)), line)
    return "\n".join(lines)


def _redirect(text: str, random: Random) -> str:
    """Another label, register, symbol or node in one place."""
    pattern = random.choice([r"label %[\w.]+", r"(?<=\w )%[\w.]+", r"(?<= )@[\w.]+", r"(?<= )!\d+"])
    return _replace_one(text, pattern, random.choice(re.findall(pattern, text) or [""]), random)


def _rename(text: str, random: Random) -> str:
    odd = random.choice(_NAMES)
    if random.random() < 0.3:
        return _replace_one(text, r'(?<=name: ")', odd, random)
    name = random.choice(re.findall(r"[%@](?!main\b|llvm)([a-z][\w.]*)", text) or ["x"])
    pattern = rf"(?m)(?<=[%@]){re.escape(name)}(?![\w.])|^{re.escape(name)}(?=:)"
    return re.sub(pattern, lambda _: f'"{odd}{name}"', text)


def _drop_field(text: str, random: Random) -> str:
    return _replace_one(text, r", (?:\w+: [^,)\n]+|align \d+|!\w+ !\d+)", "", random)


def _relayout(text: str, random: Random) -> str:
    text = re.sub(r"(?m)^target datalayout.*\n", "", text)
    return f'target datalayout = "{random.choice(_LAYOUTS)}"\n{text}'


def _reconfigure(text: str, random: Random) -> str:
    name = random.choice(["domain", "domain", "solver", "proc", "merge_contexts"])
    value = random.choice([choice for choice in CHOICES[name] if choice != "polyhedra"])
    return re.sub(rf"(?m)^; option {name}=.*\n", "", text) + f"\n; option {name}={value}\n"
