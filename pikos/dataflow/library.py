"""What a function without a body does to the program's variables, and to its control.

Each argument has a letter, and the last letter also stands for the rest:

    -  nothing    r  it reads there    w  it may write there    m  both
    l  both, in a lock                 k  it keeps the address  K  and may write there at any time
"""

from __future__ import annotations

import re
from typing import Final, NamedTuple

from pikos.semantics import models
from pikos.semantics.library import catalogue as _models  # noqa: F401 (it fills the table)
from pikos.semantics.library.specs import Spec
from pikos_frontend import ir
from pikos_frontend.module import Module

PLAIN: Final = "plain"
UNKNOWN: Final = "unknown"
CREATE: Final = "create"
JOIN: Final = "join"
DETACH: Final = "detach"
TEAM: Final = "team"
LAUNCH: Final = "launch"  # its routine may run at any later time, and often
SIGNAL: Final = "signal"
CALL_BACK: Final = "call back"
AT_EXIT: Final = "at exit"
AT_THREAD_EXIT: Final = "at thread exit"
EXIT: Final = "exit"
MAY_EXIT: Final = "may exit"
QUIT_THREAD: Final = "quit"
LONG_JUMP: Final = "long jump"
MAY_THROW: Final = "may throw"


class Effect(NamedTuple):
    arguments: str = "k"
    role: str = PLAIN
    routines: tuple[int, ...] = ()  # the arguments that it calls; -1 for one found in memory
    reads_any: bool = False  # through pointers that it finds in memory
    writes_any: bool = False
    length: int = -1  # the argument that says how many bytes it certainly writes at the first
    format: int = -1  # the argument whose `%n` would make it write

    def letter(self, position: int) -> str:
        return self.arguments[min(position, len(self.arguments) - 1)]


_ANYTHING: Final = Effect(reads_any=True, writes_any=True)
_UNKNOWN: Final = Effect(role=UNKNOWN)
_ROLES: Final = {
    "s": "r",
    "S": "r",
    "r": "r",
    "x": "r",
    "f": "-",
    "F": "-",
    "D": "-",
    "A": "-",
    "i": "-",
    "_": "r",
}
_PRINTER: Final = re.compile(r"(v?)(f|d|s|sn|sw|as|fw|w|)printf")
_SCANNER: Final = re.compile(r"(f|s|)w?scanf")
_LOCK: Final = re.compile(r"(pthread_(mutex|cond|rwlock|barrier)|mtx|cnd|sem)_[a-z]+")
_WAITS: Final = re.compile(r"(pthread_cond|cnd)_[a-z]*wait")
_NUMBER_READER: Final = re.compile(r"(str|wcs)to(u?ll?|u?q|[iu]max|d|f|ld)(_l|_internal)?")
_effects: Final[dict[str, Effect]] = {}


def _define(names: str, effect: Effect) -> None:
    _effects.update(dict.fromkeys(names.split(), effect))


_define("pthread_create", Effect("wr-k", CREATE, (2,)))
_define("thrd_create", Effect("w-k", CREATE, (1,)))
_define("pthread_join thrd_join", Effect("-w", JOIN))
_define("pthread_detach thrd_detach", Effect("-", DETACH))
_define("pthread_tryjoin_np pthread_timedjoin_np pthread_clockjoin_np", Effect("-wr", DETACH))
_define("pthread_exit thrd_exit pthread_unwind_next", Effect("k", QUIT_THREAD))
_define("kmpc_fork_call kmpc_fork_teams", Effect("---k", TEAM, (2,)))
_define("GOMP_parallel", Effect("-k", TEAM, (0,)))
_define("kmpc_omp_task_alloc kmpc_omp_target_task_alloc", Effect("-", LAUNCH, (5,)))
_define("GOMP_task", Effect("-k", LAUNCH, (0,)))
_define("makecontext", Effect("k-k", LAUNCH, (1,)))
_define("clone", Effect("-k", LAUNCH, (0,)))
_define(models.STANDARD_THREAD_STARTER, _ANYTHING._replace(role=LAUNCH, routines=(-1,)))
_define("signal sigset bsd_signal sysv_signal ssignal", Effect("-k", SIGNAL, (1,)))
_define("sigaction", Effect("-rw", SIGNAL, (-1,)))
_define("pthread_once call_once", Effect("m-", CALL_BACK, (1,)))
_define("qsort qsort_r", _ANYTHING._replace(arguments="k---k", role=CALL_BACK, routines=(3,)))
_define("bsearch lfind", Effect("kkr-", CALL_BACK, (4,)))
_define("ftw ftw64 nftw nftw64", Effect("r-", CALL_BACK, (1,)))
_define("scandir scandir64", Effect("rw-", CALL_BACK, (2, 3)))
_define("kmpc_reduce kmpc_reduce_nowait", Effect("----k-m", CALL_BACK, (5,)))
_define("kmpc_copyprivate", Effect("---k-", CALL_BACK, (4,)))
_define("atexit at_quick_exit cxa_at_quick_exit on_exit cxa_atexit", Effect("-k-", AT_EXIT, (0,)))
_define("cxa_thread_atexit cxa_thread_atexit_impl tlv_atexit", Effect("-k-", AT_THREAD_EXIT, (0,)))
_define("pthread_key_create tss_create", Effect("w-", AT_THREAD_EXIT, (1,)))
_define("pthread_setspecific tss_set", Effect("k"))
_define("exit quick_exit err errx", Effect("r", EXIT))
_define("verr verrx", Effect("r", EXIT, reads_any=True))
_define("error error_at_line", Effect("r", MAY_EXIT))
_define("longjmp siglongjmp llvm.eh.sjlj.longjmp setcontext", Effect("r", LONG_JUMP))
_define("setjmp sigsetjmp setjmp3 llvm.eh.sjlj.setjmp getcontext", Effect("w"))
_define("pthread_register_cancel pthread_unregister_cancel", Effect("k"))
_define("memcpy memmove mempcpy llvm.memcpy llvm.memmove", Effect("wr", length=2))
_define("memset llvm.memset", Effect("w", length=2))
_define("bzero explicit_bzero", Effect("w", length=1))
_define("bcopy localtime_r gmtime_r realpath", Effect("rw"))
_define(
    "strcpy stpcpy strncpy stpncpy strlcpy strxfrm wcscpy wcsncpy wmemcpy wmemmove wmemset memccpy "
    "mbstowcs wcstombs llvm.va_start llvm.va_copy",
    Effect("wr"),
)
_define("strcat strncat strlcat wcscat wcsncat mktime timegm mkstemp mkdtemp", Effect("mr"))
_define("fgets fgets_unlocked fgetws gets getcwd posix_memalign", Effect("w-"))
_define("atoi atol atoll strdup strndup wcsdup warn warnx syslog", Effect("r"))
_define("realloc reallocarray free cfree llvm.lifetime llvm.stackrestore llvm.va_end", Effect("-"))
_define("llvm.prefetch llvm.objectsize llvm.threadlocal cxa_guard_abort", Effect("-"))
_define("cxa_guard_acquire cxa_guard_release", Effect("m"))
_define("strtok", _ANYTHING)


def plain_name(function: ir.Function) -> str:
    """Without the marks of a version, of a checked form, and of an intrinsic's types."""
    name = function.name.removeprefix("\x01")
    if name.startswith("llvm."):
        return name if ".sjlj." in name else ".".join(name.split(".")[:2])
    if name.startswith("_Z"):
        return name
    name = name.removeprefix("__isoc99_").removeprefix("__isoc23_").lstrip("_")
    return name.partition("$")[0].removesuffix("_chk")


def effect_of(module: Module, function: ir.Function) -> Effect:
    name = plain_name(function)
    if function.name == "_exit":
        return Effect("-")
    if models.is_namesake(module, function):
        return _UNKNOWN
    if name in _effects:
        return _effects[name]
    takes_pointers = function.variadic or any(t.kind == ir.POINTER for t in function.parameters)
    if name.startswith("llvm."):
        if takes_pointers or "gather" in function.name or "scatter" in function.name:
            return _ANYTHING._replace(writes_any=function.writes_memory)
        return Effect("-")
    if name.startswith(("_Znw", "_Zna", "_Zdl", "_Zda")):
        return Effect("-", MAY_THROW)
    if name.startswith(("kmpc_", "omp_")):
        return Effect("-m") if name.startswith("kmpc_") else Effect("m")
    model = models.find_model(module, function, True)
    if model is None or name.startswith(("_Z", "cxa_", "Unwind_")):
        return _UNKNOWN
    spec = model.spec
    if isinstance(spec, Spec):
        letters = [word[0] for word in spec.arguments.split()]
        kept = [_ROLES.get(letter, letter if letter in "kK" else "m") for letter in letters]
        return Effect("".join(kept) + "m", reads_any="k" in kept)
    if not model.writes_memory or not takes_pointers:
        return Effect("r")
    return _family_effect(name, function) or _ANYTHING


def _family_effect(name: str, function: ir.Function) -> Effect | None:
    if match := _PRINTER.fullmatch(name):
        is_listed, sink = match.groups()
        first = "w" if sink in ("s", "sn", "sw", "as") else "-" if sink in ("f", "fw") else "r"
        format = len(function.parameters) - 1 - bool(is_listed)
        return Effect(first + "r", reads_any=bool(is_listed), format=format)
    if match := _SCANNER.fullmatch(name):
        return Effect({"f": "-rw", "s": "rrw", "": "rw"}[match.group(1)])
    if _LOCK.fullmatch(name):
        return Effect("lm" if name == "sem_getvalue" else "llr" if _WAITS.match(name) else "lr")
    if name.startswith("pthread_"):
        return Effect("m")
    return Effect("kw-") if _NUMBER_READER.fullmatch(name) else None
