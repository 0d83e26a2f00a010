#include <ikos/analyzer/intrinsic.h>
#include <stdarg.h>
struct big { long a, b, c; };
static int second(int count, ...) {
  va_list list, copy;
  va_start(list, count);
  va_arg(list, int);
  va_copy(copy, list);
  int result = va_arg(copy, int); // SAFE boa,uva
  va_end(copy);
  va_end(list);
  return result;
}
static void clear(int count, ...) {
  va_list list;
  va_start(list, count);
  while (count--) *va_arg(list, int *) = 0;
  va_end(list);
}
static long mixed(int count, ...) {
  va_list list;
  va_start(list, count);
  double real = va_arg(list, double);
  struct big big = va_arg(list, struct big);
  va_end(list);
  return big.c + (long)real;
}
int main(void) {
  int a = 1, b = 1, c = 1;
  __ikos_assert(second(2, 5, 7) == 7); // SAFE prover
  __ikos_assert(mixed(2, 2.0, (struct big){1, 2, 3}) == 5); // SAFE prover
  clear(7, &a, &a, &a, &a, &a, &a, &b);
  __ikos_assert(c == 1); // SAFE prover
  return 1 / b; // ALARM dbz
}
