#include <ikos/analyzer/intrinsic.h>
int main(void) {
  int d = __ikos_nondet_int(), r = 0;
  if (d > 0) r = 7 / d; // SAFE dbz
  if (d) r = 7 % d; // SAFE dbz
  if (d == 0 && __ikos_nondet_int()) r = 7 / d; // ERROR dbz
  r = 7u % d; // ALARM dbz
  return r;
}
