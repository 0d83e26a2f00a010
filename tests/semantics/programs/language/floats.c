#include <ikos/analyzer/intrinsic.h>
int table[4];
int main(void) {
  double half = 0.5;
  table[(int)(half * 7)] = 0; // SAFE boa
  table[(int)((__ikos_nondet_int() & 7) * half)] = 0; // SAFE boa
  if (__ikos_nondet_int()) table[(int)(half * 8)] = 0; // ERROR boa
  long double wide = 4;
  if (__ikos_nondet_int()) table[(int)wide] = 0; // ALARM boa
  return 1 / (int)half; // ERROR dbz
}
