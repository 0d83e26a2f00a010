"""Runs a user's numeric domain, and says which of its methods is at fault when one is."""

from __future__ import annotations

import marshal
from typing import Any, Final

from pikos.options import OptionError
from pikos_domains.numeric.domain import NumericDomain
from pikos_domains.numeric.linear import Constraint, Linear, Range

_REQUIRED: Final = ("assign", "assume", "forget", "range_of", "join", "includes", "pack", "unpack")


def checked(domain: object) -> NumericDomain:
    if isinstance(domain, type) and issubclass(domain, NumericDomain):
        problem = f"pass an instance that holds every point, such as {domain.__name__}()"
        raise OptionError("domain", f"{problem}, not the class")
    if not isinstance(domain, NumericDomain):
        problem = f"expected a name or a pikos.numeric.NumericDomain, not {domain!r}"
        raise OptionError("domain", problem)
    if isinstance(domain, _Checked):
        return domain
    kind = type(domain)
    missing = [name for name in _REQUIRED if getattr(kind, name) is getattr(NumericDomain, name)]
    if missing:
        raise OptionError("domain", f"{kind.__name__} must define {', '.join(missing)}")
    return _Checked(domain)


def _restored(inner: NumericDomain, attributes: dict[str, object]) -> NumericDomain:
    for name, value in attributes.items():
        object.__setattr__(inner, name, value)
    return _Checked(inner)


class _Checked(NumericDomain):
    def __init__(self, inner: NumericDomain) -> None:
        self.inner = inner

    def __reduce__(self) -> tuple[Any, ...]:
        """The `__getstate__` of a compiled base class leaves out a subclass's attributes."""
        inner = self.inner
        is_inherited = type(inner).__getstate__ is NumericDomain.__getstate__
        return _restored, (inner, getattr(inner, "__dict__", {}) if is_inherited else {})

    def _fault(self, method: str, problem: str) -> OptionError:
        return OptionError("domain", f"{type(self.inner).__name__}.{method} {problem}")

    def _call(self, method: str, kind: Any, *arguments: object) -> Any:
        try:
            result = getattr(self.inner, method)(*arguments)
        except MemoryError:
            raise
        except Exception as error:
            raise self._fault(method, f"raised {type(error).__name__}: {error}") from error
        if not isinstance(result, kind):
            expected = getattr(kind, "__name__", "NumericDomain or None")
            raise self._fault(method, f"returned {result!r}, not a {expected}")
        return result

    def _value(self, method: str, *arguments: object) -> NumericDomain:
        return _Checked(self._call(method, NumericDomain, *arguments))

    def _value_or_none(self, method: str, *arguments: object) -> NumericDomain | None:
        result = self._call(method, (NumericDomain, type(None)), *arguments)
        return None if result is None else _Checked(result)

    def assign(self, name: int, value: Linear) -> NumericDomain:
        return self._value("assign", name, value)

    def assume(self, linear: Linear) -> NumericDomain | None:
        return self._value_or_none("assume", linear)

    def assume_equal(self, linear: Linear) -> NumericDomain | None:
        return self._value_or_none("assume_equal", linear)

    def confine(self, name: int, values: Range) -> NumericDomain | None:
        return self._value_or_none("confine", name, values)

    def forget(self, names: list[int]) -> NumericDomain:
        return self._value("forget", names)

    def range_of(self, linear: Linear) -> Range:
        values: Range = self._call("range_of", Range, linear)
        return values

    def join(self, other: Any) -> NumericDomain:
        return self._value("join", other.inner)

    def widen(self, other: Any) -> NumericDomain:
        return self._value("widen", other.inner)

    def narrow(self, other: Any) -> NumericDomain:
        return self._value("narrow", other.inner)

    def includes(self, other: Any) -> bool:
        return bool(self._call("includes", bool, other.inner))

    def pack(self) -> object:
        data = self._call("pack", object)
        try:
            marshal.dumps(data)
        except ValueError:
            raise self._fault("pack", f"returned {data!r}, which is not plain data") from None
        return data

    def unpack(self, data: Any) -> NumericDomain:
        return self._value("unpack", data)

    def constraints(self) -> list[Constraint]:
        return list(self._call("constraints", list))

    def relate(self, names: list[int]) -> NumericDomain:
        return self._value("relate", names)

    def counts_iterations(self) -> bool:
        return bool(self._call("counts_iterations", bool))

    def start_counter(self, name: int) -> NumericDomain:
        return self._value("start_counter", name)

    def advance_counter(self, name: int) -> NumericDomain:
        return self._value("advance_counter", name)

    def most_cells(self) -> int:
        return int(self._call("most_cells", int))
