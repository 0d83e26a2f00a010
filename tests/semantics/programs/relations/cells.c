// options: -d var-pack-dbm
#include <setjmp.h>
#include <stdlib.h>
#include <string.h>
extern int __ikos_nondet_int(void);
extern void __ikos_assert(int);

int sent, acknowledged, pair[2];
static void bump(void) { sent++; }
static void rest(void) {}
static void down(int depth) {
  if (depth > 0) down(depth - 1);
  else sent--;
}
static int compare(const void *a, const void *b) { return sent++ & 1; }

int main(void) {
  int n = __ikos_nondet_int();
  if (n < 0 || n > 1000) return 0;
  while (sent < n)
    sent++, acknowledged++;
  __ikos_assert(acknowledged == n); // SAFE prover
  int before = sent++;
  __ikos_assert(sent == before + 1); // SAFE prover
  __ikos_assert(sent == before); // ERROR prover

  pair[0] = pair[1] = n;
  memset(&pair[1], 0, 1);
  __ikos_assert(pair[0] == n); // SAFE prover
  __ikos_assert(pair[1] == n); // ALARM prover
  pair[__ikos_nondet_int() & 1] = 5;
  __ikos_assert(pair[0] == n); // ALARM prover
  pair[0] = n;
  ((char *)pair)[1] = 1;
  __ikos_assert(pair[0] == n); // ALARM prover

  sent = n;
  (__ikos_nondet_int() ? bump : rest)();
  __ikos_assert(sent == n); // ALARM prover
  sent = n;
  down(__ikos_nondet_int());
  __ikos_assert(sent == n); // ALARM prover
  sent = n;
  qsort(pair, 2, sizeof(int), compare);
  __ikos_assert(sent == n); // ALARM prover

  int *first = 0, *p = 0;
  for (int i = 0; __ikos_nondet_int() && i < 100; i++) {
    first = p;
    if (!(p = malloc(sizeof *p))) return 0;
    *p = n + i;
    if (first)
      __ikos_assert(*first == *p); // ALARM prover
  }
  return 0;
}
