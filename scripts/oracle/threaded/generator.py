"""Builds a tree of threads that use a few shared variables, with and without mistakes."""

from __future__ import annotations

import random
import re
from dataclasses import dataclass
from pathlib import Path

from scripts.oracle.threaded import templates
from scripts.oracle.threaded.templates import Datum, Lock

_PRELUDE = Path(__file__).with_name("prelude.c")
_DEEPEST = 2
_MOST_ROUTINES = 5
_TIDY_SHARE = 3  # one program in so many has no race


@dataclass(frozen=True)
class _Variable:
    name: str
    datum: Datum
    lock: Lock


def is_tidy(seed: int) -> bool:
    """Whether the program has no race, and synchronises only in the ways that pikos follows."""
    return seed % _TIDY_SHARE == 0


class _Program:
    def __init__(self, seed: int) -> None:
        chance = self.chance = random.Random(f"threaded {seed}")
        self.carelessness = 0 if is_tidy(seed) else chance.choice([0.05, 0.15, 0.4])
        self.looseness = 0 if is_tidy(seed) else chance.choice([0, 0.3, 0.7])
        self.probes = 0
        self.routines = 0
        self.is_settled = True  # every thread is joined
        self.definitions: list[str] = []
        self.variables = [
            _Variable(f"shared{number}", datum, chance.choice(templates.LOCKS))
            for number, datum in enumerate(chance.sample(templates.DATA, chance.randint(2, 4)))
        ]

    def _expand(self, template: str, **known: str) -> str:
        def replacement(found: re.Match[str]) -> str:
            key = found[1] or found[2]
            if key == "k":
                return str(self.chance.randint(1, 60))
            if key == "i":
                return self.chance.choice(["0", "1", "2", "3", "below(4)"])
            if key == "see":
                self.probes += 1
                return f"see{self.probes - 1}"
            return self._expand(known[key], **known)

        return re.sub(r"\$(?:\{(\w+)\}|(\w+))", replacement, template)

    def _errs(self) -> bool:
        return self.chance.random() < self.carelessness

    def _function(self, head: str, body: str) -> str:
        name = f"helper{len(self.definitions)}"
        self.definitions.append(f"static void {name}({head}) {{\n{body}\n}}")
        return name

    def _use(self, variable: _Variable, writes: bool) -> str:
        template = self.chance.choice(variable.datum.writes if writes else variable.datum.reads)
        setter = f"{variable.name}_put"
        text = self._expand(template, v=variable.name, put=setter)
        return f"{self._function('void', text)}();" if self.chance.random() < 0.2 else text

    def _guarded(self, lock: Lock, uses: list[str], writes: bool, may_err: bool) -> str:
        chance = self.chance
        guards = templates.GUARDS
        if lock is templates.LOCKS[0]:
            guards = [*guards, templates.WAITING_GUARD]
        other = chance.choice(templates.LOCKS)
        return self._expand(
            chance.choice(templates.WRONG_GUARDS if may_err and self._errs() else guards),
            lock=lock.share if lock.share and not writes else lock.take,
            unlock=lock.give,
            attempt=lock.attempt,
            other_lock=other.take,
            other_unlock=other.give,
            use=uses[0],
            again=uses[1],
        )

    def _statement(self) -> str:
        chance = self.chance
        variable = chance.choice(self.variables)
        datum, lock = variable.datum, variable.lock
        if datum.mistakes and self._errs():
            mistake = chance.choice(datum.mistakes)
            return self._expand(mistake, v=variable.name, lock=lock.take, unlock=lock.give)
        writes = chance.random() < 0.55
        text = self._use(variable, writes)
        if datum.discipline != templates.FREE:
            uses = [text, self._use(variable, writes and chance.random() < 0.3)]
            text = self._guarded(lock, uses, writes, datum.discipline == templates.LOCKED)
        head = chance.choice([*[""] * 4, "if (below(3))", "for (int n = below(3); n < 3; n++)"])
        return f"{head} {{\n{text}\n}}" if head else text

    def _statements(self, depth: int, least: int, most: int) -> str:
        parts = [self._statement() for _ in range(self.chance.randint(least, most))]
        forks = self.chance.random() < (0.6, 0.4, 0)[depth]
        if forks and self.routines < _MOST_ROUTINES:
            parts.insert(self.chance.randint(0, len(parts)), self._fork(depth))
        return "\n".join(parts)

    def _routine(self, depth: int, is_c11: bool, is_alone: bool, signals: bool) -> str:
        """With `is_alone`, no other thread is started on its box."""
        name = f"routine{self.routines}"
        self.routines += 1
        uses = [self._expand("box->guarded += $k;"), self._expand("$see(box->guarded);")]
        parts = [self._statements(depth, 2, 4), self._guarded(templates.BOX_LOCK, uses, True, True)]
        parts.append(self._expand("$see(box->given);"))
        if is_alone or self._errs():
            parts.append(self._expand("box->result = box->given + $k;"))
        self.chance.shuffle(parts)
        cast = "" if is_c11 else "(void *)"
        if signals:
            self.definitions.append(f"int {name}_done;")
            parts.append(self._expand(templates.SIGNAL, f=name))
        elif self.chance.random() < 0.3:
            leave = "thrd_exit" if is_c11 else "pthread_exit"
            parts.insert(1, self._expand(f"if (below(3) == 0)\n{leave}({cast}$k);"))
        parts.append(self._expand(f"return {cast}$k;"))
        head = f"static {'int ' if is_c11 else 'void *'}{name}(void *argument)"
        self.definitions.append(
            "\n".join([head + " {", "struct box *box = argument;", *parts, "}"])
        )
        return name

    def _fork(self, depth: int) -> str:
        chance = self.chance
        is_loose = chance.random() < self.looseness
        self.is_settled &= not is_loose
        template = chance.choice(templates.LOOSE_FORKS if is_loose else templates.FORKS)
        is_c11 = chance.random() < 0.25
        routine = self._routine(depth + 1, is_c11, "handles" not in template, "_done" in template)
        start = "thrd_create(&$h, $f, child);" if is_c11 else "pthread_create(&$h, 0, $f, child);"
        join = "{\nvoid *result;\npthread_join($h, &result);\n$see((long)result);\n}"
        if is_c11:
            join = "{\nint result;\nthrd_join($h, &result);\n$see(result);\n}"
        is_on_heap = is_loose or chance.random() < 0.5
        collect = templates.COLLECT + ("\nfree(child);" if is_on_heap and not is_loose else "")
        text = self._expand(
            template,
            type="thrd_t" if is_c11 else "pthread_t",
            f=routine,
            make=templates.HEAP_BOX if is_on_heap else templates.STACK_BOX,
            start=start.replace("$h", "handle"),
            start_nth=start.replace("$h", "handles[n]"),
            join=join.replace("$h", "handle"),
            join_nth=join.replace("$h", "handles[n]"),
            detach="thrd_detach(handle);" if is_c11 else "pthread_detach(handle);",
            meanwhile=f"{{\n{self._statements(depth, 1, 3)}\n}}",
            collect=collect,
        )
        return f"{self._function('void', text)}();" if chance.random() < 0.4 else f"{{\n{text}\n}}"

    def _unguarded(self, writes: bool) -> list[str]:
        """Where no thread runs, unless some were left running."""
        locked = [each for each in self.variables if each.datum.discipline == templates.LOCKED]
        return [self._use(variable, writes) for variable in locked]

    def source(self) -> str:
        declarations = []
        main = [templates.SETUP]
        for variable in self.variables:
            name = variable.name
            declarations.append(self._expand(variable.datum.declaration, v=name))
            declarations.append(
                f"static void {name}_put(unsigned *to, unsigned k) {{\n*to = k;\n}}"
            )
            main.append(self._expand(variable.datum.setup, v=name))
        main += [*self._unguarded(True), self._fork(0), *self._unguarded(False)]
        main += [self._statements(0, 0, 1), *self._unguarded(True), *self._unguarded(False)]
        if not self.is_settled:
            main.append("usleep(3000);")
        if self._errs():
            self.definitions.append(templates.LATE_FREE[0])
            main.append(templates.LATE_FREE[1])
        probes = [f"void see{number}(unsigned);" for number in range(self.probes)]
        parts = [
            *probes,
            *declarations,
            *self.definitions,
            "int main(void) {",
            *main,
            "exit(0);\n}",
        ]
        return _PRELUDE.read_text() + _indented("\n".join(filter(None, parts)))


def _indented(text: str) -> str:
    lines = []
    depth = 0
    for line in text.splitlines():
        depth -= line.startswith("}")
        lines.append("  " * depth + line.strip() + "\n")
        depth += line.endswith("{")
    return "".join(lines)


def generate(seed: int) -> str:
    return _Program(seed).source()
