#include <stdlib.h>
extern int __ikos_nondet_int(void);
int main(void) {
  char *p = malloc(4);
  if (!p) return 0;
  if (__ikos_nondet_int()) free(p);
  return p[4]; // ERROR boa
}
