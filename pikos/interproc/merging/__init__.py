"""Merged calling contexts, for recursion and for programs whose inlining would explode."""
