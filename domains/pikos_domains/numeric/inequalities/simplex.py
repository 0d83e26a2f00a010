"""The simplex method in exact integers, with Bland's rule so that it cannot cycle."""

from __future__ import annotations

from typing import final

from pikos_domains.scalar.progressions import gcd

Terms = tuple[tuple[int, int], ...]


@final
class Work:
    """Counts the numbers that the tableaux of one analysis have computed."""

    def __init__(self) -> None:
        self.numbers = 0


@final
class Tableau:
    """A vertex of a polyhedron. Each query moves it, but no answer depends on where it is.

    The unknowns are the variables, and then one slack for each inequality. A row has a factor for
    each column, a constant, and the denominator of them all.
    """

    def __init__(self, names: dict[int, int], work: Work) -> None:
        self.work = work
        self.names = names  # the unknown of each variable
        self.rows: list[list[int]] = []  # replaced, never changed
        self.basic: list[int] = []  # the unknown of each row
        self.columns = list(range(len(names)))  # and of each column, where it is 0
        self.is_free = [True] * len(names)  # by unknown; a slack cannot be negative

    def copy(self) -> Tableau:
        tableau = Tableau(self.names, self.work)
        tableau.rows, tableau.basic = self.rows.copy(), self.basic.copy()
        tableau.columns, tableau.is_free = self.columns.copy(), self.is_free.copy()
        return tableau

    def add(self, terms: Terms, bound: int) -> None:
        """`terms <= bound`. `find_vertex` must come before the next query."""
        row = [0] * len(self.columns) + [bound, 1]
        for name, factor in terms:
            row = self._plus(row, self.names[name], -factor)
        self.basic.append(len(self.is_free))
        self.is_free.append(False)
        self.rows.append(row)

    def find_vertex(self) -> bool:
        """False if there is no point at all."""
        width = len(self.columns)
        while True:
            broken = -1
            for at in range(len(self.rows)):
                is_negative = self.rows[at][width] < 0 and not self.is_free[self.basic[at]]
                if is_negative and (broken < 0 or self.basic[at] < self.basic[broken]):
                    broken = at
            if broken < 0:
                return True
            column = self._raising(self.rows[broken])
            if column < 0:
                return False
            self._pivot(broken, column)

    def maximum(self, terms: Terms) -> int | None:
        """Rounded down. None if there is none."""
        goal = [0] * (len(self.columns) + 1) + [1]
        for name, factor in terms:
            goal = self._plus(goal, self.names[name], factor)
        best = self._maximise(goal)
        return None if best is None else best[-2] // best[-1]

    def without(self, inequality: int) -> Tableau | None:
        """The same polyhedron with one inequality fewer, if the others imply it."""
        slack = len(self.columns) + inequality
        relaxed = self.copy()
        relaxed.is_free[slack] = True
        best = relaxed._maximise(relaxed._plus([0] * (len(self.columns) + 1) + [1], slack, -1))
        return relaxed if best is not None and best[-2] <= 0 else None

    def _plus(self, goal: list[int], unknown: int, factor: int) -> list[int]:
        self.work.numbers += len(goal) + len(self.rows)
        if unknown in self.columns:
            goal[self.columns.index(unknown)] += factor * goal[-1]
            return goal
        row = self.rows[self.basic.index(unknown)]
        return _combined(goal, row, factor * goal[-1])

    def _maximise(self, goal: list[int]) -> list[int] | None:
        while True:
            column = self._raising(goal)
            if column < 0:
                return goal
            tightest = self._tightest(column, 1 if goal[column] > 0 else -1)
            if tightest < 0:
                return None
            goal = _substituted(goal, column, self._pivot(tightest, column))

    def _raising(self, row: list[int]) -> int:
        """A column whose move makes the row larger, or -1."""
        columns = self.columns
        best = -1
        for at in range(len(columns)):
            raises = row[at] > 0 or (row[at] < 0 and self.is_free[columns[at]])
            if raises and (best < 0 or columns[at] < columns[best]):
                best = at
        return best

    def _tightest(self, column: int, direction: int) -> int:
        """The row whose slack runs out first as the column moves, or -1."""
        width = len(self.columns)
        best, best_room, best_rate = -1, 0, 0
        for at in range(len(self.rows)):
            row = self.rows[at]
            rate = -direction * row[column]
            if rate > 0 and not self.is_free[self.basic[at]]:
                lead = -1 if best < 0 else row[width] * best_rate - best_room * rate
                if lead < 0 or (lead == 0 and self.basic[at] < self.basic[best]):
                    best, best_room, best_rate = at, row[width], rate
        return best

    def _pivot(self, leaving: int, column: int) -> list[int]:
        rows = self.rows
        old = rows[leaving]
        self.work.numbers += len(rows) * len(old)
        sign = 1 if old[column] > 0 else -1
        solved = [-sign * number for number in old]
        solved[column], solved[-1] = sign * old[-1], sign * old[column]
        for at in range(len(rows)):
            if at != leaving and rows[at][column] != 0:
                rows[at] = _substituted(rows[at], column, solved)
        rows[leaving] = solved
        self.basic[leaving], self.columns[column] = self.columns[column], self.basic[leaving]
        return solved


def _substituted(row: list[int], column: int, solved: list[int]) -> list[int]:
    rest = row.copy()
    rest[column] = 0
    return _combined(rest, solved, row[column])


def _combined(row: list[int], other: list[int], factor: int) -> list[int]:
    """Adds `factor * other` to the numerators of `row`, in place."""
    last = len(row) - 1
    scale = other[last]
    for at in range(last):
        if scale != 1 or other[at] != 0:
            row[at] = row[at] * scale + other[at] * factor
    common = row[last] = row[last] * scale
    for at in range(last):
        if common == 1:
            return row
        common = gcd(common, abs(row[at]))
    return [number // common for number in row]
