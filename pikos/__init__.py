"""A sound static analyser for LLVM bitcode, C and C++. Start with `analyze`."""

# Importing `typing` for this flag would cost more than the rest of `import pikos`.
TYPE_CHECKING = False

__version__ = "0.1.0"
__all__ = [
    "CallSite",
    "InputError",
    "Result",
    "Row",
    "Stats",
    "Step",
    "Summary",
    "analyze",
    "callgraph",
]

if TYPE_CHECKING:
    from pikos.api import analyze
    from pikos.resolving import callgraph
    from pikos.result import CallSite, Result, Row, Stats, Step, Summary
    from pikos_frontend.errors import InputError
else:
    # Loaded on first use, so that `pikos.order` and `pikos.fixpoint` come without the frontend.
    def __getattr__(name):
        if name not in __all__:
            raise AttributeError(f"module 'pikos' has no attribute {name!r}")
        homes = {
            "analyze": "pikos.api",
            "callgraph": "pikos.resolving",
            "InputError": "pikos_frontend.errors",
        }
        return getattr(__import__(homes.get(name, "pikos.result"), fromlist=[name]), name)

    def __dir__():
        return sorted({*globals(), *__all__})
