// options: --library
#include <pikos.h>
#include <stdlib.h>

static int *cache;
static char name[8];
static unsigned length;

void open_cache(void) {
  if (!cache) cache = calloc(1, sizeof *cache);
}
void close_cache(void) { free(cache); } // ALARM dfa
void append(char letter) {
  if (length < sizeof name) name[length++] = letter; // SAFE boa
}
void finish(void) { name[length] = 0; } // ALARM boa
void copy_to(char *out) {
  PIKOS_WRITES(out, 8);
  for (unsigned i = 0; i < length; i++) out[i] = name[i]; // SAFE boa
}
