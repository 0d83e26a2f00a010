#include <assert.h>
#include <ikos/analyzer/intrinsic.h>
int main(void) {
  int x = __ikos_nondet_int();
  __ikos_assume(x >= 0 && x < 10);
  __ikos_assert(x < 10); // SAFE prover
  __ikos_assert(x < 5); // ALARM prover
  if (__ikos_nondet_int()) __ikos_assert(x > 10); // ERROR prover
  assert(x >= 0 && x != 11); // SAFE prover
  if (__ikos_nondet_int()) {
    assert(x == 12); // ERROR prover
  }
  assert(x < 5); // ALARM prover
  assert(x <= 4); // SAFE prover
  return 0;
}
