// options: -d var-pack-dbm --merge-contexts=always
// Relations pass into and out of merged calls, recursive ones too.
#include <stdlib.h>
extern int __ikos_nondet_int(void);
extern void __ikos_assert(int);
static void ordered(int low, int high) { __ikos_assert(low < high); } // SAFE prover
static void unordered(int low, int high) { __ikos_assert(low < high); } // ALARM prover
static int least(int a, int b) { return a < b ? a : b; }
static void clear(char *cells, int at, int count) {
  cells[at] = 0; // SAFE boa
  if (at + 1 < count) clear(cells, at + 1, count);
}
static void overrun(char *cells, int at, int count) {
  cells[at] = 0; // ALARM boa
  if (at < count) overrun(cells, at + 1, count);
}
int main(void) {
  int a = __ikos_nondet_int(), b = __ikos_nondet_int(), n = __ikos_nondet_int();
  if (a >= b || a < 0 || b > 1000 || n <= 0 || n > 1000) return 0;
  ordered(a, b), ordered(a - 1, b);
  unordered(a, b), unordered(a + 1, b);
  __ikos_assert(least(n, b) <= n); // SAFE prover
  __ikos_assert(least(a, n) < n); // ALARM prover
  char *cells = malloc(n);
  if (!cells) return 0;
  clear(cells, 0, n);
  overrun(cells, 0, n);
}
