"""Lattices of memory: the bytes of a block, blocks and their names, and the tree of all blocks."""
