// options: -d dbm
// The rest of a block runs once for each outcome of a call. None may see another's forms.
#include <stdlib.h>
extern int __ikos_nondet_int(void);
extern void __ikos_assert(int);

int main(void) {
  int n = __ikos_nondet_int();
  if (n < 0 || n > 100) return 0;
  void *first = malloc(1);
  int sum = n + (first != 0);
  void *second = malloc(1);
  int added = sum - n;
  if ((first != 0) ^ (second != 0)) __ikos_assert(added == 0); // ALARM prover
  return 0;
}
