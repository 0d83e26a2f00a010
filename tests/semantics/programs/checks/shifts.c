#include <ikos/analyzer/intrinsic.h>
int main(void) {
  int n = __ikos_nondet_int();
  unsigned r = 1u << (n & 31); // SAFE shc
  r = r >> (n & 63); // ALARM shc
  if (n < 0) r = 1u << n; // ERROR shc
  if (n == 32) r = 1ull << n; // SAFE shc
  if (n == 64) r = 1ull << n; // ERROR shc
  return r;
}
