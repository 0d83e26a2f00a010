"""The Parma Polyhedra Library, as pure functions of constraint rows.

Only answers that mathematics fixes leave this module, in a canonical form, so nothing depends on
the library's internal state or on what the caches hold.
"""

from __future__ import annotations

import signal
from collections.abc import Iterable
from contextlib import suppress
from functools import lru_cache
from importlib import import_module
from math import gcd
from typing import Any, NamedTuple

Row = tuple[int, ...]  # a coefficient for each dimension, then the constant


class Shape(NamedTuple):
    """The rational points where each equality is 0 and no inequality is above 0."""

    size: int
    equalities: tuple[Row, ...]
    inequalities: tuple[Row, ...]


def _load() -> Any:
    """Importing the library takes over signals, and would turn a hang-up into an exception."""
    names = ["SIGINT", "SIGHUP", "SIGALRM", "SIGQUIT"]
    names += ["SIGABRT", "SIGBUS", "SIGFPE", "SIGILL", "SIGSEGV"]  # or a crash starts a debugger
    numbers = [getattr(signal, name) for name in names if hasattr(signal, name)]
    handlers = {number: signal.getsignal(number) for number in numbers}
    try:
        return import_module("ppl")
    except ValueError as error:
        raise ImportError(f"ppl must first be imported on the main thread: {error}") from error
    finally:
        for number, handler in handlers.items():
            if handler is not None:
                with suppress(ValueError):  # only the main thread may
                    signal.signal(number, handler)


ppl = _load()


def _expression(row: Row) -> Any:
    return ppl.Linear_Expression(row[:-1], row[-1])


@lru_cache(maxsize=1024)
def _polyhedron(shape: Shape) -> Any:
    """Shared: copy it before changing its points."""
    result = ppl.C_Polyhedron(shape.size, "universe")
    for row in shape.equalities:
        result.add_constraint(_expression(row) == 0)
    for row in shape.inequalities:
        result.add_constraint(_expression(row) <= 0)
    return result


def primitive(row: Iterable[int]) -> Row:
    numbers = tuple(row)
    common = gcd(*numbers)
    return tuple([number // common for number in numbers]) if common > 1 else numbers


def _eliminated(row: Row, equality: Row, column: int) -> Row:
    scale, factor = equality[column], row[column]
    if not factor:
        return row
    return primitive([scale * a - factor * b for a, b in zip(row, equality, strict=True)])


def _canonical(polyhedron: Any, size: int) -> Shape:
    """Equalities in reduced echelon form, and facets without their pivots. It is not empty."""
    pending: list[Row] = []
    facets: list[Row] = []
    for each in polyhedron.minimized_constraints():
        factors = [-int(factor) for factor in each.coefficients()]
        row = primitive([*factors, *[0] * (size - len(factors)), -int(each.inhomogeneous_term())])
        (pending if each.is_equality() else facets).append(row)
    solved: list[Row] = []
    for column in reversed(range(size)):
        pivot = next((row for row in pending if row[column]), None)
        if pivot is not None:
            pending.remove(pivot)
            pivot = pivot if pivot[column] > 0 else tuple([-number for number in pivot])
            pending, solved, facets = (
                [_eliminated(row, pivot, column) for row in rows]
                for rows in (pending, solved, facets)
            )
            solved.append(pivot)
    return Shape(size, tuple(sorted(solved)), tuple(sorted(row for row in facets if any(row[:-1]))))


@lru_cache(maxsize=4096)
def minimised(shape: Shape) -> Shape | None:
    polyhedron = _polyhedron(shape)
    return None if polyhedron.is_empty() else _canonical(polyhedron, shape.size)


@lru_cache(maxsize=4096)
def dimension(shape: Shape) -> int:
    """Of the points' affine hull, and -1 if there is no point."""
    polyhedron = _polyhedron(shape)
    return -1 if polyhedron.is_empty() else int(polyhedron.affine_dimension())


@lru_cache(maxsize=4096)
def count_vertices(shape: Shape) -> int:
    return sum(each.is_point() for each in _polyhedron(shape).minimized_generators())


@lru_cache(maxsize=16384)
def most(shape: Shape, factors: Row) -> int | None:
    """The greatest value of a sum, rounded down."""
    found = _polyhedron(shape).maximize(ppl.Linear_Expression(factors, 0))
    return int(found["sup_n"] // found["sup_d"]) if found["bounded"] else None


@lru_cache(maxsize=2048)
def convex_hull(left: Shape, right: Shape) -> Shape:
    result = ppl.C_Polyhedron(_polyhedron(left))
    result.poly_hull_assign(_polyhedron(right))
    return _canonical(result, left.size)


@lru_cache(maxsize=2048)
def projected(shape: Shape, columns: tuple[int, ...]) -> Shape:
    result = ppl.C_Polyhedron(_polyhedron(shape))
    for column in columns:
        result.unconstrain(ppl.Variable(column))
    return _canonical(result, shape.size)


@lru_cache(maxsize=2048)
def image(shape: Shape, column: int, value: Row) -> Shape:
    result = ppl.C_Polyhedron(_polyhedron(shape))
    result.affine_image(ppl.Variable(column), _expression(value))
    return _canonical(result, shape.size)
