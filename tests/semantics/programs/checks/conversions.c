// options: -e case_*
#include <stdlib.h>
extern double measured(void);

int case_edges(void) {
  double largest = 2147483647.9, smallest = -0.9, beyond = 2147483648.0;
  int whole = largest; // SAFE fconv
  unsigned zero = smallest; // SAFE fconv
  return whole + zero + (int)beyond; // ERROR fconv
}
long case_longs(void) {
  double least = -0x1p63, beyond = 0x1p63;
  long whole = least; // SAFE fconv
  return whole + (long)beyond; // ERROR fconv
}
int case_not_a_number(void) {
  double value = measured();
  if (value < 0 || value > 10) return 0;
  return value; // WARNING fconv
}
int case_tested(void) {
  double value = measured();
  if (!(value >= 0 && value <= 10)) return 0;
  return value; // SAFE fconv
}
