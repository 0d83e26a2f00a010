#include <ikos/analyzer/intrinsic.h>
struct pair { int first, second; } pair;
int main(void) {
  struct pair *p = __ikos_nondet_int() ? &pair : 0;
  void (*f)(void) = 0;
  if (p) p->second = 1; // SAFE nullity
  if (!p && __ikos_nondet_int()) p->second = 1; // ERROR nullity
  if (__ikos_nondet_int()) f(); // ERROR nullity
  if (__ikos_nondet_int()) *(int *)4 = 1; // ERROR nullity
  p->first = 1; // ALARM nullity
  return p->second; // SAFE nullity
}
