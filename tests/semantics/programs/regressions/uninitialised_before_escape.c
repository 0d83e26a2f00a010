// A flow-insensitive global counts as escaped all the time, which initialises nothing early.
#include <stdlib.h>

void unknown(void *);
int *kept;

int main(void) {
  int result, *cell = malloc(sizeof *cell);
  if (!cell) return 0;
  kept = cell;
  unknown(&result);
  int sum = *cell + 1; // ALARM uva
  unknown(&kept);
  return sum ^ result; // SAFE uva
}
