// options: --hardware-addresses=0x40-0x47,0x20000000-0x200000ff
#include <ikos/analyzer/intrinsic.h>
int main(void) {
  volatile int *low = (int *)0x40, *high = (int *)0x20000000;
  int i = __ikos_nondet_int();
  low[1] = 1; // SAFE boa,nullity
  high[i & 63] = 1; // SAFE boa,nullity
  high[i & 127] = 1; // ALARM boa
  if (__ikos_nondet_int()) low[2] = 1; // ERROR boa
  if (__ikos_nondet_int()) high[64 + (i & 3)] = 1; // ALARM boa
  if (__ikos_nondet_int()) *(volatile int *)0 = 1; // ERROR nullity
  int *null = __ikos_nondet_int() ? 0 : &i;
  *null = 0; // ALARM nullity
  return 1 / *low; // ALARM dbz
}
