// options: --merge-contexts=always
// A call reuses a result whose input already knew that `slot` may point to the block.
#include <stdlib.h>
int *slot;
static int *make(void) { return malloc(sizeof(int)); }
static int *fresh(int value) {
  int *block = make();
  if (!block) exit(1);
  *block = value;
  return block;
}
static void keep(int *block) { slot = block; }
int main(void) {
  int total = 0;
  for (int round = 0; round < 100; round++) {
    int *block = fresh(1);
    if (slot) total = 10 / *slot; // ALARM dbz
    keep(block);
    keep(block);
    *block = 0;
  }
  return total;
}
