// options: --unroll=0 --widening-strategy=join --narrowing-strategy=meet
#include <ikos/analyzer/intrinsic.h>
int main(void) {
  int x = 0;
  while (__ikos_nondet_int()) x = x / 2 + 300;
  __ikos_assert(x < 1000); // SAFE prover
  __ikos_assert(x < 10); // ALARM prover
  return 0;
}
