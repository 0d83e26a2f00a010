"""Random histories of memory, run on abstract contents and on concrete bytes side by side.

A concrete byte is None if uninitialised, a number, or a `Fragment` of a pointer.
"""

import marshal
import struct
from typing import NamedTuple

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from pikos_domains.memory import contents, lattice, packing
from pikos_domains.memory.folding import MOST_RUNS
from pikos_domains.scalar import intervals, pointers, reals
from pikos_domains.scalar.values import UNBOUNDED, Aggregate, Interval, Pointer, Real, Undefined

WORLDS = 3  # concrete runs that one abstract value stands for
STRIDES = [1, 2, 3, 4, 4, 8, 8, 12, 16, 16, 24, 40, 68]


class Fragment(NamedTuple):
    target: int
    offset: int
    position: int
    size: int


def holds_number(number, data, order):
    if None not in data:
        return intervals.contains(number, int.from_bytes(bytes(data), order))
    if number.high - number.low > 64 * number.stride:
        return True  # too many members to search for one that agrees
    for member in range(number.low, number.high + 1, number.stride or 1):
        spelled = (member % (1 << number.bits)).to_bytes(len(data), order)
        if all(byte in (None, other) for byte, other in zip(data, spelled, strict=True)):
            return True
    return False


def holds_fragments(value, data):
    fragments = [byte for byte in data if isinstance(byte, Fragment)]
    if not isinstance(value, Pointer) or any(f.target not in value.targets for f in fragments):
        return False
    whole = fragments[0]._replace(size=len(data))
    if all(byte in (None, whole._replace(position=at)) for at, byte in enumerate(data)):
        return intervals.contains(value.offset, whole.offset)
    return value.wild and intervals.is_top(value.offset) and intervals.is_top(value.number)


def holds(value, data, order):
    """Whether `value` describes the bytes `data`, or starts with them if it is a block."""
    if isinstance(value, Aggregate):
        start = 0
        for end, part in zip(value.ends, value.parts, strict=True):
            assert end > start
            assert (end - start) % part.size == 0
            for at in range(start, min(end, len(data) - part.size + 1), part.size):
                if not holds(part, data[at : at + part.size], order):
                    return False
            start = end
        return True
    assert value.size == len(data)
    if None in data:
        missing = int.from_bytes(bytes(255 * (byte is None) for byte in data), order)
        if missing & ~value.undefined:
            return False
        if all(byte is None for byte in data):
            return True
    if isinstance(value, Undefined):
        return False
    if any(isinstance(byte, Fragment) for byte in data):
        return holds_fragments(value, data)
    if isinstance(value, Pointer):
        if value.number is None or (any(data) and not value.wild):
            return False
        return holds_number(value.number, data, order)
    number = reals.to_bits(value) if isinstance(value, Real) else value
    return holds_number(number, data, order)


class Model:
    """A memory is a pair of abstract contents and the `WORLDS` byte lists they must describe."""

    def __init__(self, random, size, order="little"):
        self.random = random
        self.size = size
        self.order = order
        self.tidy = random.random() < 0.6  # mostly aligned, as real programs are

    def exact_scalar(self, size, kind):
        random = self.random
        if kind == "undefined":
            return Undefined(size), [None] * size
        if kind == "pointer" and size in (4, 8):
            if random.random() < 0.2:
                return pointers.null(size), [0] * size
            target, offset = random.randrange(4), random.choice([0, 0, 4, 8, -3])
            data = [Fragment(target, offset, at, size) for at in range(size)]
            return pointers.to_block(size, target, offset), data
        if kind == "real" and size in (4, 8):
            x = random.choice([0.0, -0.0, 1.0, -2.5, 1024.0, float("inf"), float("nan")])
            layout = ("<" if self.order == "little" else ">") + ("f" if size == 4 else "d")
            return reals.real_constant(size, x), list(struct.pack(layout, x))
        n = random.choice([0, 0, 1, 2, 7, -1, -3, 128, 256, random.getrandbits(8 * size)])
        data = list((n % (1 << 8 * size)).to_bytes(size, self.order))
        return intervals.constant(8 * size, n), data

    def kind(self):
        return self.random.choice(["integer"] * 4 + ["pointer"] * 3 + ["real", "undefined"])

    def scalar(self, size=None, kind=None):
        random = self.random
        size = size or random.choice([1, 2, 4, 4, 8, 8, 8] + [3, 16] * (not self.tidy))
        kind = kind or self.kind()
        value, data = self.exact_scalar(size, kind)
        worlds = [data]
        for _ in range(WORLDS - 1):
            if random.random() < 0.4:
                other, data = self.exact_scalar(size, kind if self.tidy else self.kind())
                value = lattice.join(value, other)
            worlds.append(data)
        return value, worlds

    def record(self, shapes):
        offsets, fields, worlds = [], [], [[] for _ in range(WORLDS)]
        for size, kind in shapes:
            padding = -len(worlds[0]) % size if self.tidy else 0
            field, field_worlds = self.scalar(size, kind)
            offsets.append(len(worlds[0]) + padding)
            fields.append(field)
            for world, data in zip(worlds, field_worlds, strict=True):
                world += [None] * padding + data
        return contents.from_fields(len(worlds[0]), offsets, fields, Undefined(1)), worlds

    def shapes(self, count):
        return [(self.random.choice([1, 2, 4, 4, 8, 8]), self.kind()) for _ in range(count)]

    def value(self):
        if self.random.random() < 0.8:
            return self.scalar()
        return self.record(self.shapes(self.random.randint(2, 4)))

    def fresh(self):
        start, byte = self.random.choice(
            [(contents.UNINITIALISED, None), (contents.ZEROS, 0), (contents.ANYTHING, 77)]
        )
        if self.random.random() < 0.3:
            start = contents.copy(start, 0, self.size)
        return start, [[byte] * self.size for _ in range(WORLDS)]

    def offsets(self, size):
        """A range of cells: low, high, stride."""
        random = self.random
        low = random.randint(0, (self.size - size) // random.choice([1, 4, 16]))
        stride = random.choice([*STRIDES, size, size, 2 * size])
        if self.tidy:
            alignment = min(size & -size, 8)
            low -= low % alignment
            stride += -stride % alignment
        most = (self.size - size - low) // stride
        steps = min(most, random.choice([0, 1, 3, most, most, random.randint(0, most)]))
        return low, low + steps * stride, stride if steps else 0

    def pick(self, low, high, stride):
        return self.random.choice([low, high, self.random.randrange(low, high + 1, stride or 1)])

    def source(self, memory):
        """A value to write: a new one, or one copied out of `memory`."""
        if self.random.random() < 0.75:
            return self.value()
        size = self.random.choice([1, 4, 8, 12, 16, 24, 40, self.size // 2])
        cells = self.offsets(size)
        load = contents.read_range if size <= 8 else contents.copy_range
        starts = [self.pick(*cells) for _ in range(WORLDS)]
        worlds = [world[at : at + size] for world, at in zip(memory[1], starts, strict=True)]
        return load(memory[0], *cells, size), worlds

    def step(self, memory):
        random = self.random
        value, datas = self.source(memory)
        abstract, worlds = memory[0], [world.copy() for world in memory[1]]
        size = value.size
        low, high, stride = self.offsets(size)
        pairs = list(zip(worlds, datas, strict=True))
        action = random.choice(["write"] * 3 + ["range"] * 4 + ["fill", "weak", "mark", "define"])
        if action == "write":
            abstract = contents.write(abstract, low, value)
            for world, data in pairs:
                world[low : low + size] = data
        elif action == "range":
            abstract = contents.write_range(abstract, low, high, stride, value)
            for world, data in pairs:
                at = self.pick(low, high, stride)
                if random.random() < 0.9:
                    world[at : at + size] = data
        elif action in ("fill", "weak"):
            end = high + size
            if action == "fill":
                abstract = contents.fill(abstract, low, end - low, value)
            else:
                abstract = contents.fill_weakly(abstract, low, end, value)
            for world in worlds:
                for at in range(low, end, size):
                    if action == "fill" or random.random() < 0.5:
                        world[at : min(at + size, end)] = random.choice(datas)[: end - at]
        elif action == "mark":
            if any(None in data for data in datas) or 0 < stride < size:
                return memory
            abstract = contents.write_range(abstract, low, high, stride, value)
            abstract = contents.mark_defined(abstract, low, high, stride, size)
            for world, data in pairs:
                for at in range(low, high + 1, stride or 1):
                    world[at : at + size] = data
        elif random.random() < 0.3:
            abstract = contents.defined_anything(abstract)
            assert not lattice.may_be_undefined(abstract)
            worlds = [[41 if byte is None else byte for byte in world] for world in worlds]
        self.check(abstract, worlds)
        return abstract, worlds

    def check(self, value, worlds):
        for world in worlds:
            assert holds(value, world, self.order)

    def history(self, memory, longest):
        for _ in range(self.random.randint(0, longest)):
            memory = self.step(memory)
        return memory

    def merge(self, left, right):
        (a, a_worlds), (b, b_worlds) = left, right
        results = [lattice.join(a, b), lattice.widen(a, b, [-4, 10, 300])]
        assert lattice.equal(results[0], lattice.join(twin(a), twin(b)))
        assert lattice.equal(results[1], lattice.widen(twin(a), twin(b), [-4, 10, 300]))
        if lattice.includes(a, b):
            self.check(a, b_worlds)
            assert results[0] is a
            assert results[1] is a
        for result in results:
            assert lattice.includes(result, a)
            assert lattice.includes(result, b)
            assert lattice.join(result, twin(result)) is result
            self.check(result, a_worlds + b_worlds)
        self.check(lattice.narrow(results[0], a), a_worlds)
        self.check(lattice.narrow(b, results[1]), b_worlds)
        results.append(lattice.narrow(results[1], results[0]))
        self.check(results[2], a_worlds + b_worlds)
        return self.random.choice(results), self.random.sample(a_worlds + b_worlds, WORLDS)

    def inspect(self, memory):
        abstract, worlds = memory
        for size in (1, 2, 4, 8, self.random.choice([3, 12, 16, 20, 48])):
            cells = self.offsets(size)
            scalar = contents.read_range(abstract, *cells, size)
            block = contents.copy_range(abstract, *cells, size)
            assert scalar.size == block.size == size
            for _ in range(3):
                at = self.pick(*cells)
                found = [world[at : at + size] for world in worlds]
                self.check(scalar, found)
                self.check(block, found)
                self.check(contents.read(abstract, at, size), found)
        start, last, _ = self.offsets(1)
        for element in (
            contents.common_element(abstract, start, last + 1),
            contents.blur(abstract, start, last + 1),
        ):
            repeated = contents.fill(contents.ZEROS, 0, last + 1 - start, element)
            self.check(repeated, [world[start : last + 1] for world in worlds])
        for world in worlds:
            self.inspect_string(abstract, world, start, last + 1)
            targets = {byte.target for byte in world if isinstance(byte, Fragment)}
            assert targets <= set(lattice.targets_of(abstract))
        moved = [[renamed(byte) for byte in world] for world in worlds]
        self.check(lattice.retarget(abstract, 1, (2, 9)), moved)

    def inspect_string(self, abstract, world, start, end):
        for width in (1, 2, 4):
            possible = contents.first_possible_zero(abstract, start, end, width)
            certain = contents.first_certain_zero(abstract, start, end, width)
            for at in range(start, end - width + 1, width):
                if all(byte in (0, None) for byte in world[at : at + width]):
                    assert start <= possible <= at
                    break
            if certain >= 0:
                assert world[certain : certain + width] == [0] * width
                assert certain + width <= end
                assert (certain - start) % width == 0
        if None in world[start:end]:
            assert 0 <= contents.first_undefined(abstract, start, end) <= world.index(None, start)


def renamed(byte):
    return byte._replace(target=9) if isinstance(byte, Fragment) and byte.target == 1 else byte


def twin(value):
    """An equal value that shares nothing, as it arrives in another process."""
    copy = packing.unpack(marshal.loads(marshal.dumps(packing.pack(value))))
    assert lattice.equal(value, copy)
    assert repr(packing.pack(value)) == repr(packing.pack(copy))
    assert 0 <= packing.fingerprint(value) == packing.fingerprint(copy) < 1 << 60
    return copy


def run_diverging_histories(model):
    memory = model.history(model.fresh(), 3)
    for _ in range(3):
        other = model.fresh() if model.random.random() < 0.2 else memory
        if other[0].size != memory[0].size:
            other = memory
        memory = model.merge(model.history(memory, 3), model.history(other, 3))
        model.inspect(memory)


def run_crowded_block(random):
    model = Model(random, 0)
    shapes = model.shapes(random.choice([1, 2, 3, 5, 400]))
    table, worlds = model.record((shapes * 400)[:400])
    model.size = table.size
    memory = contents.write(contents.UNINITIALISED, 0, table), worlds
    memory = model.merge(model.history(memory, 2), model.step(memory))
    model.inspect(memory)


def run_values(random):
    model = Model(random, 0)
    size = random.choice([1, 2, 4, 8])
    halves = [(max(size // 2, 1), model.kind())] * min(size, 2)
    value = model.scalar(size)
    for _ in range(4):
        other = model.record(halves) if random.random() < 0.2 else model.scalar(size)
        value = model.merge(value, other)
        if not lattice.targets_of(value[0]) and not isinstance(value[0], Undefined):
            model.check(lattice.as_integer(value[0], 8 * size), value[1])
            model.check(lattice.as_real(value[0]), value[1])
        model.check(lattice.as_pointer(value[0]), value[1])


def seeded(examples):
    options = settings(max_examples=examples, derandomize=True, deadline=None, database=None)
    return lambda test: options(given(random=st.randoms(use_true_random=True))(test))


@seeded(100)
def test_every_history_stays_within_its_contents(random):
    run_diverging_histories(Model(random, random.choice([48, 96, 200])))


@seeded(30)
def test_big_endian_histories(random):
    contents.set_big_endian(True)
    try:
        run_diverging_histories(Model(random, 64, "big"))
    finally:
        contents.set_big_endian(False)


@seeded(6)
def test_folding_keeps_every_byte(random):
    run_crowded_block(random)


@seeded(300)
def test_values_of_different_kinds_merge(random):
    run_values(random)


@seeded(10)
def test_widening_settles_whatever_is_written(random):
    model = Model(random, 64)
    memory = model.fresh()
    changes = 0
    for _ in range(150):
        widened = lattice.widen(memory[0], model.step(memory)[0], [])
        changes += widened is not memory[0]
        memory = widened, memory[1]
    assert changes < 120


@pytest.mark.parametrize("start", [contents.UNINITIALISED, contents.ZEROS])
@pytest.mark.parametrize(
    ("cell", "stride", "most_steps"),
    [
        (lambda n: intervals.constant(32, 1), 4, 12),
        (lambda n: pointers.to_block(8, 3), 8, 12),
        (lambda n: intervals.constant(32, n + 1), 4, MOST_RUNS + 8),
        (lambda n: pointers.to_block(8, 3, n), 24, MOST_RUNS + 8),
    ],
)
def test_widening_stops_a_moving_frontier(start, cell, stride, most_steps):
    memory = start
    changes = 0
    for n in range(2 * most_steps):
        widened = lattice.widen(memory, contents.write(memory, stride * n, cell(n)), [])
        changes += widened is not memory
        memory = widened
    assert changes <= most_steps
    assert memory.size == UNBOUNDED
    assert isinstance(contents.read(memory, 0, cell(0).size), Interval | Pointer)
