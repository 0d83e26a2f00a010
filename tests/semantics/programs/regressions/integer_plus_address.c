// The address is the second operand.
#include <stdint.h>
int main(void) {
  int v[2] = {0, 0};
  uintptr_t step = 4;
  return *(int *)(step + (uintptr_t)v); // SAFE boa
}
