// options: -d dbm -e argument,cell
// A null pointer's offset is arbitrary, so a callee may not bound it by the other targets.
#include <stdlib.h>
extern int __ikos_nondet_int(void);
extern void __ikos_assert(int);

char buffer[100], *cursor;
static void use(char *p, int n) {
  if (!p) __ikos_assert(n > 0); // ALARM prover
}
static void advance(void) {
  if (cursor) cursor++;
}

void argument(void) {
  int n = __ikos_nondet_int();
  if (n < 0 || n > 50) return;
  char *p = buffer + n;
  if (__ikos_nondet_int()) {
    if (n) return;
    p = malloc(100);
    p += n;
  }
  if (p && n < 5) return;
  use(p, n);
}

void cell(void) {
  int n = __ikos_nondet_int();
  if (n < 0 || n > 50) return;
  char *p = buffer + n;
  if (__ikos_nondet_int()) {
    if (n) return;
    p = malloc(100);
    p += n;
  }
  if (p && n < 5) return;
  cursor = p;
  advance();
  __ikos_assert(n > 0); // ALARM prover
}
