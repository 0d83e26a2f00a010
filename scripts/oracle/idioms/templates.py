"""The statements of each kind. `$over` is mostly 0, and plants a fault where it is 1."""

from typing import NamedTuple


class Kind(NamedTuple):
    starts: list[str]
    changes: list[str]
    observations: list[str]


_CURSOR = "char *p = s, *alias = any() & 1 ? s : word(2); size_t n = 0;"
STRINGS = Kind(
    [
        f"char *s = word(below(6)); {_CURSOR}",
        f"char *s = checked(strdup(word(below(6)))); {_CURSOR}",
        "char own[6] = {0}, *s = own; "
        f"for (unsigned i = below(6); i--;) own[i] = letter(); {_CURSOR}",
        "char *pool[20]; int words = 2 + below(18); "
        "for (int i = 0; i < words; i++) pool[i] = word(below(5)); "
        "char *s = pool[0], *p = s, *alias = pool[below(2)]; size_t n = 0;",
        'static const char *const texts[] = {"", "ab", "cabd"}; '
        f"char *s = checked(strdup(texts[below(3)])); {_CURSOR}",
    ],
    [
        "while (*p) p++;",
        "while (*p != '\\0' && *p != 'b') p++;",
        "while (islower((unsigned char)*p) && !seldom()) p++;",
        "if (*p) p += 1 + $over;",
        "if (p[0] && p[1]) p += 2;",
        "switch (*p) { case 0: p += $over; break; case 'a': break; default: p++; }",
        "{ int c = *p; if (c != 'a' && c != 0) p++; }",
        "{ char *q = alias; while (*q && *q == *p) p++, q++; }",
        "p = s;",
        "p = skip(p, 'a');",
        "{ char *q = strchr(p, 'b'); if (q) p = q + 1 + $over; }",
        '{ char *q = strstr(p, "ab"); if (q) p = q + 2 + $over; }',
        "{ char *q = strrchr(p, below(2) * 'c'); if (q) p = q + $over; }",
        'p += strcspn(p, "c");',
        "p += strlen(p);",
        "n = strlen(p);",
        "n = strnlen(s, below(4));",
        "n = measure(s);",
        "for (n = 0; s[n]; n++) {}",
        "*p = 0;",
        "if (*p) *p++ = 0;",
        "if (*p) *p = letter();",
        "if (*p) *p = (char)below(2);",
        "if ($over || *p) *p = 'x';",
        "if (n && n <= strlen(s)) s[n - 1] = 0;",
        "poke(alias, (char)below(2));",
        "alias[strlen(alias) / 2] = $over;",
        "memset(p, 'd', strlen(p) + $over);",
        'if (strlen(p) >= 2 - $over) strcpy(p, "dd");',
        "{ char *d = checked(calloc(strlen(p) + 1 - $over, 1)); p = s = strcpy(d, p); }",
        "{ char *d = checked(calloc(measure(p) + 1 - $over, 1)); copy(d, p); p = s = d; }",
        "{ n = strlen(p); char *d = allocate(n + 1); memset(d, 'e', n + 1); "
        "p = s = memcpy(d, p, n + 1 - $over); }",
        "{ char *d = checked(calloc(strlen(s) + strlen(alias) + 1 - $over, 1)); "
        "strcpy(d, s); p = s = strcat(d, alias); }",
        "{ char *d = checked(calloc(strlen(p) + 3 - $over, 1)); "
        'sprintf(d, "<%s>", p); p = s = d; }',
        "{ char small[4] = {0}; if (strlen(p) < 4 + $over) sink = strlen(strcpy(small, p)); }",
    ],
    [
        "gap(strlen(s), n);",
        "gap(strlen(s), p - s);",
        "gap(strlen(p), strlen(alias));",
        "gap(strlen(s) - strlen(p), p - s);",
        "sink = *p;",
        "if (*p) sink = p[1];",
        "if (n <= strlen(s)) sink = s[n + $over];",
    ],
)

_LIST = "struct node *head = 0, *tail = 0, *kept = 0; int count = below(6);"
LINKED = Kind(
    [
        f"{_LIST} while (count--) {{ head = node(head); if (seldom()) kept = head; }}",
        f"{_LIST} while (count--) {{ struct node *n = node(0); "
        "if (tail) tail->next = n; else head = n; tail = n; }",
        f"{_LIST} while (count--) {{ struct node *n = node(head); "
        "if (head) head->other = n; else tail = n; head = n; }",
        f"{_LIST} while (count--) {{ struct node *n = node(head); "
        "if (tail && seldom()) tail->next = n; else head = n; if (!tail) tail = n; }",
        f"{_LIST} for (int i = 0; i < 20; i++) {{ head = node(head); if (i == 3) kept = head; }}",
    ],
    [
        "while (head) { struct node *next = head->next; free(head); head = next; }",
        "while (head && !seldom()) { struct node *n = head; head = n->next; release(n); }",
        "while (head && any() & 1) pop(&head);",
        "if (head) pop(&head);",
        "if (head && head->next) { struct node *n = head->next; "
        "if (!$over) head->next = n->next; free(n); }",
        "clear(head); if (!$over) head = 0;",
        "clear_from_end(head); if (!$over) head = 0;",
        "while (tail && !seldom()) { struct node *n = tail; tail = n->other; free(n); }",
        "kept = head;",
        "if (head) kept = head->next;",
        "if (kept && seldom()) { free(kept); if (!$over) kept = 0; }",
        "if (head && $over) head->next = kept;",
        "if (kept && $over) kept->next = head;",
        "if (head && $over) { struct node copied = *head; copied.next = head; *head = copied; }",
        "{ struct node *done = 0; for (int i = 0; head && i < 30; i++) { "
        "struct node *n = head; head = n->next; n->next = done; done = n; } head = done; }",
        "if (head) head->value = 2;",
        "head = node(head);",
    ],
    [
        "if (head) sink = head->value;",
        "if (head && head->next) sink = head->next->value;",
        "if (kept && seldom()) sink = kept->value;",
        "if (tail && seldom()) sink = tail->value;",
        "{ int i = 0; for (struct node *n = head; n && i < 30; n = n->next) sink = i++; }",
    ],
)

_COUNTS = "int n = 0, rows_n = 0; struct row *rows = allocate(room * sizeof *rows);"
_PLACES = "int **places = checked(calloc(room, sizeof *places)), places_n = 0;"
FILLED = Kind(
    [
        f"int room = 24, own[24], *a = own; {_COUNTS} {_PLACES}",
        f"int room = 1 + below(7), *a = allocate(room * sizeof *a); {_COUNTS} {_PLACES}",
        f"int room = 1 + below(7), own[room], *a = own; {_COUNTS} {_PLACES}",
    ],
    [
        "while (n < room && !seldom()) a[n++] = 1;",
        "while (n < room && any() & 1) push(a, &n);",
        "for (; n < room && !seldom(); n++) if (!$over || any() & 1) a[n] = 1;",
        "{ int *p = a + n; while (p < a + room && !seldom()) *p++ = 1; n = p - a; }",
        "while (n + 2 <= room && !seldom()) a[n] = 1, a[n + !$over] = 2, n += 2;",
        "n = fill(a, room);",
        "n = below(room + 1); memset(a, 0, $over ? n : n * sizeof *a);",
        "if (n < room) set(&a[n], 4), n++;",
        "if (n < room) n += $over;",
        "if (n) n--;",
        "if ($over) spoil(&a[below(room)]);",
        "if (n < room) spoil(&a[n - ($over && n)]);",
        "{ int *b = allocate(room * sizeof *b); "
        "memcpy(b, a, (n - ($over && n)) * sizeof *b); a = b; }",
        "{ int *b = allocate(room * sizeof *b); for (int i = 0; i < n; i++) b[i] = a[i]; "
        "if (n) b = checked(realloc(b, (room - $over * (room - 1)) * sizeof *b)); "
        "a = checked(realloc(b, (room + 1) * sizeof *b)); }",
        "for (; rows_n < room && !seldom(); rows_n++) { rows[rows_n].key = 1; "
        "if (!$over) rows[rows_n].tag = 2; rows[rows_n].place = &target; }",
        "if (rows_n && $over) rows[below(rows_n)].place = 0;",
        "while (places_n < room && !seldom()) "
        "places[places_n++] = $over && seldom() ? 0 : &target;",
        "if (places_n) places[places_n -= !$over, places_n - $over] = 0;",
        "if ($over) memset(places, 0, sizeof *places);",
    ],
    [
        "for (int i = 0; i < n; i++) if (a[i] > 9) sink = 1;",
        "if (n && a[n - 1] > 9) sink = 1;",
        "if (n < room && $over && a[n] > 9) sink = 1;",
        "for (int i = 0; i < rows_n; i++) "
        "if (rows[i].key + rows[i].tag > *rows[i].place) sink = 1;",
        "for (int i = 0; i < places_n; i++) sink = *places[i];",
        "gap(room, n);",
        "{ int h = 1 + below(4), w = 1 + below(4); char *m = checked(calloc(h * w, 1)); "
        "for (int y = 0; y < h; y++) for (int x = 0; x < w; x++) m[y * ($over ? h : w) + x] = 1; }",
    ],
)

CORRELATED = Kind(
    [
        f"int x = {origin}, flag = x > 2, late, *p = 0, d = 0, table[4] = {{0}}; "
        "if (flag) late = 1, p = &target, d = 3;"
        for origin in ("below(8)", "any()", "(int)below(8) - 3")
    ],
    [
        "if (seldom() && $over) flag = !flag;",
        "if (x & 4) d = 2; else d = 0; flag = x & 4 && p;",
        "if (!flag && any() & 1) flag = 1, late = 2, p = table, d = -1;",
        "if (any() & 1) { p = 0; if (!$over) flag = 0; }",
        "{ int *q = allocate(sizeof *q); *q = 1; if (flag) p = q; else free(q); }",
        "x = any();",
        "prepare(x); if ($over && seldom()) mode = 1;",
        "if (produce(x, &late) == 0 || ($over && seldom())) flag = 1, p = table, d = 1;",
        "for (int i = 0; i < 40 + $over; i++) d = i == 40 ? 0 : d;",
        "for (unsigned i = below(5); i--;) flag = flag && d;",
        "d += steps(3) - 6;",
    ],
    [
        "if (flag) sink = *p;",
        "if (flag) sink = 100 / d;",
        "if (flag && late > 9) sink = 1;",
        "if (mode) sink = *shared;",
        "if (is_set(p) || $over) sink = *p;",
        "if (is_small(x)) sink = table[x + $over];",
        "if (has_bit(x)) sink = table[(unsigned)x >> (29 - $over)];",
        "if (x >= 0 && x < 4 && x % 2 != 1 - $over) sink = table[x + 1];",
        "if (x >= 0 && x / 2 < 2 + $over) sink = table[x];",
        "if (isdigit(x & 63) && (x & 63) < '4' + $over) sink = table[(x & 63) - '0'];",
        "gap(flag, d);",
    ],
)

KINDS = {"strings": STRINGS, "linked": LINKED, "filled": FILLED, "correlated": CORRELATED}
