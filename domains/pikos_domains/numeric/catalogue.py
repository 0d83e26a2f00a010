"""The built-in domains by name. Each module loads on first need."""

from __future__ import annotations

from importlib import import_module
from typing import Final

from pikos_domains.numeric.domain import NumericDomain

# The module, and its function that gives the value with every point.
_HOMES: Final = {
    "congruence": ("congruences", "any_congruences"),
    "interval-congruence": ("products", "any_interval_congruences"),
    "dbm": ("zones", "any_zone"),
    "var-pack-dbm": ("packs", "any_packed_zones"),
    "var-pack-dbm-congruence": ("products", "any_packed_zone_congruences"),
    "gauge": ("gauges", "any_gauges"),
    "gauge-interval-congruence": ("products", "any_gauge_interval_congruences"),
    "octagon": ("octagons", "any_octagon"),
    "var-pack-octagon": ("packs", "any_packed_octagons"),
    "inequalities": ("inequalities.domain", "any_inequalities"),
    "polyhedra": ("polyhedra", "any_polyhedron"),
}
NAMES: Final = tuple(_HOMES)


def domain_named(name: str) -> NumericDomain:
    """Raises `ImportError` if it needs a library that is not installed."""
    module, function = _HOMES[name]
    top: NumericDomain = getattr(import_module(f"pikos_domains.numeric.{module}"), function)()
    return top
