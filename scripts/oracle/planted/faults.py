"""Code that goes wrong when `$x`, which lies between 0 and `$n`, is `$n`.

The notation is that of `carriers`. No access is more than an element out of bounds, since a
sanitizer sees only what lands in a red zone.
"""

from __future__ import annotations

_BOUNDS = [
    "$T a[$n] = {0}; escaped = a; a[$x] = 1;",
    "$T a[$n] = {0}; escaped = a; sink = a[$n - 1 - $x];",
    "static $T a$u[$n];@@ escaped = a$u; sink = a$u[$x]++;",
    "static const $T a$u[$n] = {$k};@@ sink = a$u[$x];",
    "int a[$n] = {0}; sink = get(a, $x);",
    "int a[$n]; escaped = a; fill(a, $x + 1, 0);",
    "short a[$n][3] = {{0}}; escaped = a; a[$x][any() & 1] = 1;",
    "struct pair a[$n] = {{0}}; escaped = a; a[$x].first = 1;",
    "struct { int size; char tail[]; } *p = allocate(4 + $n); escaped = p; p->tail[$x] = 1;",
    "$T *p = allocate($n * sizeof *p); escaped = p; p[$x] = 1; release(p);",
    "char *p = allocate($n + 1 - $x); escaped = p; p[1] = 1; free(p);",
    "int *p = realloc(allocate(200), $n * sizeof *p); escaped = p; if (p) put(p, $x, 1);",
    "$T a[$n + 1 - $x]; escaped = a; a[1] = 1;",
    "char *p = alloca($n); escaped = p; p[$x] = 1;",
    "$T a[$n], *p = a; escaped = a; for (int i = 0; i <= $x; i++) *p++ = i;",
    "$T a[$n]; escaped = a; for ($T *p = a + $n - 1; p != a + $n - 2 - $x; p--) *p = 1;",
    "int a[$n]; escaped = a; *(int *)((uintptr_t)a + 4 * $x) = 1;",
    "int a[$n], b[40]; escaped = a; put(choose(a, b, any() & 3), $x, 1);",
    "char s[$n]; escaped = s; memset(s, 0, $x + 1);",
    "char s[$n] = {0}, d[40]; escaped = d; memcpy(d, s, $x + 1);",
    "char s[40] = {0}, d[$n]; escaped = d; memset(s, 'a', $x); strcpy(d, s);",
    'char d[$n] = ""; escaped = d; for (int i = 0; i < $x; i++) strcat(d, "a");',
    "char s[$n] = {0}; memset(s, 'a', $x); sink = strlen(s);",
    'char d[$n]; escaped = d; sprintf(d, "%*s", $x, "");',
    'char d[$n]; escaped = d; strncpy(d, "a", $x + 1);',
    'char a[2] = "a"; escaped = $x == $n ? "constant" : a; *(char *)escaped = 1;',
]
_NULL = [
    "int v = 0, *p = $x < $n ? &v : 0; sink = get(p, 0);",
    "struct pair v, *p = 0; if ($x != $n) p = &v; escaped = p; p->second = 1;",
    "int v = 0, *a[$n + 1] = {0};\nfor (int i = 0; i < $n; i++) a[i] = &v;\nsink = *a[$x];",
    "struct node *l = 0;\nfor (int i = 0; i < $n; i++) l = cons(i, l);\n"
    "for (int i = 0; i < $x; i++) l = l->next;\nsink = l->value;",
    "int *p = malloc(sizeof *p); escaped = p; if (p || $x == $n) *p = 1;",
    "char s[] = \"abc\"; sink = *strchr(s, $x == $n ? 'z' : 'b');",
    "static int v$u, *p$u; HELPER void reset$u(int x) { if (x >= $n) p$u = 0; }"
    "@@ p$u = &v$u; if (p$u) { reset$u($x); sink = *p$u; }",
]
_ARITHMETIC = [
    "sink = 100 / ($n - $x);",
    "sink = divide(any() & 255, $x - $n);",
    "sink = 100u % (unsigned char)($x + 256 - $n);",
    "for (int i = 0; i <= $x; i++) sink = 100 % ($n - i);",
    "sink = INT_MAX - $n + 1 + $x;",
    "sink = add(INT_MIN + $n - 1, -$x);",
    "sink = $x * (INT_MAX / $n + ($n > 1)) + ($n == 1);",
    "long v = LONG_MAX - $n + 1; for (int i = 0; i < $x; i++) v++; sink = v >> 40;",
    "sink = divide(INT_MIN + $n - $x, -1);",
    "int v = INT_MIN + $n - $x; sink = -v;",
    "sink = 1u << (32 - $n + $x);",
    "sink = (long)any() >> (64 - $n + $x);",
    "sink = (unsigned)any() >> ($n - 1 - $x);",
]
_LIFETIME = [
    "int *p = new_int(1); if ($x == $n) release(p); sink = *p;",
    "int *p = new_int(1); escaped = p; if ($x >= $n) free(p); release(p);",
    "int *p = new_int(1), *q = new_int(2); release(choose(p, q, $x == $n)); put(p, 0, 3);",
    "int *a[$n + 1];\nfor (int i = 0; i <= $n; i++) a[i] = new_int(i);\n"
    "free(a[$x]); sink = *a[$n];",
    "int *old = new_int(0), *p = old;\n"
    "for (int i = 1; i <= $x; i++) { old = p; p = new_int(i); if (i == $n) free(old); }\n"
    "sink = *old;",
    "int *p = new_int(1); if ($x == $n) escaped = realloc(p, 400); sink = *p;",
    "struct node *l = cons(1, cons(2, 0)), *n = l->next; if ($x == $n) free_list(l); "
    "sink = n->value;",
    "int v, *p = choose(&v, new_int(1), $x == $n); escaped = p; release(p);",
    "char *p = allocate(8); escaped = p; free(p + ($x == $n));",
    "HELPER int *leak$u(int x) { int own = x; return choose(&own, &shared, x == $n); }"
    "@@ sink = *leak$u($x);",
    "static int *kept$u; HELPER void dive$u(int n) { int own = n; if (n == $n) kept$u = &own;\n"
    "if (n) dive$u(n - 1); }@@ kept$u = &shared; dive$u($x); sink = *kept$u;",
    "static int *kept$u; HELPER void visit$u(int use) { int own = 1;\n"
    "if (use) sink = *kept$u; kept$u = &own; }@@ visit$u(0); visit$u($x == $n);",
]
_ASSERTIONS = [
    "assert($x < $n);",
    "assert($x != $n || any() > 5);",
    "HELPER void require$u(int holds) { assert(holds); }@@ require$u(1); require$u($x - $n);",
    "switch ($x) { case $n: assert(0); default: sink = 1; }",
]
_UNINITIALISED = [
    "int v; if ($x < $n) v = 1; if (v) sink = 1;",
    "int v; if ($x != $n) put(&v, 0, 1); if (same(v)) sink = 1;",
    "$T a[$n + 1];\nfor (int i = 0; i < $n; i++) a[i] = i;\nif (a[$x]) sink = 1;",
    "$T a[$n + 1];\nfor (int i = $n; i >= $x / $n; i--) a[i] = i;\nif (a[0]) sink = 1;",
    "$T a[$n + 20];\nfor (int i = 0; i < $n + 20; i++) if (i != $x) a[i] = i;\n"
    "if (a[$n]) sink = 1;",
    "$T a[$n + 20];\nfor (int i = $n + 19; i >= 0; i--) { if (i == $x) break; a[i] = i; }\n"
    "if (a[$n]) sink = 1;",
    "$T a[64];\nfor (int i = 0; i < 64; i += 2) a[i] = i;\nif (a[2 * $x + $x / $n]) sink = 1;",
    "$T a[20][$n + 1];\nfor (int i = 0; i < 20; i++) for (int j = 0; j < $n; j++) a[i][j] = j;\n"
    "if (a[any() & 15][$x]) sink = 1;",
    "$T a[60], *p = a;\nwhile (p < a + 20 + $n - $x) *p++ = 1;\nif (a[20]) sink = 1;",
    "int *p = allocate(4 * ($n + 1)); fill(p, $n, 1); if (get(p, $x)) sink = 1; free(p);",
    "int *p = calloc($n, 4); if (p && (p = realloc(p, 4 * $n + 4)) && p[$x]) sink = 1;",
    "int a[40], b[2]; b[1] = 1; if ($x < $n) b[0] = 1;\n"
    "for (int i = 0; i < 40; i++) { a[i] = i; memcpy(a, b, sizeof b); }\nif (a[0]) sink = 1;",
    "char a[301];\nfor (int i = $x < $n ? 200 : 300; i > 0; i = (unsigned char)(i - 1)) a[i] = 1;\n"
    "if (a[100]) sink = 1;",
    "char s[$n + 1]; memset(s, 1, $n); if (s[$x]) sink = 1;",
    "struct pair a, b; a.tag = 1; if ($x < $n) a.first = 2; b = a; if (b.first) sink = 1;",
    "struct { unsigned a : 3, b : 3; } s; s.a = 1; if ($x < $n) s.b = 2; if (s.b) sink = 1;",
    "union { int i; char c; } v; if ($x < $n) v.i = 0; v.c = 0; if (v.i) sink = 1;",
    "int *p = 0;\nfor (int i = 0; i <= $x; i++) { p = allocate(4); if (i < $n) *p = 1; }\n"
    "if (*p) sink = 1;",
]

FAMILIES = [_BOUNDS, _BOUNDS, _NULL, _ARITHMETIC, _LIFETIME, _ASSERTIONS]
FAMILIES_WITH_UNINITIALISED = [*FAMILIES, _UNINITIALISED]
