/* Helpers that the parts of a program share, so that each has many callers. */
#include <alloca.h>
#include <assert.h>
#include <ctype.h>
#include <limits.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

int __VERIFIER_nondet_int(void);
#define any() __VERIFIER_nondet_int()

struct node { int value; struct node *next; };
struct pair { short tag; int first; long second; };
struct vector { int *items; int size, capacity; };

static volatile int sink;
static void *volatile escaped;
static int shared, calls, cells[4];
static struct node *stack;

HELPER int same(int x) { calls = (calls + 1) & 7; return x; }
HELPER int add(int a, int b) { return a + b; }
HELPER int larger(int a, int b) { return a > b ? a : b; }
HELPER int get(const int *p, int i) { return p[i]; }
HELPER void put(int *p, int i, int x) { p[i] = x; }
HELPER void swap(int *a, int *b) { int t = *a; *a = *b; *b = t; }
HELPER void set_shared(int x) { shared = x; }
HELPER int divide(int a, int b) { return a / b; }
HELPER void fill(int *p, int n, int x) { for (int i = 0; i < n; i++) p[i] = x; }
HELPER void *allocate(size_t size) { void *p = malloc(size); if (!p) exit(0); return p; }
HELPER int *new_int(int x) { int *p = allocate(sizeof *p); *p = x; return p; }
HELPER void release(void *p) { free(p); }
HELPER int by_value(const void *a, const void *b) { return *(const int *)a - *(const int *)b; }
HELPER int apply(int (*f)(int), int x) { return f(x); }
HELPER int *choose(int *a, int *b, int first) { return first ? a : b; }
HELPER struct node *cons(int x, struct node *next) {
  struct node *n = allocate(sizeof *n);
  n->value = x;
  n->next = next;
  return n;
}
HELPER void free_list(struct node *n) {
  while (n) { struct node *next = n->next; free(n); n = next; }
}
HELPER void push(int x) { stack = cons(x, stack); }
HELPER int pop(void) {
  struct node *n = stack;
  int x = n->value;
  stack = n->next;
  release(n);
  return x;
}
HELPER void append(struct vector *v, int x) {
  if (v->size == v->capacity) {
    v->capacity = v->capacity * 2 + 1;
    v->items = realloc(v->items, v->capacity * sizeof(int));
    if (!v->items) exit(0);
  }
  v->items[v->size++] = x;
}
int nth(int n, ...) {
  va_list list;
  int x = 0;
  va_start(list, n);
  for (int i = 0; i <= n; i++) x = va_arg(list, int);
  va_end(list);
  return x;
}
