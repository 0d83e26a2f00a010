#include <ikos/analyzer/intrinsic.h>
#include <alloca.h>
int main(void) {
  int n = 4 + (__ikos_nondet_int() & 3), *kept = 0;
  int cells[n];
  cells[3] = 0; // SAFE boa
  cells[5] = 0; // ALARM boa
  if (__ikos_nondet_int()) cells[7] = 0; // ERROR boa
  for (int i = 1; i < 40; i++) {
    int inner[i];
    inner[0] = i; // SAFE boa
    kept = inner;
  }
  char *bytes = alloca(8);
  bytes[7] = 0; // SAFE boa
  if (__ikos_nondet_int()) bytes[8] = 0; // ERROR boa
  cells[0] = 0; // SAFE boa
  return *kept; // ALARM dfa
}
