// options: -d var-pack-dbm
// Relations pass into and out of recursive calls.
#include <stdlib.h>
extern int __ikos_nondet_int(void);
extern void __ikos_assert(int);
static void clear(char *cells, int at, int count) {
  cells[at] = 0; // SAFE boa
  if (at + 1 < count) clear(cells, at + 1, count);
}
static void overrun(char *cells, int at, int count) {
  cells[at] = 0; // ALARM boa
  if (at < count) overrun(cells, at + 1, count);
}
static int depth(int n) { return n <= 0 ? n : depth(n - 1); }
int main(void) {
  int a = __ikos_nondet_int(), b = __ikos_nondet_int(), n = __ikos_nondet_int();
  if (a >= b || a < 0 || b > 1000 || n <= 0 || n > 1000) return 0;
  __ikos_assert(depth(n) <= n); // SAFE prover
  char *cells = malloc(n);
  if (!cells) return 0;
  clear(cells, 0, n);
  overrun(cells, 0, n);
}
