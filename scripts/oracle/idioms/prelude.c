/* Helpers that measure, link, fill and test. Each takes a few inputs at most. */
#include <ctype.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

int __VERIFIER_nondet_int(void);
#define any() __VERIFIER_nondet_int()
#define below(n) ((unsigned)any() % (n))
#define seldom() (below(8) == 7)
#define gap(a, b) (sink = (uint64_t)(a) - (uint64_t)(b))
#define allocate(size) checked(malloc(size))

static volatile uint64_t sink;
HELPER void *checked(void *p) { if (!p) exit(0); return p; }

HELPER char letter(void) { return (char)('a' + below(4)); }
HELPER char *word(size_t length) {
  char *s = checked(calloc(length + 1, 1));
  for (size_t i = 0; i < length; i++) s[i] = letter();
  s[length] = 0;
  return s;
}
HELPER size_t measure(const char *s) { size_t n = 0; while (s[n]) n++; return n; }
HELPER char *skip(char *s, char c) { while (*s == c) s++; return s; }
HELPER void poke(char *s, char c) { if (*s) *s = c; }
HELPER void copy(char *to, const char *from) { while ((*to++ = *from++)) {} }

struct node { int value; struct node *next, *other; };
HELPER struct node *node(struct node *next) {
  struct node *n = allocate(sizeof *n);
  n->value = 1, n->next = next, n->other = 0;
  return n;
}
HELPER void pop(struct node **top) { struct node *n = *top; *top = n->next; free(n); }
HELPER void release(struct node *n) { free(n); }
HELPER void clear(struct node *n) { while (n) { struct node *next = n->next; free(n); n = next; } }
HELPER void clear_from_end(struct node *n) { if (n) clear_from_end(n->next), free(n); }

struct row { int key; char tag; int *place; };
static int target = 5;
HELPER void push(int *a, int *n) { a[(*n)++] = 3; }
HELPER void set(int *p, int x) { *p = x; }
HELPER void spoil(void *p) { int fresh[1]; memcpy(p, fresh, sizeof fresh); }
HELPER int fill(int *a, int room) { int n = 0; while (n < room && !seldom()) a[n++] = 2; return n; }

static int mode, *shared;
HELPER bool is_set(const int *p) { return p != 0; }
HELPER bool is_small(int x) { return x >= 0 && x < 4; }
HELPER int has_bit(unsigned x) { return !(x & 0x80000000u); }
HELPER void prepare(int x) { mode = x & 1; shared = mode ? &target : 0; }
HELPER int produce(int x, int *out) { if (x < 2) return -1; *out = x & 3; return 0; }
HELPER int steps(int n) { int own[1] = {n}; return n > 0 ? steps(n - 1) + own[0] : 0; }
