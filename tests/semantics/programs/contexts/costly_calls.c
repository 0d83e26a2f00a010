// options: --merge-contexts=always --merge-steps=1
// Past the budget, recursive functions are merged.
#include <stdarg.h>
static int divisor = 1, untouched = 1, cells[4];
static int descend(int depth, int *out, ...) {
  va_list rest;
  va_start(rest, out);
  int index = va_arg(rest, int);
  va_end(rest);
  if (depth > 0) return descend(depth - 1, out, index + 1);
  divisor = 0;
  *out = 0;
  return cells[index]; // ALARM boa
}
int main(int argc, char **argv) {
  int local = 1;
  if (argc > 9) return 0;
  descend(4, &local, 0);
  cells[0] = 1 / untouched; // SAFE dbz
  if (argc > 1) return 1 / local; // ALARM dbz
  return 1 / divisor; // ALARM dbz
}
