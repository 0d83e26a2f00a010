// options: -a=+watch
#include <ikos/analyzer/intrinsic.h>
#include <stdlib.h>
int main(void) {
  int cells[4] = {0};
  char text[2] = {'a', 'b'};
  __ikos_check_mem_access(cells, 16); // SAFE boa
  __ikos_check_mem_access(cells, 17); // ERROR boa
  __ikos_check_string_access("text"); // SAFE boa
  if (__ikos_nondet_int()) __ikos_check_string_access(text); // ERROR boa
  __ikos_abstract_mem(cells, 4);
  __ikos_assert(cells[0] == 0); // ALARM prover
  __ikos_assert(cells[1] == 0); // SAFE prover
  __ikos_watch_mem(cells + 2, 4);
  cells[1] = 1; // SAFE watch
  cells[2] = 1; // ALARM watch
  __ikos_print_values("cell", cells[2]); // ALARM dbg
  char *sized = malloc(__ikos_nondet_uint());
  if (!sized) return 1;
  __ikos_assume_mem_size(sized, 8);
  sized[7] = 0; // SAFE boa
  __ikos_assume_mem_size(sized, 4);
  return sized[7]; // ERROR boa
}
