// A wrapper's callers get blocks of their own, also through a parameter.
#include <stdlib.h>
struct text { char *bytes; };
static void *checked(size_t size) {
  void *block = malloc(size);
  if (!block) abort();
  return block;
}
static void prepare(struct text *text, size_t size) { text->bytes = checked(size); }
int main(void) {
  struct text small, middle, large;
  prepare(&small, 2);
  prepare(&middle, 20);
  prepare(&large, 200);
  middle.bytes[19] = 0; // SAFE boa
  small.bytes[19] = 0; // ERROR boa
}
