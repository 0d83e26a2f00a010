"""Narrowing a block."""

import pytest

from pikos_domains.memory import contents
from pikos_domains.memory.blocks import EXPOSED, SHARED, Block, narrow_blocks
from pikos_domains.scalar import intervals


@pytest.mark.parametrize(("exposure", "is_narrowed"), [(EXPOSED, True), (SHARED, False)])
def test_a_block_that_stays_shared_gets_no_known_contents(exposure, is_narrowed):
    wide, known = (
        contents.write(contents.ANYTHING, 0, value)
        for value in (intervals.top(32), intervals.constant(32, 7))
    )
    old = Block(wide, 4, 4, 4)
    old.exposure = exposure
    narrowed = narrow_blocks(old, Block(known, 4, 4, 4))
    assert narrowed.exposure == exposure
    assert (narrowed.contents is not wide) == is_narrowed
