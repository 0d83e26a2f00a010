// Faults that look certain at some moment of the analysis, and are not in the end.
#include <assert.h>
#include <stdlib.h>

extern int any(void);
int table[4], sink, zero;

static int busy(int n) {
  int sum = 0;
  for (int i = 0; i < n; i++) sum = table[i & 3];
  return sum;
}
static int divide(int by) { busy(any()); return 100 / by; }
static int divide_first(int by) { int q = 100 / by; busy(any()); return q; }
static void may_divide(int by) { if (any()) divide(by); busy(by); }
static int code(void) { if (any()) return 0; return 1; }
static int compare(const void *a, const void *b) {
  if (any()) sink = 100 / zero;
  zero = 1;
  return busy(any());
}
static void with_zero(void) { sink = divide(0); }
static int shared(void) { return 100 / sink; }
static void one(void) { sink = 0; shared(); }
static void other(void) { busy(any()); sink = 1; shared(); }
static int descend(int depth, int by) {
  if (any()) sink = 100 / by;
  busy(depth);
  return depth > 0 ? descend(depth - 1, 1) : 0;
}

void first_round(void) {
  int by = 0;
  while (any()) {
    if (any()) sink = 100 / by;
    if (any()) divide_first(by);
    by = 1 + (busy(any()) & 1);
  }
}

void unrolled(void) {
  for (int i = 0; i < 3; i++) {
    if (any()) sink = 100 / i;
    if (any()) divide_first(i);
    busy(any());
  }
}

void last_iteration(void) {
  for (int i = 0; i < 2; i++) may_divide(i);
}

void partitions(void) {
  int by = code();
  may_divide(by);
  if (by) busy(any());
}

void other_partition(void) {
  int by = code();
  may_divide(1 - by);
  if (by) busy(any());
}

void assertion(void) {
  int x = any();
  assert(x > 0 && busy(x) >= 0);
  assert(x > 5 || busy(x) == 0);
}

void callback(void) { qsort(table, 4, sizeof *table, compare); }
void through_pointer(void) { (any() ? one : other)(); }
void recursion(void) { descend(any(), 0); }

void widened(void) {
  int i = 0;
  while (any()) {
    table[i] = busy(i);
    i = i < 3 ? i + 1 : 0;
  }
  if (any()) with_zero();
  busy(any());
}
