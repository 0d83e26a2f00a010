"""A sparse matrix of bounds on pairs of variables, kept closed: the core of zones and octagons.

A literal is a variable `v`, or its negation, written `~v`. The matrix bounds literals and sums of
two literals from above. A zone has only sums of opposite signs, which no operation here changes.

It is in the split normal form of Gange, Navas, Schachte, Sondergaard and Stuckey, "Exploiting
sparsity in difference-bound matrices" (SAS 2016): a sum is stored only if its bound is tighter than
those of its literals imply. Some integer point reaches every bound, so a set has just one form.
"""

from __future__ import annotations

from typing import Final, final

NO_ROW: Final[dict[int, int]] = {}


@final
class PairMatrix:
    """Never empty. Only a fresh one, or a `draft`, may be changed, and only until it is shared."""

    def __init__(self, bounds: dict[int, int], rows: dict[int, dict[int, int]]) -> None:
        self.bounds = bounds  # p <= bounds[p]
        self.rows = rows  # p + q <= rows[p][q] == rows[q][p]; no row is empty
        self._own_rows: set[int] | None = None  # None while `rows` itself is borrowed

    def draft(self) -> PairMatrix:
        """A copy that borrows each row until it writes to it."""
        return PairMatrix(self.bounds.copy(), self.rows)

    def finished(self) -> PairMatrix:
        self._own_rows = None
        return self

    def mentions(self, name: int) -> bool:
        bounds, rows = self.bounds, self.rows
        return name in bounds or ~name in bounds or name in rows or ~name in rows

    def most(self, p: int, q: int) -> int | None:
        """The greatest value of `p + q`, for literals of two variables."""
        row = self.rows.get(p)
        if row is not None:
            stored = row.get(q)
            if stored is not None:
                return stored
        return self._implied(p, q)

    def implies_bound(self, p: int, limit: int) -> bool:
        known = self.bounds.get(p)
        return known is not None and known <= limit

    def implies_sum(self, p: int, q: int, limit: int) -> bool:
        known = self.most(p, q)
        return known is not None and known <= limit

    def add_bound(self, p: int, limit: int) -> bool:
        """Add `p <= limit`. False if that would leave no point."""
        if self.implies_bound(p, limit):
            return True
        if self.implies_bound(~p, -limit - 1):
            return False
        self._lower_bound(p, limit)
        followers = self.rows.get(~p)
        if followers is not None:
            for r, gap in followers.copy().items():
                self._lower_bound(r, limit + gap)
        return True

    def add_sum(self, p: int, q: int, limit: int) -> bool:
        """Add `p + q <= limit`. False if that would leave no point."""
        if self.implies_sum(p, q, limit):
            return True
        if self.implies_sum(~p, ~q, -limit - 1):
            return False
        below_p, below_q = self._followers(p), self._followers(q)
        minus_p, minus_q = self.bounds.get(~p), self.bounds.get(~q)
        if minus_q is not None:
            for r, gap in below_p.items():
                self._lower_bound(r, limit + minus_q + gap)
        if minus_p is not None:
            for s, gap in below_q.items():
                self._lower_bound(s, limit + minus_p + gap)
        for r, gap in below_p.items():
            for s, other_gap in below_q.items():
                total = limit + gap + other_gap
                if r == s:
                    self._lower_bound(r, total // 2)
                elif r != ~s and not self.implies_sum(r, s, total):
                    self._store(r, s, total)
        return True

    def drop_sums(self, p: int) -> None:
        row = self.rows.get(p)
        if row is not None:
            for q in row:
                self._erase(q, p)
            del self.rows[p]

    def drop_literal(self, p: int) -> None:
        if p in self.bounds:
            del self.bounds[p]
        self.drop_sums(p)

    def drop_variable(self, name: int) -> None:
        self.drop_literal(name)
        self.drop_literal(~name)

    def with_copy(self, name: int, source: int, amount: int) -> PairMatrix:
        """After `name := source + amount`, where the literal may be of the same variable."""
        result = self.draft()
        result.drop_variable(name)
        result._inherit(name, self, source, amount)
        result._inherit(~name, self, ~source, -amount)
        if source != name and source != ~name and not self.implies_sum(source, ~source, 0):
            result._store(name, ~source, amount)
            result._store(~name, source, -amount)
        return result

    def includes(self, other: PairMatrix) -> bool:
        for p, limit in self.bounds.items():
            if not other.implies_bound(p, limit):
                return False
        for p, row in self.rows.items():
            if row is not other.rows.get(p):
                for q, limit in row.items():
                    if p < q and not other.implies_sum(p, q, limit):
                        return False
        return True

    def hull(self, other: PairMatrix, any_signs: bool) -> PairMatrix:
        """The least matrix that includes both."""
        bounds: dict[int, int] = {}
        higher_here: list[int] = []
        higher_there: list[int] = []
        for p, mine in self.bounds.items():
            theirs = other.bounds.get(p)
            if theirs is not None:
                bounds[p] = max(mine, theirs)
                if mine > theirs:
                    higher_here.append(p)
                elif mine < theirs:
                    higher_there.append(p)
        result = PairMatrix(bounds, {})
        for p, row in self.rows.items():
            for q, limit in row.items():
                if p < q:
                    result._cover(p, q, limit, other.most(p, q))
        for p, row in other.rows.items():
            done = self.rows.get(p, NO_ROW)
            for q, limit in row.items():
                if p < q and q not in done:
                    result._cover(p, q, limit, self._implied(p, q))
        # A sum that neither stores matters only if its literals peak on different sides.
        for p in higher_here:
            for q in higher_there:
                if p != ~q and (any_signs or (p < 0) != (q < 0)):
                    result._cover(p, q, self.most(p, q), other.most(p, q))
        for p, row in self.rows.items():
            if result.rows.get(p) == row:
                result.rows[p] = row
        return result.finished()

    def _cover(self, p: int, q: int, first: int | None, second: int | None) -> None:
        if first is not None and second is not None:
            limit = max(first, second)
            if not self.implies_sum(p, q, limit):
                self._store(p, q, limit)

    def _implied(self, p: int, q: int) -> int | None:
        first = self.bounds.get(p)
        if first is None:
            return None
        second = self.bounds.get(q)
        return None if second is None else first + second

    def _followers(self, p: int) -> dict[int, int]:
        """Each `r` with a stored `r <= p + gap`, and `p` itself."""
        followers = self.rows.get(~p, NO_ROW).copy()
        followers[p] = 0
        return followers

    def _inherit(self, p: int, old: PairMatrix, source: int, amount: int) -> None:
        bound = old.bounds.get(source)
        if bound is not None:
            self.bounds[p] = bound + amount
        for q, limit in old.rows.get(source, NO_ROW).items():
            if q != p and q != ~p:
                self._store(p, q, limit + amount)

    def _lower_bound(self, p: int, limit: int) -> None:
        """Also drops the sums that the new bound implies."""
        if self.implies_bound(p, limit):
            return
        self.bounds[p] = limit
        row = self.rows.get(p)
        if row is not None:
            for q in [q for q, total in row.items() if self.implies_bound(q, total - limit)]:
                self._erase(p, q)
                self._erase(q, p)

    def _store(self, p: int, q: int, limit: int) -> None:
        self._writable(p)[q] = limit
        self._writable(q)[p] = limit

    def _erase(self, p: int, q: int) -> None:
        row = self._writable(p)
        del row[q]
        if not row:
            del self.rows[p]

    def _writable(self, p: int) -> dict[int, int]:
        own = self._own_rows
        if own is None:
            own = set()
            self._own_rows = own
            self.rows = self.rows.copy()
        row = self.rows.get(p)
        if row is None or p not in own:
            row = {} if row is None else row.copy()
            self.rows[p] = row
            own.add(p)
        return row
