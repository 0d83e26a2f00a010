#include <ikos/analyzer/intrinsic.h>
struct flags { unsigned low : 3; int middle : 5; unsigned high : 20; };
int table[8];
int main(void) {
  struct flags flags, zeroed = {0};
  flags.low = __ikos_nondet_int(); // SAFE uva
  flags.middle = -3; // SAFE uva
  table[flags.low] = 0; // SAFE boa,uva
  zeroed.middle = -3;
  zeroed.low = 9;
  __ikos_assert(zeroed.middle == -3 && zeroed.low == 1); // SAFE prover
  if (__ikos_nondet_int()) table[flags.middle] = 0; // ALARM boa
  return flags.high > 1; // ALARM uva
}
