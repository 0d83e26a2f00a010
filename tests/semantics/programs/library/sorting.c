#include <stdlib.h>
extern void __ikos_assert(int);
extern int __ikos_nondet_int(void);
extern unsigned __ikos_nondet_uint(void);
struct item { int key; const int *value; };
const int one = 1, two = 2;
int by_key(const void *left, const void *right) {
  const struct item *a = left, *b = right;
  return a->key - b->key; // SAFE boa,nullity,uva
}
int main(void) {
  struct item items[3] = {{3, &one}, {1, &two}, {2, &two}}, wanted = {2, 0};
  qsort(items, 3, sizeof *items, by_key); // SAFE boa
  __ikos_assert(items[0].key == 3); // ALARM prover
  __ikos_assert(items[0].key <= 3 && *items[0].value <= 2); // SAFE prover,boa,nullity
  struct item *found = bsearch(&wanted, items, 3, sizeof *items, by_key);
  __ikos_assert(*found->value >= 1); // ALARM nullity
  qsort(items, 4, sizeof *items, by_key); // ERROR boa
}
