// options: --argc=3
#include <ikos/analyzer/intrinsic.h>
int main(int argc, char **argv) {
  __ikos_assert(argc == 3); // SAFE prover
  __ikos_assert(argv[3] == 0); // SAFE prover
  if (__ikos_nondet_int()) return argv[4] != 0; // ERROR boa
  return argv[2][0]; // SAFE boa,nullity
}
