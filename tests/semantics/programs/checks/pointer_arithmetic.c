// options: -a=+poa
#include <ikos/analyzer/intrinsic.h>
char first[8], second[8];
int main(void) {
  int i = __ikos_nondet_int() & 7;
  char *p = first, *either = __ikos_nondet_int() ? first : second, *q;
  q = p + i; // SAFE poa
  if (__ikos_nondet_int()) return p < q; // SAFE pcmp
  if (__ikos_nondet_int()) return p == second; // NONE pcmp
  if (__ikos_nondet_int()) return p < either; // ALARM pcmp
  if (__ikos_nondet_int()) return q < second; // ERROR pcmp
  if (__ikos_nondet_int()) q = p - i; // ALARM poa
  if (__ikos_nondet_int()) q = p - 1; // ERROR poa
  return 0;
}
