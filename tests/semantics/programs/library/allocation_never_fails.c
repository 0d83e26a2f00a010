// options: --malloc-never-fails
#include <stdlib.h>
#include <string.h>
int main(void) {
  char *p = malloc(4);
  p[0] = 0; // SAFE nullity,boa
  p = realloc(p, 8);
  p[7] = 0; // SAFE nullity,boa
  return strdup("abc")[3]; // SAFE nullity,boa
}
