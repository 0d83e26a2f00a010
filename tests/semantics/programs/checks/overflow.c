// options: -a=+uio
#include <ikos/analyzer/intrinsic.h>
#include <limits.h>
int main(void) {
  int x = __ikos_nondet_int(), r = 0;
  unsigned u = __ikos_nondet_uint();
  if (x < 100) r = x + 1; // SAFE sio
  if (__ikos_nondet_int()) r = x * 2; // ALARM sio
  if (__ikos_nondet_int()) r = -x; // ALARM sio
  if (x < 0) r = INT_MIN / x; // ALARM sio
  if (x == INT_MAX) r = x + 1; // ERROR sio
  if (x == -1) r = INT_MIN % x; // ERROR sio
  if (u > 0) r = u - 1; // SAFE uio
  if (u == 0) r = u - 1; // ERROR uio
  if (__ikos_nondet_int()) r = u + 1; // ALARM uio
  return r;
}
