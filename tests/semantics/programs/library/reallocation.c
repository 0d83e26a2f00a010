#include <stdlib.h>
extern void __ikos_assert(int);
extern int __ikos_nondet_int(void);
extern unsigned __ikos_nondet_uint(void);
void grows(void) {
  int *p = calloc(2, sizeof *p);
  if (!p) return;
  p[1] = 7;
  int *q = realloc(p, 4 * sizeof *p);
  if (!q) {
    __ikos_assert(p[1] == 7); // SAFE prover,boa
    free(p); // SAFE dfa
    return;
  }
  __ikos_assert(q[1] == 7); // SAFE prover,boa,uva
  __ikos_assert(q[3] == 0); // ALARM uva
  p[0] = 1; // ERROR boa
}
void points_to_itself(void) {
  void **p = NULL;
  for (int round = 0; round < 2; round++) {
    p = realloc(p, 16);
    if (!p) return;
    if (round) *(char *)p[0] = 0; // ALARM boa
    p[0] = p;
  }
}
void shrinks_to_nothing(void) {
  char *p = malloc(4);
  if (p && !realloc(p, 0)) free(p); // ALARM dfa
}
int main(void) {
  switch (__ikos_nondet_int()) {
  case 0: grows(); break;
  case 1: points_to_itself(); break;
  default: shrinks_to_nothing();
  }
}
