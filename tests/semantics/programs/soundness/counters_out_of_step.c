#include <ikos/analyzer/intrinsic.h>
int table[300];
static void one_too_many(void) {
  int *next = table;
  for (int i = 0; i <= 300; i++) *next++ = 0; // ALARM boa
}
static void comes_round(int limit) {
  int *next = table;
  for (unsigned char i = 0; i < limit; i++) *next++ = 0; // ALARM boa
}
static void passes_the_largest(unsigned limit) {
  unsigned long count = 0;
  for (unsigned i = 0; i <= limit; i++) {
    __ikos_assert(count < 1UL << 33); // ALARM prover
    count++;
  }
}
static void wraps_to_its_limit(void) {
  int *next = table;
  for (unsigned i = 400; i != 10; i++) *next++ = 0; // ALARM boa
}
static void tests_sometimes(void) {
  unsigned long count = 0;
  for (unsigned i = 0;; i++, count++) {
    if (__ikos_nondet_int()) continue;
    if (i >= 100) break;
    table[count] = 0; // ALARM boa
  }
}
static void follower_is_cut(void) {
  int at = 100;
  for (int i = 0; i < 100; i++) {
    table[at] = 0; // ALARM boa
    at = (signed char)(at + 1);
  }
}
static int fills_from_below_zero(void) {
  int cells[400], *middle = cells + 200;
  for (int i = -199; i < 200; i++) middle[i] = i;
  return cells[0] + 1; // ALARM uva
}
int main(void) {
  switch (__ikos_nondet_int()) {
  case 0: one_too_many(); break;
  case 1: comes_round(__ikos_nondet_int()); break;
  case 2: passes_the_largest(__ikos_nondet_uint()); break;
  case 3: wraps_to_its_limit(); break;
  case 4: tests_sometimes(); break;
  case 5: follower_is_cut(); break;
  case 6: fills_from_below_zero(); break;
  }
}
