"""What the memory model must keep precise."""

import pytest

from pikos_domains.memory import contents, lattice, packing
from pikos_domains.memory.contents import ANYTHING, UNINITIALISED, ZEROS, read, write, write_range
from pikos_domains.memory.folding import MOST_RUNS
from pikos_domains.memory.lattice import equal
from pikos_domains.scalar import intervals, pointers, reals
from pikos_domains.scalar.values import UNBOUNDED, Aggregate, Undefined

POINTER = pointers.to_block(8, 5)
NULLABLE = pointers.join(POINTER, pointers.null(8))


def i32(low, high=None):
    return intervals.between(32, low, low if high is None else high)


def masked(value):
    return lattice.with_undefined(value, -1)


def text(data):
    return write(UNINITIALISED, 0, contents.from_bytes(data))


def test_a_write_is_read_back_and_repeating_it_changes_nothing():
    block = write(write(UNINITIALISED, 0, i32(7)), 8, POINTER)
    assert read(block, 8, 8) is POINTER
    assert isinstance(read(block, 4, 4), Undefined)
    assert write(block, 0, i32(7)) is block
    assert write_range(block, 8, 8, 0, POINTER) is block
    assert write_range(ANYTHING, 0, 400, 4, i32(7)) is ANYTHING


def test_a_read_masks_just_the_uninitialised_bytes():
    block = write(UNINITIALISED, 1, intervals.constant(8, 3))
    assert read(block, 0, 4).undefined == 0xFFFF00FF


def test_a_boolean_is_stored_zero_extended():
    block = write(ZEROS, 0, intervals.constant(1, 1))
    assert equal(read(block, 0, 4), i32(1))
    assert equal(lattice.as_integer(read(block, 0, 1), 1), intervals.constant(1, 1))


@pytest.mark.parametrize(("big_endian", "first"), [(False, 4), (True, 1)])
def test_byte_order(big_endian, first):
    contents.set_big_endian(big_endian)
    try:
        byte = read(write(ZEROS, 0, i32(0x01020304)), 0, 1)
    finally:
        contents.set_big_endian(False)
    assert equal(byte, intervals.constant(8, first))


def test_a_constant_byte_splats_exactly():
    block = contents.fill(UNINITIALISED, 0, 1 << 40, intervals.constant(8, 0xAB))
    assert equal(contents.read_range(block, 0, 1 << 39, 4, 4), i32(0xABABABAB))


@pytest.mark.parametrize(
    ("value", "expected"),
    [
        (i32(1), i32(0, 1)),
        (reals.real_constant(8, 2.5), reals.real_between(8, 0.0, 2.5, False)),
        (POINTER, NULLABLE),
    ],
)
def test_zeros_join_precisely_with_any_kind(value, expected):
    written = write(ZEROS, 16, value)
    assert equal(read(lattice.join(ZEROS, written), 16, value.size), expected)
    assert equal(read(lattice.join(written, ZEROS), 16, value.size), expected)
    assert equal(read(lattice.join(UNINITIALISED, written), 16, value.size), masked(value))


def test_pieces_of_a_pointer_keep_its_targets():
    block = write(write(ZEROS, 0, POINTER), 2, intervals.constant(8, 1))
    assert equal(read(block, 0, 8), pointers.scrambled(8, (5,)))
    assert equal(contents.blur(block, 0, 64), pointers.scrambled(1, (5,)))


def test_a_weak_write_is_not_lost_in_what_a_wide_read_would_cover():
    block = contents.fill(ZEROS, 0, 8, i32(0, 1))
    written = write_range(block, 0, 0, 0, intervals.constant(64, 7))
    assert intervals.contains(read(written, 0, 4), 7)


@pytest.mark.parametrize("count", [1000, UNBOUNDED // 16])
def test_an_array_of_structs_is_one_run_with_its_fields_apart(count):
    last = 16 * (count - 1)
    block = write_range(ZEROS, 0, last, 16, i32(1))
    block = write_range(block, 8, last + 8, 16, POINTER)
    assert block.ends[0] == 16 * count
    assert isinstance(block.parts[0], Aggregate)
    assert equal(contents.read_range(block, 0, last, 16, 4), i32(0, 1))
    assert equal(contents.read_range(block, 8, last + 8, 16, 8), NULLABLE)
    assert write_range(block, 16, 160, 16, i32(1)) is block
    assert equal(contents.common_element(block, 0, 160), block.parts[0])


@pytest.mark.parametrize("base", [0, 8, 16, 40])
def test_an_array_inside_a_struct_is_marked_field_by_field(base):
    last = base + 24 * 99
    block = write_range(UNINITIALISED, base, last, 24, POINTER)
    block = write_range(block, base + 20, last + 20, 24, i32(3))
    block = contents.mark_defined(block, base, last, 24, 8)
    assert equal(contents.read_range(block, base, last, 24, 8), POINTER)
    assert equal(contents.read_range(block, base + 20, last + 20, 24, 4), masked(i32(3)))
    assert isinstance(read(block, last + 24, 8), Undefined)


def test_a_string_inside_an_array_of_structs_spares_the_next_field():
    block = write_range(ZEROS, 104, 104 + 112 * 99, 112, POINTER)
    block = write_range(block, 112 * 3, 112 * 3 + 99, 1, intervals.constant(8, 1))
    assert equal(contents.blur(block, 112 * 3, 112 * 3 + 100), intervals.between(8, 0, 1))
    assert equal(contents.read_range(block, 104, 104 + 112 * 99, 112, 8), NULLABLE)
    assert contents.first_certain_zero(block, 112 * 3, UNBOUNDED, 1) == 112 * 3 + 100


@pytest.mark.parametrize("start", [UNINITIALISED, ZEROS])
def test_a_block_that_fills_up_folds_into_an_array_of_structs(start):
    block = start
    for n in range(600):
        block = write(write(block, 16 * n, i32(n + 1)), 16 * n + 8, pointers.to_block(8, 5, n))
        assert len(block.parts) <= MOST_RUNS + 8
    assert equal(contents.read_range(block, 0, 16 * 599, 16, 4), i32(1, 600))
    offsets = intervals.between(64, 0, 599)
    found = contents.read_range(block, 8, 16 * 599 + 8, 16, 8)
    assert equal(found, pointers.with_offset(POINTER, offsets))
    assert equal(read(block, 16 * 599, 4), i32(600))


def test_a_large_table_is_exact_until_it_is_written():
    fields = [i32(n) for n in range(3000)]
    table = contents.from_fields(12000, list(range(0, 12000, 4)), fields, Undefined(1))
    assert equal(read(table, 4 * 1234, 4), i32(1234))
    everything = contents.read_range(table, 0, 11996, 4, 4)
    assert equal(everything, i32(0, 2999))
    assert contents.read_range(table, 0, 11996, 4, 4) is everything
    written = write(table, 0, i32(-1))
    assert len(written.parts) <= MOST_RUNS
    assert equal(read(written, 0, 4), i32(-1))
    assert equal(read(written, 400, 4), i32(1, 2999))


def test_strings():
    block = text(b"hello\0world")
    assert contents.first_possible_zero(block, 0, UNBOUNDED, 1) == 5
    assert contents.first_possible_zero(block, 6, UNBOUNDED, 1) == 11
    assert contents.first_certain_zero(block, 6, UNBOUNDED, 1) == -1
    assert contents.first_undefined(block, 0, UNBOUNDED) == 11
    assert contents.first_certain_zero(text(b"a\0\0b\0\0"), 0, 6, 2) == 4


def test_accesses_outside_touch_nothing():
    block = contents.from_bytes(b"abcd")
    assert intervals.is_top(read(block, 4, 4))
    assert write(block, 4, i32(1)) is block
    assert write_range(block, -8, -4, 4, i32(1)) is block
    assert equal(contents.read_range(block, -6, 90, 8, 1), intervals.constant(8, ord("c")))
    assert equal(read(write(block, -2, i32(0x7A790000)), 0, 4), i32(0x64637A79))


def test_narrowing_recovers_bounds_even_if_the_layouts_differ():
    widened = lattice.widen(write(ZEROS, 0, i32(0, 1)), write(ZEROS, 0, i32(0, 2)), [])
    narrowed = lattice.narrow(write(widened, 8, i32(0, 9)), write(ZEROS, 0, i32(0, 50)))
    assert equal(read(narrowed, 0, 4), i32(0, 50))
    assert equal(read(narrowed, 8, 4), i32(0))


@pytest.mark.parametrize("shared", [UNINITIALISED, ZEROS, ANYTHING])
def test_unpacking_finds_the_shared_constants(shared):
    assert packing.unpack(packing.pack(shared)) is shared


@pytest.mark.parametrize("short", [i32(7), POINTER, Undefined(2), contents.from_bytes(b"abc")])
@pytest.mark.parametrize("long", [contents.from_bytes(b"0123456789"), ZEROS, intervals.top(128)])
def test_values_of_different_sizes_merge_into_one_that_includes_both(short, long):
    assert not lattice.includes(short, long)
    for a, b in ((short, long), (long, short)):
        assert lattice.narrow(a, b) is a
        for merged in (lattice.join(a, b), lattice.widen(a, b, [])):
            assert merged.size == long.size
            assert lattice.includes(merged, a) and lattice.includes(merged, b)
            assert lattice.widen(merged, short, []) is merged
            assert set(lattice.targets_of(merged)) == set(lattice.targets_of(short))
