// options: -a=+upa
#include <ikos/analyzer/intrinsic.h>
_Alignas(8) char bytes[32];
struct __attribute__((packed)) { char tag; int value; } packed;
int main(void) {
  int i = __ikos_nondet_int() & 3;
  int *even = (int *)(bytes + 4 * i), *mixed = (int *)(bytes + 2 * i);
  int *odd = (int *)(bytes + 4 * i + 1);
  *even = 0; // SAFE upa
  *mixed = 0; // ALARM upa
  *odd = 0; // ERROR upa
  packed.value = 1; // SAFE upa
  return 0;
}
