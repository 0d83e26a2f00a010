// Loops that store to `a[i]` in every iteration, yet leave an element uninitialised.
#include <stdlib.h>
#include <string.h>
int __VERIFIER_nondet_int(void);

static int counter_is_truncated(void) {
  int a[301];
  for (int i = 300; i > 0; i = (unsigned char)(i - 1)) a[i] = 1;
  return a[100] > 0; // ALARM uva
}

static int test_is_truncated(void) {
  char a[20][301];
  for (int row = 0; row < 20; row++)
    for (int i = 300; (signed char)i > 5; i--) a[row][i] = 1;
  return a[3][100] > 0; // ALARM uva
}

static int overwritten_by_a_copy(void) {
  int a[40], unset[2];
  unset[1] = 1;
  for (int i = 0; i < 40; i++) {
    a[i] = 1;
    memcpy(a, unset, sizeof unset);
  }
  return a[0] > 0; // ALARM uva
}

static void spoil(int *a) {
  int unset[2];
  unset[1] = 1;
  memcpy(a, unset, sizeof unset);
}

static int *kept;
static void spoil_kept(void) { spoil(kept); }

static int overwritten_by_a_callee(void) {
  int a[40];
  for (int i = 0; i < 40; i++) {
    a[i] = 1;
    spoil(a);
  }
  return a[0] > 0; // ALARM uva
}

static int new_block_each_time(void) {
  int *a = NULL;
  for (int i = 0; i < 40; i++) {
    free(a);
    if (!(a = malloc(40 * sizeof *a))) return 0;
    a[i] = 1;
  }
  return a[0] > 0; // ALARM uva
}

static int stores_half_a_value(void) {
  union { int whole; short half; } value;
  int a[40];
  value.half = 1;
  for (int i = 0; i < 40; i++) a[i] = value.whole;
  return a[3] > 0; // ALARM uva
}

static int overwritten_through_a_global(void) {
  int a[40];
  kept = a;
  for (int i = 0; i < 40; i++) {
    a[i] = 1;
    spoil_kept();
  }
  return a[0] > 0; // ALARM uva
}

static int identity(int x) { return x; }

struct list { int size, *items; };

static int *boxed(int x) {
  int *box = malloc(sizeof *box);
  if (box) *box = x;
  return box;
}

static int filled_through_a_struct(void) {
  struct list list = {40, malloc(40 * sizeof(int))};
  int *items = list.items;
  if (!items) return 0;
  for (int i = 0; i < 40; i++) items[i] = boxed(i) != NULL;
  return items[20] > 0; // SAFE uva
}

static int really_filled(void) {
  int a[40], b[40];
  for (unsigned char i = 0; i < 40; i += 1) a[i] = identity(i) + rand() % 2;
  for (int i = 0; i < 40; i++) {
    b[i] = a[i];
    memcpy(b, a, 2 * sizeof *a);
  }
  return a[39] + b[20] > 0; // SAFE uva
}

int main(void) {
  switch (__VERIFIER_nondet_int()) {
  case 0: return counter_is_truncated();
  case 1: return test_is_truncated();
  case 2: return overwritten_by_a_copy();
  case 3: return overwritten_by_a_callee();
  case 4: return new_block_each_time();
  case 5: return stores_half_a_value();
  case 6: return overwritten_through_a_global();
  case 7: return filled_through_a_struct();
  default: return really_filled();
  }
}
