"""The effects of the C and C++ libraries and of LLVM's intrinsics, in the notation of `effects`."""

from __future__ import annotations

import re
from collections.abc import Callable
from typing import Final, final

from pikos.pointsto.effects import Effect
from pikos_frontend import ir
from pikos_frontend.module import Module

_PRINTING: Final = "printf wprintf dprintf syslog fprintf fwprintf warn warnx err errx"
_LOCKS: Final = "pthread_mutex pthread_spin pthread_cond pthread_rwlock pthread_barrier mtx cnd"
_ATTRIBUTES: Final = "pthread_attr pthread_mutexattr pthread_condattr pthread_rwlockattr"
_MATHS: Final = (
    "sqrt fabs floor ceil round trunc rint log log2 log10 sin cos tanh erf atan asin acos exp exp2 "
    "cosh erfc fmod"
)
_STRING_MEMBER: Final = "_ZNKSt7__cxx1112basic_stringIcSt11char_traitsIcESaIcEE"
_COPY_TEXT: Final = "write 0 * num"

# A name that ends in `*` is a prefix.
_STANDARD: Final = {
    "memcpy memmove": "blind; copy 0 1 #2; return 0",
    "mempcpy": "blind; copy 0 1 #2; return 0+",
    "wmemcpy wmemmove wmempcpy memccpy": "copy 0 1 *; return 0+|null",
    "bcopy": "blind; copy 1 0 #2",
    "memset": "blind; write 0 #2 1; return 0",
    "wmemset": "blind; write 0 * num; return 0",
    "bzero explicit_bzero": "blind; write 0 #1 null",
    "malloc calloc aligned_alloc memalign valloc pvalloc": "return new|null",
    "strdup strndup wcsdup canonicalize_file_name get_current_dir_name tempnam": "return new|null",
    "_Znw* _Zna*": "return new|null",
    "posix_memalign": "write 0 l new",
    # The result stands for the old block too, which spares a copy that would mix up its fields.
    "realloc reallocarray": "blind; free 0; return new|0|null",
    "free cfree free_sized free_aligned_sized munmap _Zdl* _Zda*": "blind; free 0",
    "madvise": "write 0 * num",
    "mmap mmap64": "share 0; return wild",
    "strcpy strcat strncat wcscpy wcscat wcsncat wcsncpy": f"{_COPY_TEXT}; return 0",
    "strncpy": "write 0 #2 num; return 0",
    "fgets": "write 0 #1 num; return 0|null",
    "stpcpy stpncpy wcpcpy wcpncpy": f"{_COPY_TEXT}; return 0+",
    "strlcpy strlcat strxfrm wcsxfrm mbstowcs wcstombs mbtowc mkstemp mkostemp": _COPY_TEXT,
    "mkdtemp mktemp gets fgetws": f"{_COPY_TEXT}; return 0|null",
    "getcwd": "write 0 #1 num; return 0|new|null",
    "realpath": "write 1 * num; return 1|new|null",
    "getline getdelim": "free *0; write 0 l new; write *0 * num; write 1 l num",
    "strchr strrchr index rindex strchrnul memchr memrchr rawmemchr memmem strstr strcasestr "
    "strpbrk wcschr wcsrchr wcsstr wcspbrk wmemchr": "return 0+|null",
    "basename __xpg_basename dirname": f"{_COPY_TEXT}; return 0+|wild",
    "gettext dgettext dcgettext ngettext dngettext dcngettext": "return 0..|wild",
    "strtok": "write @token l 0+; write *@token 1 num; return *@token|null",
    "strtok_r wcstok": "write 2 l 0+|*2+; write *2 4 num; return *2|null",
    "strsep": "write 0 l *0+|null; write *0 1 num; return *0",
    "strtol strtoul strtoll strtoull strtod strtof strtold strtoq strtouq strtoimax strtoumax "
    "wcstol wcstoul wcstoll wcstoull wcstod": "write 1 l 0+",
    "strlen strnlen wcslen wcsnlen strcmp strncmp strcasecmp strncasecmp wcscmp wcsncmp memcmp "
    "bcmp wmemcmp strspn strcspn wcsspn wcscspn atoi atol atoll malloc_usable_size "
    "tolower toupper __maskrune drand48 div ldiv lldiv fork vfork raise "
    "kill killpg pause pthread_kill sched_yield pthread_yield pthread_self pthread_equal "
    "pthread_detach pthread_cancel pthread_testcancel pthread_key_delete "
    "isalnum isalpha isascii isblank iscntrl isdigit isgraph islower isprint ispunct isspace "
    "isupper isxdigit iswalnum iswalpha iswdigit iswlower iswprint iswpunct iswspace iswupper "
    "exit _exit _Exit quick_exit abort __assert_fail __assert_rtn __stack_chk_fail "
    "longjmp siglongjmp execl execlp execle execv execvp execve "
    "_ZNSt8ios_base4Init* _ZNSaIcE* _ZNSt9exceptionD2Ev _ZNSt6thread6_StateD2Ev _ZSt9terminatev "
    "__cxa_pure_virtual __cxa_free_exception": "",
    " ".join([f"{name} {name}f {name}l" for name in _MATHS.split()]): "",
    "abs labs llabs htonl htons ntohl ntohs": "blind; return 0+|num",
    "scanf wscanf": "write 1.. * num",
    "fscanf sscanf fwscanf swscanf": "write 2.. * num",
    "localtime_r gmtime_r": "write 1 56 wild; return 1|null",
    "time": "write 0 l num",
    "gettimeofday": "write 0 2*l num; write 1 8 num",
    "clock_gettime clock_getres": "write 1 2*l num",
    "strptime": "write 2 56 wild; return 0+|null",
    "mktime timegm": "write 0 56 wild",
    "inet_pton": "write 2 16 num",
    "getaddrinfo": "write 3 l wild",
    "freeaddrinfo": "free 0",
    "setlocale dlerror": "free wild; return wild",
    "getenv secure_getenv ctime localtime gmtime opendir": "return wild",
    "fdopendir": "escape 0; return wild",
    "readdir readdir64": "return wild",
    "dup2 dup3": "return 1|num",
    "fileno dirfd": "escape 0",
    "fcloseall": "fclose wild",
    "closefrom close_range": "close wild",
    "pipe pipe2": "write 0 8 num",
    "socketpair": "write 3 8 num",
    "uname": "write 0 * num",
    "wctomb wcrtomb": "write 0 6 num; write 2 8 num",
    "inet_ntop": "write 2 #3 num; return 2|null",
    "regfree": "write 0 * num",
    "getopt getopt_long getopt_long_only": "escape 1|3; write 4 4 num; write wild * wild",
    "ioctl fcntl fcntl64": "escape 2..; write 2..:*! * wild",
    "setjmp sigsetjmp": "blind; write 0 * num",
    "qsort": "permute 0 #2; call 3 0+#2 0+#2",
    "bsearch lfind": "call 4 0 1+#3; return 1+#3|null",
    "atexit at_quick_exit": "call 0",
    "on_exit": "call 0 num 1",
    "__cxa_atexit __cxa_thread_atexit __cxa_thread_atexit_impl _tlv_atexit": "call 0 1",
    "signal sigset bsd_signal sysv_signal": "call 1 num; write @handler l 1; return *@handler|num",
    "sigaction": "write @handler l 1:16; call 1:16 num wild wild; write 2 16 *@handler; "
    "write 2 * num",
    "pthread_create": "write 0 l num; call 2 3",
    "thrd_create": "write 0 l num; call 1 2",
    "pthread_join pthread_tryjoin_np pthread_timedjoin_np": "write 1 l wild",
    "pthread_exit": "escape 0",
    "pthread_once call_once": "write 0 * num; call 1",
    "pthread_key_create tss_create": "write 0 l num; call 1 *@specific",
    "pthread_setspecific tss_set": "write @specific l 1",
    "pthread_getspecific tss_get": "return *@specific",
    " ".join([name + "_*" for name in _LOCKS.split()]): "write 0|1 * num",
    "sem_init sem_destroy sem_wait sem_trywait sem_timedwait sem_post": "write 0 * num",
    " ".join([f"{name}_{end}" for name in _ATTRIBUTES.split() for end in ("init", "destroy")])
    + " pthread_attr_setdetachstate pthread_attr_setstacksize pthread_attr_setscope "
    "pthread_mutexattr_settype": "write 0 * num",
    "dlsym dlvsym": "export; return wild",
    "__cxa_guard_*": "write 0 8 num",
    "__cxa_allocate_exception": "escape new; return new|wild",
    "__cxa_begin_catch __cxa_get_exception_ptr": "return wild",
    f"{_STRING_MEMBER}5c_strEv": "return *0",
    f"{_STRING_MEMBER}11_M_disjunctEPKc": "",
    "_ZNSt3__121__is_pointer_in_range*": "",
    "_ZSt21__glibcxx_assert_fail* _ZNSt3__122__libcpp_verbose_abort*": "",
    "__dynamic_cast": "return 0+|null",
    "_ZStls* _ZNSo9_M_insert* _ZSt16__ostream_insert* _ZNSo5write*": "unknown 0; return 0|wild",
    "_ZSt18_Rb_tree_increment* _ZSt18_Rb_tree_decrement*": "return 0:4*l!",
    "_ZSt29_Rb_tree_insert_and_rebalance*": "write 1|3:4*l!|2 4*l 1|2|3:4*l!",
    "_ZSt28_Rb_tree_rebalance_for_erase*": "write 0|1:4*l! 4*l 1:4*l!; return 0",
    "_ZNSt8__detail15_List_node_base7_M_hook*": "write 0|1:2*l! 2*l 0|1:2*l!",
    "_ZNSt8__detail15_List_node_base9_M_unhook*": "write 0:2*l! 2*l 0:2*l!",
    _PRINTING: "format 0..",
    "v" + _PRINTING.replace(" ", " v"): "format 0..:*!",
    "sprintf snprintf swprintf": f"{_COPY_TEXT}; format 0..",
    "vsprintf vsnprintf vswprintf": f"{_COPY_TEXT}; format 0..:*!",
    "asprintf": "write 0 l new; format 0..",
    "vasprintf": "write 0 l new; format 0..:*!",
}
_INTRINSICS: Final = {
    "llvm.memcpy* llvm.memmove*": "blind; copy 0 1 #2",
    "llvm.memset.p* llvm.memset.inline*": "blind; write 0 #2 1",
    "llvm.va_start*": "blind; write 0 4*l args+|num",
    "llvm.va_copy*": "blind; write 0 4*l 1:4*l",
    "llvm.va_end* llvm.lifetime* llvm.invariant* llvm.assume llvm.prefetch* llvm.stackrestore* "
    "llvm.stacksave* llvm.trap llvm.debugtrap llvm.ubsantrap llvm.sideeffect llvm.donothing "
    "llvm.var.annotation* llvm.fake.use llvm.objectsize* llvm.eh.typeid.for* llvm.is.constant* "
    "llvm.instrprof* llvm.pseudoprobe": "blind",
    "llvm.threadlocal.address* llvm.launder* llvm.strip* llvm.ptr.annotation* llvm.annotation* "
    "llvm.expect* llvm.ssa.copy*": "blind; return 0",
    "llvm.masked.store* llvm.masked.scatter* llvm.masked.compressstore*": "write 1+ * 0|num",
    "__pikos_any __pikos_between __pikos_fail __pikos_throw __pikos_may_run_out __pikos_is_stale "
    "__pikos_check_same": "",
    "__pikos_unmet __pikos_broken __pikos_assumed llvm.arm.hint llvm.arm.dsb llvm.arm.dmb "
    "llvm.arm.isb __disable_i* __enable_i* __set_PRIMASK __get_PRIMASK __WFI __WFE __SEV __NOP "
    "__DSB __DMB __ISB": "",
    "__pikos_given.fills*": "write 0 #1 num; return 0",
    "__pikos_given.r* __pikos_given.w* __pikos_given.s* __pikos_given.i*": "return 0",
    "__pikos_storage": "return new",
    "__pikos_resize": "escape 1; return 1",
    "__pikos_invalidate __pikos_release": "escape 1; invalidates 0",
    "__pikos_own": "blind; uses 0; return 1",
    "__pikos_shrinks": "shrinks 0",
    "__pikos_share __pikos_terminated": "blind; return 0",
    "__pikos_within": "blind; return 0+",
    "__pikos_place": "copy 0+ 3 #2",
    "__pikos_permute": "permute 0 #2",
    "__pikos_write_line __ikos_abstract_mem __ikos_forget_mem": "write 0 #1 num",
    "__pikos_adopt* __pikos_disown": "escape 0",
    "__pikos_delete": "free 0; invalidates null",
    "__ikos_assert __ikos_check* __ikos_print* __ikos_partitioning* __ikos_watch_mem "
    "__ikos_assume* __VERIFIER_assert __VERIFIER_assume": "",
}
_STRING: Final = re.compile(r'\] c"([^"]*)"')
_CONVERSION: Final = re.compile(r"%[-+ #0-9$*.'hljztqL]*(.)")
_VERSION: Final = re.compile(r"^(?:__isoc99_|__isoc23_|__libc_|_+)|(?:_unlocked|_chk|\$.*)$")


def counts(format: str) -> bool:
    return "n" in _CONVERSION.findall(format)


@final
class Library:
    """`declared` gives the effect of a function that is not listed here, if it knows one.

    A function in `replaced` has a body that does not count.
    """

    def __init__(
        self,
        module: Module,
        is_standard: bool,
        declared: Callable[[ir.Function], str | None],
        replaced: frozenset[int],
    ) -> None:
        self.declared = declared
        self.replaced = replaced
        self._is_standard = is_standard
        self.has_counting_format = any(
            counts(text) for text in _STRING.findall(module.text) if "%" in text
        )
        tables = [_INTRINSICS, _STANDARD] if is_standard else [_INTRINSICS]
        self._texts = {
            name: text
            for table in tables
            for names, text in table.items()
            for name in names.split()
        }
        self._prefixes = [name[:-1] for name in self._texts if name.endswith("*")]
        self._effects: dict[int, Effect | None] = {}

    def has_body(self, function: ir.Function) -> bool:
        return function.defined and function.index not in self.replaced

    def make_unknown(self, function: ir.Function) -> None:
        self._effects[function.index] = None

    def effect_of(self, function: ir.Function) -> Effect | None:
        """None for unknown code."""
        if function.index not in self._effects:
            text = self._text_of(function)
            self._effects[function.index] = None if text is None else Effect(text)
        return self._effects[function.index]

    def _text_of(self, function: ir.Function) -> str | None:
        name = function.name.removeprefix("\x01")
        text = self._texts.get(name)
        if text is None and self._is_standard:
            text = self._texts.get(_VERSION.sub("", name))
        if text is not None:
            return text
        for prefix in self._prefixes:
            if name.startswith(prefix):
                return self._texts[prefix + "*"]
        if name.startswith("llvm.") and not function.writes_memory:
            reads = "load" in name or "gather" in name
            return "return 0..+|0..+:*+|num" if reads else "blind; return 0..+|num"
        return self.declared(function)
