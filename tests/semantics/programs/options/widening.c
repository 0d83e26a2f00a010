// options: --unroll=0
#include <ikos/analyzer/intrinsic.h>
int main(void) {
  int x = 0;
  while (__ikos_nondet_int()) x = x / 2 + 300;
  __ikos_assert(x < 1000); // ALARM prover
  return 0;
}
