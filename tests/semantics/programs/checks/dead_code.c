#include <ikos/analyzer/intrinsic.h>
#include <stdlib.h>
int cell;
int main(void) {
  int x = __ikos_nondet_int() & 7;
  if (x > 7)
    cell = 1; // DEAD dca
  if (x > 6)
    cell = 2; // SAFE dca
  if (x < 8) exit(0);
  return cell; // DEAD dca,boa
}
