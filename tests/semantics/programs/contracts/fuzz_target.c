#include <stddef.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

static char seen[4];
static unsigned runs;

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
  if (size < 2) return 0;
  uint8_t *copy = malloc(size);
  if (!copy) return 0;
  memcpy(copy, data, size); // SAFE boa,overlap
  int kind = copy[size - 1] | data[1]; // SAFE boa,uva
  free(copy);
  if (kind == 7) kind = data[2]; // ALARM boa
  if (kind == 9) seen[runs++] = 1; // ALARM boa
  return 0;
}
