// options: --unroll=0 --widening-period=30
#include <ikos/analyzer/intrinsic.h>
int main(void) {
  int x = 0;
  for (int i = 0; i < 500; i++) x = i;
  __ikos_assert(x < 500); // SAFE prover
  __ikos_assert(x < 499); // ALARM prover
  return 0;
}
