// options: --malloc-never-fails
#include <ikos/analyzer/intrinsic.h>
#include <stdlib.h>
static int *gone(void) { int local = 1, *p = &local; return p; }
int main(void) {
  int local, *p = malloc(8);
  free(0); // SAFE dfa
  switch (__ikos_nondet_int()) {
  case 0: free(&local); break; // ERROR dfa
  case 1: free(p + 1); break; // ERROR dfa
  case 2: return *gone(); // ERROR dfa
  case 3:
    free(p); // SAFE dfa
    *p = 1; // ERROR dfa
    break;
  case 4:
    free(p);
    free(p); // ERROR dfa
    break;
  default:
    if (__ikos_nondet_int()) free(p);
    free(p); // ALARM dfa
  }
  return 0;
}
