"""Changes a tree of lists and tables, such as JSON and TOML hold."""

from __future__ import annotations

import copy
import json
from collections.abc import Iterator
from random import Random
from typing import Any

_ODD_VALUES: tuple[object, ...] = (
    None, True, False, 0, -1, 1, 2**31, 2**63 - 1, 2**64, 10**400, 0.5, 1e308, float("inf"),
    float("nan"), "", " ", "\0", "\ud800", "\udcff", "\x1b[2J", "=1+1", "é\n\u2028", "*", "-", "..",
    "/", "[", "{0}", "%s", "x" * 300, [], [[]], [None], {}, {"": {}},
)  # fmt: skip


def _slots(tree: Any) -> Iterator[tuple[Any, Any]]:
    if isinstance(tree, dict | list):
        for key in list(tree) if isinstance(tree, dict) else range(len(tree)):
            yield tree, key
            yield from _slots(tree[key])


def change(tree: Any, random: Random, words: tuple[str, ...] = ()) -> None:
    """Drops, repeats or replaces one value. `words` are strings that mean something to a reader."""
    slots = list(_slots(tree))
    if not slots:
        return
    holder, key = random.choice(slots)
    other, other_key = random.choice(slots)
    choices = [copy.deepcopy(other[other_key]), copy.deepcopy(random.choice(_ODD_VALUES))]
    value = random.choice(choices + random.sample(words, min(2, len(words))))
    draw = random.random()
    if draw < 0.15:
        del holder[key]
    elif draw < 0.35 and isinstance(holder, list):
        holder.insert(key, value)
    elif draw < 0.6 and isinstance(holder[key], str) and isinstance(value, str):
        holder[key] += random.choice(["", " "]) + value
    else:
        holder[key] = value


def mutated_json(data: bytes, random: Random, words: tuple[str, ...] = ()) -> bytes:
    try:
        tree = json.loads(data)
        for _ in range(random.randint(1, 3)):
            change(tree, random, words)
        return json.dumps(tree).encode()
    except (ValueError, RecursionError):
        return data
