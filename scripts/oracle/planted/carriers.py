"""Code that carries a number from `$x` to `$y` through some feature of C.

`$x` lies between 0 and `LARGEST`. `$k` is a small positive constant, `$T` an integer type, and
`$u` makes a global name unique. Text before `@@` goes to file scope.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable

LARGEST = 20

Effect = Callable[[int, int], Iterable[int]]  # from x and k to the values of y

_COPIES = [
    # Locals, aggregates and globals
    "$y = same($x);",
    "int a[4] = {0}; put(a, $k % 4, $x); $y = get(a, $k % 4);",
    "$T a[3][5]; int i = any() & 1, j = any() & 3; a[i][j] = $x; $y = a[i][j];",
    "struct pair a = {1, $x, 2}, b = a; $y = b.first;",
    "struct pair a[3] = {{0}}; int i = any() & 1; a[i].second = $x; a[2] = a[i]; $y = a[2].second;",
    "HELPER struct pair make$u(int x) { struct pair p = {0, 0, x}; return p; }"
    "@@ $y = make$u($x).second;",
    "struct big$u { long a[5]; }; HELPER int last$u(struct big$u b) { return b.a[4]++; }"
    "@@ struct big$u b = {{1, 2, 3, 4, $x}}; last$u(b); $y = last$u(b);",
    "union { int i; unsigned char b[4]; } v; v.i = $x << 8 | 77; $y = v.b[1];",
    "union { long l; short s[4]; } v = {-1}; v.s[2] = $x; $y = v.l >> 32 & 0xffff;",
    "union { float f; unsigned i; } v, w; v.f = $x; w.i = v.i; $y = w.f;",
    "struct { unsigned a : 3, b : 6; int c : 7; } s; s.b = $x; s.c = -(int)s.b; $y = -s.c;",
    "struct __attribute__((packed)) { char c; int i; } s = {1, $x}; s.c = -1; $y = s.i;",
    "set_shared($x); $y = shared;",
    "shared = 99; if (shared == 99) { set_shared($x); $y = shared; }",
    "int i = any() & 3; cells[i] = 99; put(cells, i, $x); $y = cells[i];",
    "int a = 99, b = $x; swap(&a, &b); $y = a;",
    "int a = 0, b = 0, *p = choose(&a, &b, any() & 1); *p = $x; $y = a + b;",
    "int a = 0, *p = &a, **q = &p, b = 99; *q = &b; *p = $x; $y = a + b;",
    "static int kept; int *p = &kept; *p = $x; $y = kept;",
    "volatile $T v = $x; $y = v;",
    "int a[$x + 1]; fill(a, $x + 1, $x); $y = a[$x];",
    "int v = 0; __atomic_fetch_add(&v, $x, __ATOMIC_SEQ_CST); $y = v;",
    # The heap
    "int *p = new_int($x), *q = new_int(99); $y = *p; release(p); release(q);",
    "int *p[3];\nfor (int i = 0; i < 3; i++) p[i] = new_int(i ? 0 : $x);\n"
    "*p[1] = 1; *p[2] = 2; $y = *p[0];\nfor (int i = 0; i < 3; i++) free(p[i]);",
    "push($x); push(99); pop(); $y = pop();",
    "struct node *l = 0;\nfor (int i = 0; i < $x; i++) l = cons(i, l);\n"
    "for (struct node *n = l; n; n = n->next) $y++;\nfree_list(l);",
    "struct node *l = cons(1, cons(2, cons($x, 0))), *r = 0;\n"
    "while (l) { struct node *n = l->next; l->next = r; r = l; l = n; }\n"
    "$y = r->value; free_list(r);",
    "int *p = new_int($x), *q = realloc(p, 8 * $k); $y = q ? *q : *p; free(q ? q : p);",
    "struct vector v = {0};\nfor (int i = 0; i <= $x; i++) append(&v, i);\n"
    "$y = v.items[v.size - 1]; free(v.items);",
    "$T *p = calloc($k + 1, sizeof *p); if (!p) exit(0); p[0] = $x; $y = p[0] + p[$k]; free(p);",
    # Pointers as data
    "int v[2] = {99, 99}; uintptr_t a = (uintptr_t)v + sizeof(int); *(int *)a = $x; $y = v[1];",
    "int v = 99; uintptr_t a = (uintptr_t)&v | 1; *(int *)(a & ~(uintptr_t)1) = $x; $y = v;",
    "int v = 99; volatile uintptr_t a = (uintptr_t)&v ^ 0x55; *(int *)(a ^ 0x55) = $x; $y = v;",
    "int v = 99, *p = &v, *q = 0;\n"
    "for (unsigned i = 0; i < sizeof p; i++) ((char *)&q)[i] = ((char *)&p)[i];\n*q = $x; $y = v;",
    "$T a[21], *p = a + $x; $y = p - a;",
    # The C library
    "char s[24]; memset(s, 'a', sizeof s); s[$x] = 0; $y = strlen(s);",
    'char s[24] = "";\nfor (int i = 0; i < $x; i++) strcat(s, "a");\n$y = strlen(s);',
    'char s[24]; strcpy(s, &"aaaaaaaaaaaaaaaaaaaa"[20 - $x]); $y = strlen(s);',
    'char s[24] = {0}; strncpy(s, "abcdefghijklmnopqrstuvw", $x); $y = strnlen(s, 22);',
    "char s[] = \"aaaaaaaaaaaaaaaaaaaaaa\"; s[$x] = 'b'; $y = strchr(s, 'b') - s;",
    "char s[24] = {0}; s[$x] = 7; $y = (char *)memchr(s, 7, 24) - s;",
    "char s[24] = {0}; memset(s, 'x', $x); char *d = strdup(s); $y = strspn(d, \"x\"); free(d);",
    'char s[16]; sprintf(s, "%d", $x); $y = atoi(s);',
    'char s[16]; snprintf(s, sizeof s, "%x", $x); sscanf(s, "%x", &$y);',
    'char s[4]; $y = snprintf(s, sizeof s, "%*s", $x, "");',
    "int a[4] = {$x, 99, 98, 97}; memmove(a + 1, a, 4 * (1 + (any() & 1))); $y = a[1];",
    "int a[2]; memset(a, $x, sizeof a); $y = a[1] >> 16 & 255;",
    "int a[4] = {70, 50, $x, 60}; qsort(a, 4, sizeof *a, by_value); $y = a[0];",
    "static int seen$u; HELPER int order$u(const void *a, const void *b) {\n"
    "seen$u = larger(*(const int *)a, *(const int *)b); return by_value(a, b); }"
    "@@ int a[2] = {$x, 0}; seen$u = 0; qsort(a, 2, sizeof *a, order$u); $y = seen$u;",
    "$y = tolower('A' + $x) - 'a';",
    "$y = abs(-$x);",
    # Loops and jumps
    "for ($T i = 0; i < $x; i++) $y++;",
    "int i = $x; while (i--) $y++;",
    "int i = 0; do $y = i++; while (i <= $x);",
    "for (;; $y++) if ($y == $x) break;",
    "for (int i = 0; i < 40; i++) { if (i > $x) continue; $y = i; }",
    "for ($y = 30; $y != $x; $y--) sink = $y;",
    "for (int i = 0; i <= $x; i++) for (int j = i; j <= $x; j += $k) $y = larger(i, j);",
    "$T a[22], *p = a; while (p < a + $x) *p++ = 1; while (p != a) $y += *--p;",
    "int a = $x, b = 99;\nfor (int i = 0; i < 2 * $k; i++) { int t = a; a = b; b = t; }\n$y = a;",
    "again$u: if ($y < $x) { $y++; goto again$u; }",
    "int i = 0; if (any() & 1) goto test$u;\ntop$u: $y = i;\ntest$u: if (i++ < $x) goto top$u;",
    "int n = $x / 3;\n"
    "switch ($x % 3) { do { $y++; case 2: $y++; case 1: $y++; case 0:; } while (n-- > 0); }",
    "switch ($x) { case 0: break; case 2: $y++; case 1: $y++; break; case 3 ... 5: $y = $x; break;"
    " default: $y = $x; }",
    "static void *const to[] = {&&even$u, &&odd$u}; goto *to[$x & 1];\n"
    "odd$u: $y = 1;\neven$u: $y += $x & ~1;",
    "static jmp_buf back$u; HELPER void leave$u(int x) { shared = x; longjmp(back$u, 1); }\n"
    "static int catch$u(int x) { shared = 99; if (!setjmp(back$u)) leave$u(x); return shared; }"
    "@@ $y = catch$u($x);",
    "static int retry$u(int x) { jmp_buf b; volatile int n = 0; setjmp(b);\n"
    "if (n < x) { n++; longjmp(b, n); } return n; }@@ $y = retry$u($x);",
    # Calls
    "HELPER int depth$u(int n) { return n ? 1 + depth$u(n - 1) : 0; }@@ $y = depth$u($x);",
    "static int odd$u(int, int);\n"
    "HELPER int even$u(int n, int s) { return n ? odd$u(n - 1, s + 1) : s; }\n"
    "static int odd$u(int n, int s) { return n ? even$u(n - 1, s) + 1 : s; }"
    "@@ $y = even$u($x, 0);",
    "HELPER void up$u(int n, int *out) { int own = 0;\n"
    "if (n) { up$u(n - 1, &own); own++; } *out = own; }@@ up$u($x, &$y);",
    "HELPER void tick$u(int n) { if (n) { tick$u(n - 1); shared++; } }"
    "@@ shared = 0; tick$u($x); $y = shared;",
    "HELPER int keep$u(int n, int x) { int own[1] = {x}; escaped = own;\n"
    "if (n) keep$u(n - 1, 99); return own[0]; }@@ $y = keep$u($k, $x);",
    "$y = apply(same, $x);",
    "int i = any() & 1; $y = nth(i + 1, 99, $x, $x, 98);",
    "void store$u(int x, ...) { va_list l, m; va_start(l, x); va_copy(m, l);\n"
    "va_arg(m, double); *va_arg(m, int *) = x; va_end(m); va_end(l); }"
    "@@ store$u($x, 1.5, &$y);",
    "HELPER int find$u(int x, int *out) { if (x < $k) return -1; *out = x; return 0; }"
    "@@ if (find$u($x, &$y) < 0) $y = $x;",
    "double d = $x / 4.0; $y = d < 0.3 ? $x : d * 4;",
]

CARRIERS: list[tuple[str, Effect]] = [
    *((text, lambda x, k: [x]) for text in _COPIES),
    ("$y = add($x, $k);", lambda x, k: [x + k]),
    ("$y = $x * $k;", lambda x, k: [x * k]),
    ("$y = ($x - 9) / $k + 9;", lambda x, k: [int((x - 9) / k) + 9]),
    ("$y = ($x - 9) % $k + $k;", lambda x, k: [x - 9 - int((x - 9) / k) * k + k]),
    ("$y = ($x - 9 >> 1) + 5;", lambda x, k: [(x - 9 >> 1) + 5]),
    ("$y = $x ^ $k;", lambda x, k: [x ^ k]),
    ("$y = $x | $k;", lambda x, k: [x | k]),
    ("$y = $x & ~$k;", lambda x, k: [x & ~k]),
    ("$y = (unsigned char)($x + 254);", lambda x, k: [(x + 254) % 256]),
    ("$y = (signed char)($x + 126) < 0 ? $k : $x;", lambda x, k: [k if x > 1 else x]),
    ("$y = $x - 2u < $k ? $x + 3 : 0;", lambda x, k: [x + 3 if 2 <= x < k + 2 else 0]),
    ("$y = __builtin_popcount($x);", lambda x, k: [x.bit_count()]),
    ("while ($y < $x) $y += $k;", lambda x, k: [-(-x // k) * k]),
    ("$y = $x; for (int i = 0; i < $k && any() & 1; i++) $y++;", lambda x, k: range(x, x + k + 1)),
    ("int a[2] = {$x, $x}; a[any() & 1] += $k; $y = a[0];", lambda x, k: [x, x + k]),
    (
        "int a = $x, b = 0, *p = &a, *q = any() & 1 ? &a : &b;\n"
        "if (*p == $x) { *q += $k; $y = *p; }",
        lambda x, k: [x, x + k],
    ),
    (
        "HELPER int more$u(int x) { return x + $k; } static int (*table$u[])(int) = {same, more$u};"
        "@@ $y = apply(table$u[any() & 1], $x);",
        lambda x, k: [x, x + k],
    ),
    (
        "static const $T table$u[] = {3, 0, 9, 1, 12};@@ $y = table$u[$x % 5];",
        lambda x, k: [(3, 0, 9, 1, 12)[x % 5]],
    ),
]
