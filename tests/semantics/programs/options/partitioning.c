// options: --partitioning=return
#include <ikos/analyzer/intrinsic.h>
static int find(int *out) {
  if (__ikos_nondet_int()) return -1;
  *out = 3;
  return 0;
}
int main(void) {
  int divisor = 0;
  return find(&divisor) == 0 ? 6 / divisor : 0; // SAFE dbz
}
