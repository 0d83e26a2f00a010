"""Refuses options that make no sense, and loads the numeric domain that they name."""

from __future__ import annotations

import os
from typing import TYPE_CHECKING, Final

from pikos.options import (
    CHECKS,
    CHOICES,
    LOCAL_SOLVERS,
    OptionError,
    Options,
    priority_of,
    require_choice,
    usable_cores,
)

if TYPE_CHECKING:
    from pikos_domains.numeric.domain import NumericDomain

_INT_MAX: Final = 2**31 - 1
_MOST_JOBS: Final = 1024
_LIMITS: Final = {
    "jobs": (0, _MOST_JOBS),
    "precision": (0, 3),
    "inline_depth": (0, _INT_MAX),
    "merge_steps": (0, 2**62),
    "unroll": (0, _INT_MAX),
    "widening_delay": (0, _INT_MAX),
    "widening_period": (1, _INT_MAX),
    "narrowing_iterations": (0, _INT_MAX),
}


def validated(options: Options) -> Options:
    """The options ready for the analysis, with `jobs` the number of processes that may work."""
    for name, choices in CHOICES.items():
        if name != "domain":
            require_choice(name, getattr(options, name), choices)
    if options.globals == "flow-insensitive" and options.solver not in LOCAL_SOLVERS:
        problem = f"'flow-insensitive' needs one of the solvers {', '.join(LOCAL_SOLVERS)}"
        raise OptionError("globals", f"{problem}, not '{options.solver}'")
    numeric_domain(options.domain)
    for check in sorted(options.analyses):
        require_choice("analyses", check, CHECKS)
    for name, (least, most) in _LIMITS.items():
        _require_integer(name, getattr(options, name), least, most)
    if options.argc is not None:
        _require_integer("argc", options.argc, 0, _INT_MAX)
    if options.timeout is not None:
        _require_seconds("timeout", options.timeout)
    if options.memory_limit is not None:
        _require_integer("memory_limit", options.memory_limit, 1, _INT_MAX)
    for name in ("digest", "libc", "malloc_never_fails", "library"):
        if not isinstance(getattr(options, name), bool):
            raise OptionError(name, f"expected True or False, not {getattr(options, name)!r}")
    if options.cache is not None:
        _require_folder("cache", options.cache)
    if not options.entry_points:
        raise OptionError("entry_points", "name at least one function")
    for handler in options.interrupts:
        priority_of(handler)
    for addresses in options.hardware_addresses:
        _require_address_range(addresses)
    return options._replace(
        jobs=(options.jobs or usable_cores()) if options.solver == "wpo" else 1,
        entry_points=tuple(dict.fromkeys(options.entry_points)),
    )


def numeric_domain(domain: object) -> NumericDomain | None:
    """The value that holds every point. None for intervals, which every state has anyway."""
    if domain == "interval":
        return None
    from pikos_domains.numeric.catalogue import domain_named

    if not isinstance(domain, str):
        from pikos.driver.own_domain import checked

        return checked(domain)
    require_choice("domain", domain, CHOICES["domain"])
    try:
        return domain_named(domain)
    except ModuleNotFoundError as error:
        advice = f'install it with pip install "pikos[{domain}]"'
        raise OptionError("domain", f"'{domain}' needs a library ({error}); {advice}") from None
    except ImportError as error:
        raise OptionError("domain", f"'{domain}' cannot load its library: {error}") from None


def _require_integer(option: str, value: object, least: int, most: int) -> None:
    if type(value) is not int or not least <= value <= most:
        raise OptionError(option, f"expected an integer from {least} to {most}, not {value!r}")


def _require_seconds(option: str, value: object) -> None:
    if isinstance(value, bool) or not isinstance(value, int | float) or not 0 < value <= _INT_MAX:
        problem = f"expected a number of seconds above 0 and up to {_INT_MAX}, not {value!r}"
        raise OptionError(option, problem)


def _require_folder(option: str, path: object) -> None:
    if not isinstance(path, str) or not path.strip() or "\0" in path:
        raise OptionError(option, f"expected the path of a folder, not {path!r}")
    try:
        os.makedirs(path, exist_ok=True)
    except OSError as error:
        problem = "it is not a folder" if isinstance(error, FileExistsError) else error.strerror
        raise OptionError(option, f"cannot use {path}: {problem}") from None


def _require_address_range(addresses: object) -> None:
    match addresses:
        case (int(first), int(last)):
            if not 0 <= first <= last < 2**64:
                problem = f"{first:#x}-{last:#x} is not an ascending range of 64-bit addresses"
                raise OptionError("hardware_addresses", problem)
        case _:
            raise OptionError("hardware_addresses", f"expected (first, last), not {addresses!r}")
