"""The statements of related programs.

$a and $b are places of type $T, and $c is one of any type. $p and $q point to places of type $T.
$k is small, and `size` is an input from 1 to 8.
"""

CHANGES = [
    "$a = $c + $k;",
    "$a = $b - $k;",
    "$c = $a;",
    "$a = $b + size;",
    "$a += $k; $c += $k;",
    "$a++; $b--;",
    "$a = $b - $c + $a;",
    "$c = 2 * (uint64_t)$a - $b;",
    "$a = (uint64_t)$b << 1 | 1;",
    "$a = $b / $k;",
    "$a = $b >> $k;",
    "$a = $b % size;",
    "$a = $b & $c;",
    "$a = ($U)$b;",
    "$a = $b < $c ? $b : $c;",
    "$a = any() & 1 ? $b : $c + 1;",
    "{ $T t = $a; $a = $b; $b = t; }",
    "{ $T old = $a++; gap(old, $a); $c = old; }",
    "if ($a $op $c) $a++;",
    "if ($a $op $b + $k) return;",
    "if (($U)$a $op ($U)$b) $c = $a;",
    "switch (($U)((uint64_t)$a - $b)) { case 0: $a++; break; case $k: $c = $b; }",
    # Through memory.
    "*$p = $c;",
    "{ $T old = *$p; *$q = $c + 1; gap(old, *$p); $a = old; }",
    "{ $T *r = any() & 1 ? $p : $q; ++*r; }",
    "((char *)$p)[below(sizeof($T))] ^= 1;",
    "((char *)$p)[sizeof($T) - 1] = $k;",
    "memmove($p, $q, sizeof($T));",
    "memset($p, $k, below(sizeof($T) + 1));",
    "escaped = $p; *$p = $a; ++*($T *)escaped;",
    "__atomic_fetch_add($p, $k, __ATOMIC_RELAXED);",
    "row[below(2)] = $c;",
    "{ struct fields copy = record; record.first = $c; if (any() & 1) record = copy; }",
    "{ $T *old = heap; heap = new_$T(*old + $k); gap(*old, *heap); if (any() & 1) free(old); }",
    # Through calls.
    "$a = same_$T($c);",
    "$a = next_$T($b);",
    "$a = least_$T($b, $c);",
    "if (less_$T($a, $c)) $a++;",
    "$c = get_$T($p);",
    "set_$T($p, $c);",
    "up_$T($p);",
    "perhaps_$T($p);",
    "$c = take_$T($p);",
    "both_$T($p, $q);",
    "swap_$T($p, $q);",
    "if (catch_up_$T($p, $a)) $c++;",
    "steps_$T[below($k + 1)]($p);",
    "deep_$T($p, below(3));",
    "$a = turn_$T($a, $b, below(3));",
    "jump_$T($p);",
    "{ int x = status(); $a = $b + x; int y = status(); gap($a, $b); if (x ^ y) $c = $a; }",
    "{ void *x = malloc(1); $T t = $b + !x; void *y = malloc(1); $a = t;"
    " if (!x ^ !y) gap($a, $b); escaped = x; escaped = y; }",
]

# Each runs $body a few times.
COMPOUNDS = [
    "if (any() & 1) { $body }",
    "if ($a $op $c) { $body } else { $b++; }",
    "for (int i = 0; i < size; i++) { $body }",
    "for ($U i = size; i > 0; i--, $a++) { $body gap($a, i); }",
    "for (int i = 0, j = size; i < j; i++, j--) { $body gap(j, i); }",
    "for (int i = 0; i <= size; i += $k, $a += $k, $c++) { $body }",
    "for (int i = 0; i < $k; i++) { $body }",
    "while (any() & 3) { $a++; $body $c++; }",
    "for (int i = 0; $a $op $b && i < 9; i++, $a++) { $body }",
    "do { $c--; if (any() & 1) continue; $body $a--; } while (any() & 1);",
]

OBSERVATIONS = [
    "gap($a, $b);",
    "gap($a, $c);",
    "gap($c, origin);",
    "gap(*$p, origin);",
    "gap($a - (uint64_t)size, $c);",
    "if ($a $op $c) gap($a, $c);",
    "if ($a $op $b) sink = 1; else sink = 2;",
]

# Each makes `block`, with `size` elements of type $E.
BLOCKS = [
    "$E *block = malloc(size * sizeof($E)); if (!block) return;",
    "$E *block = calloc(size, sizeof($E)); if (!block) return;",
    "$E *block = allocate(size * sizeof($E));",
    "$E *block = allocate_array(size, sizeof($E));",
    "$E *block = try_allocate(size * sizeof($E)); if (!block) return;",
    "$E block[size];",
    "$E *block = allocate(sizeof($E)); block = grow(block, size * sizeof($E));",
    "$E *block = allocate((size + (any() & 1)) * sizeof($E));",
    "$E *block = 0; if (any() & 3) block = allocate(size * sizeof($E));"
    " gap(size, $c); if (!block) return;",
    "$E *block = allocate(size * sizeof($E));"
    " while (size < 9 && any() & 1) block = grow(block, ++size * sizeof($E));",
    "$E *block = 0; for (int i = 0; i < 2; i++) {"
    " $E *fresh = allocate((size + 1 - i) * sizeof($E)); if (!block || any() & 1) block = fresh; }",
]

# Each goes just beyond the block if $over is 1.
USES = [
    "block[size - 1 + $over] = 1;",
    "for ($U i = 0; i < size + $over; i++) block[i] = 1;",
    "for (int i = size; i > -$over; i--) block[i - 1] = 1;",
    "for (int i = 0, j = size - 1 + $over; i < size; i++, j--) block[j] = i;",
    "for (int i = 0; i + 1 < size + $over; i += 2) block[i + 1] = 1;",
    "for ($E *r = block; r < block + size + $over; r++) { *r = 1; gap(r - block, size); }",
    "{ $E *r = block; for (int left = size + $over; left; left--) *r++ = 1; }",
    "{ int used = 0; for (int i = 0; i < size + $over; i++) if (any() & 3) block[used++] = 1; }",
    "memset(block, 0, (size + $over) * sizeof($E));",
    "memset(block + 1, 0, (size - 1 + $over) * sizeof($E));",
    "fill_$E(block, size + $over);",
    "span_$E(block, block + size + $over);",
    "block[below(size + $over)] = 1;",
    "block[(size + $over) / 2 * 2 - (size + $over > 1)] = 1;",
    "{ uint64_t at = (uint64_t)$a - $b; if (at < size + $over) block[at] = 1; }",
    "for ($a = 0; $a < size + $over; up_$T(&row[0]), $a++) block[$a] = 1;",
    "*$p = 0; while (catch_up_$T($p, size + $over)) block[*$p - 1] = 1;",
    "sink = 100 / (size - (int)below(size + $over));",
    "{ int i = 0; while (i < size + $over) i++; assert(i == size); }",
]
