#include <ikos/analyzer/intrinsic.h>
#include <string.h>
int main(int argc, char **argv, char **environment) {
  __ikos_assert(argc >= 1); // SAFE prover
  if (__ikos_nondet_int()) return argv[0][0]; // SAFE boa,nullity
  if (__ikos_nondet_int()) return argv[1][0]; // ALARM nullity
  if (__ikos_nondet_int()) return argv[2] != 0; // ALARM boa
  if (__ikos_nondet_int()) return argv[0][1]; // ALARM boa
  if (__ikos_nondet_int()) return environment[0][0]; // ALARM nullity
  if (argc < 3) return 1;
  return strlen(argv[2]) > 1; // SAFE boa,nullity
}
