// options: --no-libc
#include <ikos/analyzer/intrinsic.h>
#include <stdlib.h>
#include <string.h>
int main(void) {
  char text[4] = "abc";
  size_t length = strlen(text);
  __ikos_assert(length == 3); // ALARM prover
  memset(text, 0, 4); // SAFE boa,sound
  char *p = malloc(4); // ALARM sound
  return p ? p[0] : 0; // ALARM boa
}
