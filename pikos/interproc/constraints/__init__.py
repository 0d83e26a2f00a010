"""The whole program as one constraint system with side effects, for `--globals flow-insensitive`.

This is the set-up of sections 8 and 9 of Amato, Scozzari, Seidl, Apinis and Vojdani, "Efficiently
intertwining widening and narrowing".
"""
