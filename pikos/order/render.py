"""A graph's WTO, WPO and memory configuration, as text or as Graphviz DOT."""

from __future__ import annotations

from pikos.order.memory import WtoMemory
from pikos.order.nesting import NONE, Nesting
from pikos.order.wpo import Wpo
from pikos.order.wto import Wto

_LONGEST_CHAIN = 4  # longer chains of heads are shown by their ends, or deep nests are quadratic


def parenthesised(nesting: Nesting, wto: Wto, labels: list[str]) -> str:
    """Bourdoncle's notation, such as `1 (2 (3 4) 5) 6`."""
    closing = _closing_counts(nesting, wto)
    return " ".join(
        ("(" if nesting.heads[node] else "") + labels[node] + ")" * closing[node]
        for node in wto.order
    )


def as_text(successors: list[list[int]], labels: list[str], checked: list[bool]) -> str:
    view = _View(successors, labels)
    lines = ["WTO", "  " + parenthesised(view.nesting, view.wto, view.names), "", "WPO"]
    for element in view.elements_in_order():
        after = [view.names[target] for target in reversed(view.wpo.successors[element])]
        line = f"  {view.names[element]}" + (f" -> {', '.join(after)}" if after else "")
        if element >= view.nesting.size:
            line += f"  [repeats {view.names[view.wpo.head_of[element]]}]"
        lines.append(line)

    rows = [["node", "free POST at", "and each round of", "check at", "free PRE each round of"]]
    for node in view.wto.order:
        row = [view.names[node], view.names[view.memory.free_post_at[node]], view.post_loops(node)]
        if checked[node]:
            rows.append([*row, view.names[view.memory.check_at[node]], view.pre_loops(node)])
        else:
            rows.append([*row, "", ""])
    widths = [max(len(row[column]) for row in rows) for column in range(len(rows[0]))]
    lines += ["", "Memory configuration"]
    for row in rows:
        cells = [(cell or "-").ljust(width) for cell, width in zip(row, widths, strict=True)]
        lines.append("  " + "  ".join(cells).rstrip())
    return "\n".join(lines) + "\n"


def as_dot(successors: list[list[int]], labels: list[str], checked: list[bool], title: str) -> str:
    """The WPO, with a box around each component and dashed stabilisation constraints."""
    view = _View(successors, labels)
    wto = parenthesised(view.nesting, view.wto, view.names)
    lines = [
        f"digraph {_quoted([_printable(title)])} {{",
        f"  label={_quoted([_printable(title), 'WTO: ' + wto])};",
        "  labelloc=t;",
        "  node [shape=box];",
    ]
    for element in view.elements_in_order():
        if element >= view.nesting.size:
            lines.append(f"  n{element} [label={_quoted([view.names[element]])}, shape=ellipse];")
            lines.append("  }")
            continue
        if view.nesting.heads[element]:
            lines.append(f'  subgraph cluster_{element} {{ label="";')
        notes = view.notes(element, checked[element])
        lines.append(f"  n{element} [label={_quoted([view.names[element], *notes])}];")
    for element, targets in enumerate(view.wpo.successors):
        lines += [f"  n{element} -> n{target};" for target in reversed(targets)]
        if element >= view.nesting.size:
            head = view.wpo.head_of[element]
            lines.append(f"  n{element} -> n{head} [style=dashed, constraint=false];")
    return "\n".join([*lines, "}"]) + "\n"


class _View:
    def __init__(self, successors: list[list[int]], labels: list[str]) -> None:
        self.nesting = Nesting(successors)
        self.wto = Wto(self.nesting)
        self.wpo = Wpo(self.nesting, self.wto)
        self.memory = WtoMemory(self.nesting, self.wto)
        self.names = [_printable(label) for label in labels]
        self.names += [f"exit({self.names[head]})" for head in self.wpo.head_of[len(successors) :]]

    def elements_in_order(self) -> list[int]:
        """The WTO, with an exit for each closing parenthesis."""
        closing = _closing_counts(self.nesting, self.wto)
        elements = []
        open_heads = []
        for node in self.wto.order:
            elements.append(node)
            if self.nesting.heads[node]:
                open_heads.append(node)
            for _ in range(closing[node]):
                elements.append(self.wpo.exit_of[open_heads.pop()])
        return elements

    def notes(self, node: int, checked: bool) -> list[str]:
        notes = [("free POST at", self.names[self.memory.free_post_at[node]])]
        notes.append(("and each round of", self.post_loops(node)))
        if checked:
            notes.append(("check at", self.names[self.memory.check_at[node]]))
            notes.append(("free PRE each round of", self.pre_loops(node)))
        return [f"{what} {where}" for what, where in notes if where]

    def post_loops(self, node: int) -> str:
        last = self.memory.last_post_loop[node]
        if last == NONE or not self.nesting.heads[last]:  # only a head has rounds
            return ""
        return self._chain(node if self.nesting.heads[node] else self.nesting.parent[node], last)

    def pre_loops(self, node: int) -> str:
        parent = self.nesting.parent[node]
        return "" if parent == NONE else self._chain(parent, self.memory.check_at[node])

    def _chain(self, inner: int, outer: int) -> str:
        if self.wto.depth[inner] - self.wto.depth[outer] >= _LONGEST_CHAIN:
            return f"{self.names[inner]}, ..., {self.names[outer]}"
        heads = [inner]
        while heads[-1] != outer:
            heads.append(self.nesting.parent[heads[-1]])
        return ", ".join(self.names[head] for head in heads)


def _closing_counts(nesting: Nesting, wto: Wto) -> list[int]:
    """How many components end with each node."""
    closing = [0] * nesting.size
    for node in wto.order:
        if nesting.heads[node]:
            closing[wto.order[wto.end[node] - 1]] += 1
    return closing


def _printable(text: str) -> str:
    """Spell out control characters, which could break a line or steer a terminal."""
    if text.isprintable():
        return text
    return "".join(char if char.isprintable() else ascii(char)[1:-1] for char in text)


def _quoted(lines: list[str]) -> str:
    escaped = [
        line.replace("\\", "\\\\").replace('"', '\\"').replace("&", "&amp;") for line in lines
    ]
    return '"' + "\\n".join(escaped) + '"'
