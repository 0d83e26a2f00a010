// options: -a +leak --merge-contexts always
#include <stdlib.h>
static int count(void) {
  int *scratch = calloc(1, sizeof *scratch); // SAFE leak
  if (!scratch) return 0;
  free(scratch);
  return 1;
}
static int forget(void) {
  return calloc(1, 4) != 0; // ALARM leak
}
int main(void) { return count() + forget(); }
