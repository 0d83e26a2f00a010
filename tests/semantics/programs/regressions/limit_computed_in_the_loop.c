#include <stdlib.h>
static void fill(int n) {
  char *bytes = malloc(n);
  if (bytes)
    for (char *p = bytes; p + 4 <= bytes + n; p++)
      p[3] = 1; // SAFE boa
  if (bytes)
    for (char *p = bytes; p + 4 <= bytes + n; p++)
      p[4] = 1; // ALARM boa
}
int main(void) { fill(50); }
