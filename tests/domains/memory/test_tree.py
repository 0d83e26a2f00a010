"""The persistent map of blocks, against a dictionary."""

import marshal

from hypothesis import given
from hypothesis import strategies as st

from pikos_domains.memory import contents, tree
from pikos_domains.memory.blocks import Block, block_includes, equal_blocks, join_blocks
from pikos_domains.scalar import intervals
from pikos_domains.state import NOTHING_DEMOTED, State
from pikos_domains.transport import pack_state, unpack_state


def block(low, length):
    value = intervals.between(32, low, low + length)
    return Block(contents.write(contents.ZEROS, 0, value), 4, 4, 4)


NAMES = st.integers(0, 40) | st.integers(0, 7).map(lambda high: high << 55)
MAPS = st.dictionaries(NAMES, st.builds(block, st.integers(0, 2), st.integers(0, 2)), max_size=12)


def build(blocks):
    built = None
    for name, each in blocks.items():
        built = tree.insert(built, name, each)
    return built


def holds(built, blocks):
    names = []
    tree.add_keys(built, names)
    return sorted(names) == sorted(blocks) and all(
        equal_blocks(tree.find(built, name), each) for name, each in blocks.items()
    )


@given(MAPS, NAMES)
def test_removal_leaves_the_rest_and_the_old_version(blocks, name):
    built = build(blocks)
    assert holds(tree.remove(built, name), {at: blocks[at] for at in blocks if at != name})
    assert holds(built, blocks)


@given(MAPS, MAPS)
def test_a_join_goes_block_by_block(left, right):
    both = {name: join_blocks(left[name], right[name]) for name in left.keys() & right.keys()}
    assert holds(tree.merge(build(left), build(right), tree.JOIN), left | right | both)


@given(MAPS, MAPS, st.sampled_from([tree.JOIN, tree.WIDEN_TO_HINTS, tree.WIDEN]))
def test_a_merge_includes_both_sides(left, right, how):
    merged = tree.merge(build(left), build(right), how)
    assert tree.tree_includes(merged, build(left)) and tree.tree_includes(merged, build(right))


@given(MAPS, MAPS)
def test_inclusion_goes_block_by_block(left, right):
    expected = all(name in left and block_includes(left[name], right[name]) for name in right)
    assert tree.tree_includes(build(left), build(right)) == expected


@given(MAPS, MAPS)
def test_differences_are_those_of_structure(left, right):
    equal = {at for at in left.keys() & right.keys() if equal_blocks(left[at], right[at])}
    differing = tree.differing_keys(build(left), build(right))
    assert sorted(differing) == sorted((left.keys() | right.keys()) - equal)
    assert set(differing) <= set(tree.unshared_keys(build(left), build(right)))


@given(MAPS, MAPS)
def test_a_state_travels_as_its_difference_from_any_memory(base, blocks):
    state = State([intervals.top(8)], build(blocks), NOTHING_DEMOTED)
    data = marshal.loads(marshal.dumps(pack_state(state, build(base))))
    received = unpack_state(data, build(base))
    assert holds(received.memory, blocks)
    assert intervals.is_top(received.registers[0])
