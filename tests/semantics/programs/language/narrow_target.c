// options: -m32
#include <ikos/analyzer/intrinsic.h>
#include <stdarg.h>
struct pair { int *pointer; long number; };
static struct pair make(int *pointer) { return (struct pair){pointer, 3}; }
void *malloc(size_t);
static long long last(int count, ...) {
  va_list list;
  va_start(list, count);
  *va_arg(list, int *) = 2; // SAFE boa
  long long result = va_arg(list, long long);
  va_end(list);
  return result;
}
int main(int argc, char **argv) {
  int cell = 1, **cells = malloc(8);
  if (!cells) return argv[0][0]; // SAFE boa,nullity
  cells[1] = make(&cell).pointer; // SAFE boa
  __ikos_assert(last(2, cells[1], 1ll << 40) == 1ll << 40 && cell == 2); // SAFE prover
  *(int *)((unsigned)cells + 4) = 0; // SAFE boa
  long number = __ikos_nondet_int();
  number += 1; // ALARM sio
  return cells[2] != 0; // ERROR boa
}
