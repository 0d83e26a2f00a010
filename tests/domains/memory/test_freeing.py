"""Freeing deeply nested values leaves the heap intact. See `mend_deallocators` in setup.py."""

import os
import subprocess
import sys

SCRIPT = """
from pikos_domains.memory.blocks import Block
from pikos_domains.memory.contents import filled
from pikos_domains.memory.tree import insert
from pikos_domains.scalar import intervals

for depth in range(30, 120):
    nest = None
    for name in range(64):
        nest = insert(nest, name, Block(filled(8, intervals.between(32, 0, name)), 8, 8, 1))
    for _ in range(depth):
        nest = [nest]
    del nest
print("intact")
"""


def test_a_tree_is_freed_at_any_depth():
    environment = {**os.environ, "PYTHONMALLOC": "debug"}
    command = [sys.executable, "-P", "-c", SCRIPT]
    done = subprocess.run(command, env=environment, capture_output=True, text=True)
    assert (done.returncode, done.stdout) == (0, "intact\n"), done.stderr[:500]
