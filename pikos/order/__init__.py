"""The weak partial order, weak topological order and memory configuration of any directed graph."""

# Importing `typing` for this flag would slow down every start.
TYPE_CHECKING = False

__all__ = [
    "Exit",
    "MemoryConfiguration",
    "WeakPartialOrder",
    "WeakTopologicalOrder",
    "memory_configuration",
    "weak_partial_order",
    "weak_topological_order",
]

if TYPE_CHECKING:
    from pikos.order.api import (
        Exit,
        MemoryConfiguration,
        WeakPartialOrder,
        WeakTopologicalOrder,
        memory_configuration,
        weak_partial_order,
        weak_topological_order,
    )
else:
    # Loaded on first use: the analyser itself needs only the modules on integer graphs.
    def __getattr__(name):
        if name not in __all__:
            raise AttributeError(f"module 'pikos.order' has no attribute {name!r}")
        from pikos.order import api

        return getattr(api, name)

    def __dir__():
        return sorted({*globals(), *__all__})
