#include <stdlib.h>
extern void __ikos_assert(int);
extern int __ikos_nondet_int(void);
extern unsigned __ikos_nondet_uint(void);
void unchecked(void) {
  int *p = malloc(8);
  *p = 1; // ALARM nullity
  free(p);
}
void checked(void) {
  int *p = malloc(2 * sizeof *p);
  if (!p) return;
  p[1] = 1; // SAFE boa,nullity
  __ikos_assert(p[0]); // ALARM uva
  p[2] = 1; // ERROR boa
}
void zeroed(void) {
  int *p = calloc(4, sizeof *p);
  if (!p) return;
  __ikos_assert(p[3] == 0); // SAFE prover,boa,uva
  free(p); // SAFE dfa
  free(p); // ERROR dfa
}
void aligned(void) {
  void *p;
  if (posix_memalign(&p, 64, 10)) return;
  ((char *)p)[9] = 0; // SAFE boa,nullity,uva
  ((char *)p)[10] = 0; // ERROR boa
}
void invalid(void) {
  int local;
  free(NULL); // SAFE dfa
  free(&local); // ERROR dfa
}
int main(void) {
  switch (__ikos_nondet_int()) {
  case 0: unchecked(); break;
  case 1: checked(); break;
  case 2: zeroed(); break;
  case 3: aligned(); break;
  default: invalid();
  }
}
