#include <ikos/analyzer/intrinsic.h>
#include <stdint.h>
int main(void) {
  int cells[4] = {1, 1, 1, 1}, other = 1;
  uintptr_t address = (uintptr_t)cells;
  *(int *)(address + 4) = 2; // SAFE boa
  __ikos_assert(cells[1] == 2); // SAFE prover
  __ikos_assert((uintptr_t)&cells[3] - address == 12); // SAFE prover
  if (__ikos_nondet_int()) *(int *)(address + 16) = 2; // ERROR boa
  uintptr_t hidden = address ^ 0x5555;
  *(int *)(hidden ^ 0x5555) = 0;
  __ikos_assert(other == 1); // SAFE prover
  return 1 / cells[0]; // ALARM dbz
}
