#include <ikos/analyzer/intrinsic.h>
#include <stdlib.h>
int stage;
__attribute__((constructor(102))) static void second(void) { stage = stage * 10 + 2; }
__attribute__((constructor(101))) static void first(void) { stage = 1; }
static void late(void) {
  __ikos_assert(stage == 4); // SAFE prover
  stage = 0;
}
static void early(void) {
  __ikos_assert(stage == 3); // SAFE prover
  stage = 4;
}
__attribute__((destructor)) static void last(void) {
  stage = 1 / stage; // ERROR dbz
}
int main(void) {
  __ikos_assert(stage == 12); // SAFE prover
  atexit(late);
  atexit(early);
  if (__ikos_nondet_int()) abort();
  stage = 3;
  if (__ikos_nondet_int()) exit(1);
  return 0;
}
