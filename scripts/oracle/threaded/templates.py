"""The pieces of a threaded program. Each line of C holds one access to shared memory, or few.

`$v` is a variable, `$k` a small constant, `$i` an index below 4, and `$see` a new probe.
"""

from __future__ import annotations

from dataclasses import dataclass

LOCKED = "locked"  # its uses need a lock
PUBLISHING = "publishing"  # and always get it: a racing publication is outside the memory model
FREE = "free"  # they need none


@dataclass(frozen=True)
class Datum:
    declaration: str
    reads: tuple[str, ...]
    writes: tuple[str, ...]
    setup: str = ""
    discipline: str = LOCKED
    mistakes: tuple[str, ...] = ()  # uses that race whatever lock is held around the others


def _cell(declaration: str, place: str, setup: str = "") -> Datum:
    reads = (
        f"$see({place});",
        f"if ({place} < $k)\n$see({place});",
        f"for (unsigned n = 0; n < ({place} & 3); n++)\n$see(n);",
    )
    writes = (
        f"{place} = $k;",
        f"{place} += $k;",
        f"{place} = $k;\nbelow(2);\n$see({place});",
        f"if ({place} < 20)\n{place}++;",
        f"$put(&{place}, $k);",
    )
    return Datum(declaration, reads, writes, setup)


DATA = [
    _cell("unsigned $v = $k;", "$v"),
    _cell("struct pair $v;", "$v.second"),
    _cell("unsigned $v[4] = {$k};", "$v[$i]"),
    _cell("struct pair $v[4];", "$v[$i].first"),
    _cell("unsigned *$v;", "$v[$i]", "$v = present(calloc(4, sizeof(unsigned)));"),
    _cell("unsigned *$v;", "$v[0]", "unsigned ${v}_local = $k;\n$v = &${v}_local;"),
    Datum(
        "union word $v;",
        ("$see($v.whole);", "$see($v.halves[1]);", "$see($v.bytes[$i]);"),
        ("$v.whole = $k * 0x10100;", "$v.halves[$i & 1] = $k * 256;", "$v.bytes[$i] = $k;"),
    ),
    Datum(
        "struct pair $v = {$k, $k};",
        ("{\nstruct pair copy = $v;\n$see(copy.second);\n}", "$see($v.first);"),
        ("$v = (struct pair){$k, $k};", "$v.first = $k;", "memset(&$v, 0, sizeof $v);"),
    ),
    Datum(
        'char $v[16] = "abc";',
        (
            "$see(strlen($v));",
            "$see(strchr($v, 'b') != 0);",
            '$see(strcmp($v, "abc") == 0);',
            "$see($v[$i]);",
            "{\nchar copy[16];\nmemcpy(copy, $v, 16);\n$see(copy[$i]);\n}",
            '{\nchar copy[32];\n$see(snprintf(copy, 32, "%s", $v));\n}',
        ),
        (
            'strcpy($v, "wxyz");',
            'snprintf($v, 8, "%u", $k);',
            "memset($v, 'b', $i + 1);",
            'sscanf("hello", "%7s", $v);',
            "$v[$i] = 0;",
        ),
    ),
    Datum(
        "unsigned $v[4] = {$k, $k, $k, $k};",
        ("$see($v[$i]);", '$see(memcmp($v, "0123456789abcdef", 16) == 0);'),
        ("memmove($v, $v + 1, 12);", "for (int n = 0; n < 4; n++)\n$v[n] = $k + n;"),
    ),
    Datum(
        "unsigned ${v}_a, ${v}_b = $k, *$v = &${v}_a;",
        ("$see(*$v);", "$see(${v}_b);", "$see($v == &${v}_a);"),
        ("$v = &${v}_b;", "*$v = $k;", "${v}_a = $k;"),
    ),
    Datum(
        "_Atomic unsigned $v;",
        ("$see($v);", "$see(atomic_load_explicit(&$v, memory_order_relaxed));"),
        (
            "atomic_store_explicit(&$v, $k, memory_order_relaxed);",
            "$see(atomic_fetch_add(&$v, $k));",
            "$see(atomic_exchange(&$v, $k));",
            "{\nunsigned old = 0;\natomic_compare_exchange_strong(&$v, &old, $k);\n$see(old);\n}",
        ),
        discipline=FREE,
        mistakes=("*(unsigned *)&$v = $k;", "$see(*(unsigned *)&$v);"),
    ),
    Datum(
        "_Thread_local unsigned $v = $k;",
        ("$see($v);",),
        ("$v += $k;\n$see($v);",),
        "$v = 77;",
        FREE,
    ),
    Datum(
        "unsigned $v;\npthread_once_t ${v}_once = PTHREAD_ONCE_INIT;\n"
        "static void ${v}_fill(void) {\n$v = $k;\n}",
        ("pthread_once(&${v}_once, ${v}_fill);\n$see($v);",),
        ("pthread_once(&${v}_once, ${v}_fill);",),
        discipline=FREE,
        mistakes=("$see($v);", "pthread_once(&${v}_once, ${v}_fill);\n$v = $k;"),
    ),
    Datum(
        "unsigned $v;\nonce_flag ${v}_once = ONCE_FLAG_INIT;\n"
        "static void ${v}_fill(void) {\n$v = $k;\n}",
        ("call_once(&${v}_once, ${v}_fill);\n$see($v);",),
        ("call_once(&${v}_once, ${v}_fill);",),
        discipline=FREE,
        mistakes=("$see($v);",),
    ),
    Datum(
        "struct node *$v;",
        ("for (struct node *at = $v; at; at = at->next)\n$see(at->fixed + at->count);",),
        (
            "{\nstruct node *fresh = present(malloc(sizeof *fresh));\nfresh->fixed = $k;\n"
            "fresh->count = 0;\nfresh->next = $v;\n$v = fresh;\n}",
            "if ($v)\n$v->count += $k;",
        ),
        discipline=PUBLISHING,
        mistakes=("{\n$lock\nstruct node *top = $v;\n$unlock\nif (top)\ntop->count = $k;\n}",),
    ),
    Datum(
        "struct node *_Atomic $v;",
        ("{\nstruct node *top = $v;\nif (top)\n$see(top->fixed + top->count);\n}",),
        (
            "{\nstruct node *fresh = present(calloc(1, sizeof *fresh));\nfresh->fixed = $k;\n"
            "$v = fresh;\n}",
        ),
        discipline=FREE,
        mistakes=(
            "{\nstruct node *fresh = present(calloc(1, sizeof *fresh));\n$v = fresh;\n"
            "fresh->fixed = $k;\nbelow(2);\n$see(fresh->count);\n}",
            "{\nstruct node *top = $v;\nif (top)\ntop->count = $k;\n}",
        ),
    ),
]


@dataclass(frozen=True)
class Lock:
    take: str
    give: str
    attempt: str  # zero if it succeeds
    share: str = ""  # for reading


def _mutex(address: str) -> Lock:
    return Lock(
        f"pthread_mutex_lock({address});",
        f"pthread_mutex_unlock({address});",
        f"pthread_mutex_trylock({address})",
    )


BOX_LOCK = _mutex("&box->lock")
LOCKS = [
    _mutex("&mutex0"),
    _mutex("&mutexes[0]"),
    _mutex("&mutexes[1]"),
    _mutex("heap_mutex"),
    Lock("take(&mutex1);", "give(&mutex1);", "pthread_mutex_timedlock(&mutex1, &long_ago)"),
    Lock("pthread_spin_lock(&spin);", "pthread_spin_unlock(&spin);", "pthread_spin_trylock(&spin)"),
    Lock("mtx_lock(&mtx);", "mtx_unlock(&mtx);", "mtx_trylock(&mtx)"),
    Lock(
        "pthread_rwlock_wrlock(&rwlock);",
        "pthread_rwlock_unlock(&rwlock);",
        "pthread_rwlock_trywrlock(&rwlock)",
        "pthread_rwlock_rdlock(&rwlock);",
    ),
]
SETUP = """\
heap_mutex = present(malloc(sizeof *heap_mutex));
pthread_mutex_init(heap_mutex, 0);
pthread_spin_init(&spin, 0);
mtx_init(&mtx, mtx_plain);"""

GUARDS = [
    "$lock\n$use\n$unlock",
    "$lock\n$use\n$again\n$unlock",
    "if ($attempt == 0) {\n$use\n$unlock\n}",
    "$lock\n$use\n$unlock\nbelow(2);\n$lock\n$again\n$unlock",
]
WRONG_GUARDS = [
    "$use",
    "$lock\n$use\n$unlock\n$again",
    "$other_lock\n$use\n$other_unlock",
    "if ($attempt == 0) {\n$unlock\n} else {\n$use\n}",
    "{\nint failed = $attempt;\n$use\nif (!failed)\n$unlock\n}",
    "{\nint wanted = below(2);\nif (wanted)\n$lock\n$use\nif (wanted)\n$unlock\n}",
    "pthread_rwlock_rdlock(&rwlock);\n$use\npthread_rwlock_unlock(&rwlock);",
    "{\nint at = below(2);\ntake(&mutexes[at]);\n$use\ngive(&mutexes[at]);\n}",
]
WAITING_GUARD = (
    "$lock\n$use\npthread_cond_timedwait(&condition, &mutex0, &long_ago);\n$again\n$unlock"
)

# `$start` starts `$handle` on `$box`, `$join` joins it, and `$collect` reads the box.
FORKS = [
    "$type handle;\n$make\n$start\n$meanwhile\n$join\n$collect",
    "for (int round = 0; round < 2; round++) {\n$type handle;\n$make\n$start\n$meanwhile\n$join\n"
    "$collect\n}",
    "if (below(2)) {\n$type handle;\n$make\n$start\n$join\n$collect\n}",
    "$type handles[2];\n$make\nfor (int n = 0; n < 2; n++)\n$start_nth\n$meanwhile\n"
    "for (int n = 0; n < 2; n++)\n$join_nth\n$collect",
    "$type handles[3];\nint count = below(4);\n$make\nfor (int n = 0; n < count; n++)\n"
    "$start_nth\n$meanwhile\nfor (int n = 0; n < count; n++)\n$join_nth\n$collect",
]
# These leave threads running, or join them in ways that the analysis does not follow.
LOOSE_FORKS = [
    "$type handle;\n$make\n$start\n$detach\n$meanwhile\n$collect",
    "$type handle;\n$make\n$start\n$meanwhile\nif (below(2))\n$join\n$collect",
    "$type handle;\n$make\n$start\n$collect\n$meanwhile\n$join",
    "$type handles[3];\nint count = 1 + below(3);\n$make\nfor (int n = 0; n < count; n++)\n"
    "$start_nth\n$meanwhile\nfor (int n = below(2); n < count; n++)\n$join_nth\n$collect",
    "$type handles[3];\nint count = 1 + below(3);\n$make\nfor (int n = 0; n < count; n++)\n"
    "$start_nth\ncount -= below(2);\nfor (int n = 0; n < count; n++)\n$join_nth\n$collect",
    "$type handles[3];\nint count = 1 + below(3);\n$make\nfor (int n = 0; n < count; n++)\n"
    "$start_nth\nfor (int n = 0; n < count; n++) {\n$join_nth\nif (below(2))\nbreak;\n}\n$collect",
    "$type handle;\n$make\nfor (int n = 0; n < 2; n++)\n$start\n$join\n$collect",
    "for (int n = below(2); n < 3; n++) {\n$type handle;\n$make\n$start\n$detach\n}\n$meanwhile",
    "$type handle;\n$make\n$start\ntake(&mutex0);\nwhile (!${f}_done)\n"
    "pthread_cond_wait(&condition, &mutex0);\ngive(&mutex0);\n$collect",
]
SIGNAL = "take(&mutex0);\n${f}_done = 1;\npthread_cond_broadcast(&condition);\ngive(&mutex0);"

_FILL = "pthread_mutex_init(&child->lock, 0);\nchild->given = $k;"
HEAP_BOX = f"struct box *child = present(calloc(1, sizeof *child));\n{_FILL}"
STACK_BOX = f"struct box local = {{0}}, *child = &local;\n{_FILL}"
COLLECT = "$see(child->guarded);\n$see(child->result);"

# At the end of `main`, where no later block can take the freed one's place.
LATE_FREE = (
    "static void *peek(void *block) {\nbelow(2);\n"
    "return (void *)(long)*(volatile unsigned *)block;\n}",
    "{\npthread_t handle;\nvoid *block = present(calloc(1, 700));\n"
    "pthread_create(&handle, 0, peek, block);\nbelow(2);\nfree(block);\n"
    "pthread_join(handle, 0);\n}",
)
