"""Changing the cells at the offsets of a progression, in time that ignores their number.

Cells that share a run are changed once, in an element as long as their stride, which then repeats.
That keeps the fields of an array of structs apart.
"""

from __future__ import annotations

from typing import Final, final

from pikos_domains.memory import merging
from pikos_domains.memory.lattice import with_parts
from pikos_domains.memory.runs import Runs, as_aggregate, copy, is_boundary, run_at, start_of
from pikos_domains.scalar import scalars
from pikos_domains.scalar.progressions import gcd
from pikos_domains.scalar.values import Aggregate, Value

_FEW_CELLS: Final = 2  # in one run, these are not worth an element of their own
_MOST_CELLS_IN_ELEMENT: Final = 16


def update_cells(
    contents: Aggregate, low: int, high: int, stride: int, size: int, value: Value | None
) -> Aggregate:
    """Join `value` into each cell, or clear the masks of each if there is none.

    The cells lie within `contents` and do not overlap.
    """
    return _Update(contents, high, max(stride, size), size, value).apply(low, _FEW_CELLS)


def without_masks(contents: Aggregate) -> Aggregate:
    parts: list[Value] = []
    for part in contents.parts:
        if isinstance(part, Aggregate):
            parts.append(without_masks(part))
        else:
            parts.append(scalars.with_undefined(part, 0))
    return with_parts(contents, parts)


@final
class _Update:
    """One sweep over `contents`. What lies between the changed stretches is copied lazily."""

    def __init__(
        self, contents: Aggregate, high: int, stride: int, size: int, value: Value | None
    ) -> None:
        self.contents = contents
        self.high = high
        self.stride = stride
        self.size = size
        self.value = value
        self.runs = Runs()

    def apply(self, low: int, few: int) -> Aggregate:
        """Change the cells from `low` on, one by one where a run holds only `few`."""
        contents = self.contents
        while low <= self.high:
            index = run_at(contents, low)
            room = min(self.high, contents.ends[index] - self.size) - low
            count = max(room // self.stride + 1, 1)
            part = contents.parts[index]
            if room >= 0 and self._is_plain_array(index, low):
                assert self.value is not None
                joined = merging.join(part, self.value)
                if joined is not part:
                    self._replace(low, count * self.stride, joined)
            elif count <= few:
                count = self._change_cell(low)
            else:
                count = self._change_in_run(index, low, count)
            low += count * self.stride
        if self.runs.size == 0:
            return contents
        self.runs.add_slice(contents, self.runs.size, contents.size)
        return self.runs.finish()

    def _is_plain_array(self, index: int, offset: int) -> bool:
        """Whether the cells are consecutive elements of the run, and there is a value to join."""
        return (
            self.value is not None
            and self.contents.parts[index].size == self.size == self.stride
            and (offset - start_of(self.contents, index)) % self.size == 0
        )

    def _replace(self, start: int, length: int, part: Value) -> None:
        self.runs.add_slice(self.contents, self.runs.size, start)
        self.runs.add(length, part)

    def _is_unchanged(self, piece: Aggregate, changed: Aggregate, start: int) -> bool:
        """Whether the slice `piece`, which became `changed`, need not be put back."""
        # A cut scalar yields more than it held, so it proves nothing that it includes the value.
        return changed is piece and (
            self.value is None
            or (
                is_boundary(self.contents, start) and is_boundary(self.contents, start + piece.size)
            )
        )

    def _change_cell(self, offset: int) -> int:
        """Like the other changes, this returns how many cells it has dealt with."""
        cell = copy(self.contents, offset, self.size)
        if self.value is None:
            changed = without_masks(cell)
        else:
            changed = merging.join_aggregates(cell, as_aggregate(self.value))
        if not self._is_unchanged(cell, changed, offset):
            self._replace(offset, self.size, changed)
        return 1

    def _change_in_run(self, index: int, offset: int, count: int) -> int:
        """Deal with some of the `count` cells that lie in one run, from `offset` on."""
        stride = self.stride
        part = self.contents.parts[index]
        free = max(start_of(self.contents, index), self.runs.size)
        end = self.contents.ends[index]
        phase = (offset - start_of(self.contents, index)) % part.size
        period = stride // gcd(stride, part.size) * part.size
        if isinstance(part, Aggregate) and stride < part.size:
            regular = period == part.size and phase % stride + self.size <= stride
            if not regular and count * stride <= _FEW_CELLS * part.size:
                start = offset - phase
                return self._change_stretch(max(start, free), start + part.size, offset, count)
        cells = period // stride
        if cells > _MOST_CELLS_IN_ELEMENT and (
            period != part.size or not isinstance(part, Aggregate)
        ):
            return self._change_refolded(offset, count, end)
        # Elements start at multiples of the period if they can, so that all fields agree on them.
        start = offset - offset % period
        if (offset - start) % part.size != phase or (offset - start) % stride + self.size > stride:
            start = offset - phase
            if phase % stride + self.size > stride:
                return self._change_refolded(offset, count, end)
        repeats = min((end - start) // period, count // cells)
        if start < free or offset - start >= stride or repeats == 0:
            return self._change_stretch(max(start, free), min(start + period, end), offset, count)
        element = copy(self.contents, start, period)
        changed = self._change_within(element, offset - start, cells)
        if changed is not element:
            self._replace(start, repeats * period, changed)
        return repeats * cells

    def _change_within(self, element: Aggregate, offset: int, count: int) -> Aggregate:
        high = offset + (count - 1) * self.stride
        update = _Update(element, high, self.stride, self.size, self.value)
        return update.apply(offset, _MOST_CELLS_IN_ELEMENT)

    def _change_stretch(self, start: int, end: int, offset: int, count: int) -> int:
        """Deal with the cells in `start..end`, which is at most one element."""
        count = min(count, (end - self.size - offset) // self.stride + 1)
        if count <= 1:
            return self._change_cell(offset)
        following = offset + count * self.stride
        if following <= self.high:
            end = min(end, following)
        stretch = copy(self.contents, start, end - start)
        changed = self._change_within(stretch, offset - start, count)
        if not self._is_unchanged(stretch, changed, start):
            self._replace(start, end - start, changed)
        return count

    def _change_refolded(self, offset: int, count: int, end: int) -> int:
        """The run's own period is of no use to these cells, so give it theirs."""
        if self.value is None:
            return count  # keeping the masks loses less
        count = min(count, (end - offset) // self.stride)
        length = count * self.stride
        element = merging.join_elements(self.contents, offset, offset + length, self.stride)
        self._replace(offset, length, self._change_within(as_aggregate(element), 0, 1))
        return count
