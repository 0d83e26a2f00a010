// options: -a=prover
#include <ikos/analyzer/intrinsic.h>
int main(void) {
  int x = __ikos_nondet_int(), fresh;
  if (x > 0) __ikos_assert(x + 1 > 0); // ALARM prover
  if (__ikos_nondet_int()) fresh = 1;
  __ikos_assert(fresh == 1); // ALARM prover
  return 0;
}
