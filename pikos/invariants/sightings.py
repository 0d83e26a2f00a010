"""One observation, unpacked."""

from __future__ import annotations

import marshal
from typing import Any, NamedTuple

from pikos_domains.memory.packing import unpack
from pikos_domains.numeric.domain import NumericDomain
from pikos_domains.numeric.linear import Linear
from pikos_domains.scalar.values import Value


class Seen(NamedTuple):
    """One part of a variable."""

    value: Value | None
    forms: list[Linear]  # each equals its number, or its offset
    sizes: list[Linear]  # each equals the size of the block that it points to
    targets: list[tuple[int, int, int, int]]  # name, least and most bytes, whether it is freed


class Sighting(NamedTuple):
    parts: list[Seen]
    numeric: NumericDomain | None  # over the variables of the forms


def read_sighting(text: str, top: NumericDomain | None) -> Sighting:
    parts, numeric = marshal.loads(text.encode("latin-1"))
    return Sighting(
        [_seen(*part) for part in parts],
        top.unpack(numeric[0]) if top is not None and numeric else None,
    )


def _seen(value: object, forms: Any, sizes: Any, targets: Any) -> Seen:
    return Seen(
        None if value is None else unpack(value),
        [Linear(*form) for form in forms],
        [Linear(*size) for size in sizes],
        targets,
    )
