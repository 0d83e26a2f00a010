#include <ikos/analyzer/intrinsic.h>
int table[200];
static int counts_down(void) {
  int words[200], *next = words;
  for (int i = 199; i >= 0; i--) *next++ = i; // SAFE boa
  __ikos_assert(next == words + 200); // SAFE prover
  return words[150]; // SAFE uva
}
static void tests_last(void) {
  int *next = table + 200, left = 100;
  do {
    next -= 2;
    *next = 0; // SAFE boa
  } while (--left);
}
static void has_a_range(unsigned count) {
  int at = 0;
  while (count--) {
    table[at] = 1; // SAFE boa
    at += 2; // SAFE sio
  }
}
static int starts_below_zero(void) {
  int cells[400], *middle = cells + 200;
  for (int i = -200; i < 200; i++) middle[i] = i;
  return cells[0] + cells[399]; // SAFE uva
}
int main(void) {
  counts_down();
  tests_last();
  has_a_range(__ikos_nondet_uint() % 101);
  return starts_below_zero();
}
