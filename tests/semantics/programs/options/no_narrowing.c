// options: --unroll=0 --narrowing-iterations=0
#include <ikos/analyzer/intrinsic.h>
int main(void) {
  unsigned x = 0;
  while (__ikos_nondet_int()) x = (x + 1) % 1000 * 3;
  __ikos_assert(x < 5000 - __ikos_nondet_int() % 2); // ALARM prover
  return 0;
}
