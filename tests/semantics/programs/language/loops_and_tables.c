#include <ikos/analyzer/intrinsic.h>
#include <stdlib.h>
struct item { int key, *value; } items[100];
static int one(void) { return 1; }
static int two(void) { return 2; }
static int (*const actions[])(void) = {one, two};
static void *allocate(size_t size) {
  void *block = malloc(size);
  if (!block) abort();
  return block;
}
int main(void) {
  int cell = 1, squares[4], indices[200];
  for (int i = 0; i != 100; i++) items[i].value = &cell; // SAFE boa
  for (struct item *p = items; p != items + 100; p++) p->key = 7; // SAFE boa
  __ikos_assert(items[__ikos_nondet_int() & 63].key <= 7); // SAFE prover
  for (int i = 0; i < 4; i++) squares[i] = i * i;
  __ikos_assert(squares[3] == 9); // SAFE prover,uva
  for (int i = 0; i < 200; i++) indices[i] = i % 100;
  items[indices[__ikos_nondet_int() & 127]].key = 0; // SAFE boa,uva
  cell = 2 / actions[__ikos_nondet_int() & 1](); // SAFE dbz,fca
  char *small = allocate(1), *large = allocate(9);
  large[8] = 0; // SAFE boa
  for (int i = 0; i < 100; i++) {
    int *recent = allocate(sizeof *recent);
    *recent = 1;
    cell = 1 / *recent; // SAFE dbz,uva
    free(recent); // SAFE dfa
  }
  return small[1]; // ERROR boa
}
