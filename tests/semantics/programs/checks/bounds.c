#include <ikos/analyzer/intrinsic.h>
int table[4];
const int fixed[2] = {1, 2};
int main(void) {
  int i = __ikos_nondet_int(), local[3] = {0};
  table[3] = 1; // SAFE boa
  if (i >= 0 && i < 4) table[i] = 2; // SAFE boa
  if (i >= 0 && i <= 4) table[i] = 2; // ALARM boa
  if (i > 2) local[i] = 2; // ERROR boa
  if (i == -1) return local[i]; // ERROR boa
  if (i == -2) *(long long *)&table[3] = 0; // ERROR boa
  if (i == -3) *(int *)fixed = 0; // ERROR boa
  if (i == -4) return *(char *)main; // ERROR boa
  return 0;
}
