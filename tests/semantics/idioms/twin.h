#include <assert.h>
#include <ctype.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#ifdef PLANTED
#define TWIN(right, wrong) wrong
#else
#define TWIN(right, wrong) right
#endif
#define CASE(name) int name(int argc, char **argv)

static size_t up_to(size_t most) { return 1 + (size_t)rand() % most; }
static void *checked(void *block) {
  if (!block) exit(1);
  return block;
}
