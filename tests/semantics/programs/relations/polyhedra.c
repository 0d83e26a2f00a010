// options: -d polyhedra
#include <stdlib.h>
extern int __ikos_nondet_int(void);
extern void __ikos_assert(int);
int main(void) {
  int n = __ikos_nondet_int(), heads = 0, tails = 0;
  if (n < 1 || n > 100000) return 0;
  for (int i = 0; i < n; i++)
    if (__ikos_nondet_int()) heads += 2;
    else tails += 2;
  __ikos_assert(heads + tails == 2 * n); // SAFE prover
  __ikos_assert(heads <= n); // ALARM prover
  int *sorted = calloc(n, sizeof *sorted);
  for (int low = 0, high = n - 1; sorted && low <= high;) {
    int middle = low + (high - low) / 2;
    if (sorted[middle] < __ikos_nondet_int()) // SAFE boa
      low = middle + 1;
    else
      high = middle - 1;
  }
  return 0;
}
