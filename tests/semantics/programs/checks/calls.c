#include <ikos/analyzer/intrinsic.h>
static int one(int x) { return x; }
static int two(int x, int y) { return x & y; }
int data;
typedef int unary(int);
int main(void) {
  unary *right = one, *wrong = (unary *)two, *either = __ikos_nondet_int() ? right : wrong;
  unary *no_code = (unary *)&data;
  if (__ikos_nondet_int()) return right(1); // SAFE fca
  if (__ikos_nondet_int()) return wrong(1); // ALARM fca
  if (__ikos_nondet_int()) return no_code(1); // ERROR fca
  if (__ikos_nondet_int()) return ((unary *)two)(1); // ALARM fca
  return either(1); // ALARM fca
}
