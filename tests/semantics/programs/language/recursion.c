#include <ikos/analyzer/intrinsic.h>
int table[11];
static void descend(int depth, int *outer) {
  int own = 1;
  if (outer) *outer = 0;
  __ikos_assert(own == 1); // SAFE prover
  if (depth > 0) {
    descend(depth - 1, &own);
    table[0] = 1 / own; // ALARM dbz
  }
}
static int odd(int n);
static int even(int n) { return n == 0 ? 1 : odd(n - 1); }
static int odd(int n) {
  table[n] = 0; // SAFE boa
  return n == 0 ? 0 : even(n - 1);
}
static void climb(int n) {
  table[n] = 0; // ALARM boa
  if (n < 11) climb(n + 1);
}
static int *leak(int depth) {
  int own = 1, *p = &own;
  if (depth > 0) table[0] = *leak(depth - 1); // ALARM dfa
  return p;
}
int main(void) {
  if (__ikos_nondet_int()) descend(3, 0);
  if (__ikos_nondet_int()) climb(0);
  if (__ikos_nondet_int()) leak(2);
  __ikos_assert(even(10) <= 1); // SAFE prover
  return 0;
}
