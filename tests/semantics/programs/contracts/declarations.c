// options: -e case_*
#include <stddef.h>

int case_static(const int cells[static 4]) {
  int last = cells[3]; // SAFE boa,nullity
  return last | cells[4]; // WARNING boa
}
__attribute__((nonnull(1))) int case_nonnull(const int *one, const int *other) {
  int first = one[2]; // SAFE nullity
  return first | *other; // ALARM nullity
}
int case_restrict(int one[restrict static 1], int other[restrict static 1]) {
  *one = 1;
  *other = 0;
  return 1 / *one; // SAFE dbz
}
#define READS(pointer, count) __attribute__((access(read_only, pointer, count)))
READS(1, 2) int case_access(const short *cells, size_t count);
int case_access(const short *cells, size_t count) {
  int sum = 0;
  for (size_t i = 0; i < count; i++) sum |= cells[i]; // SAFE boa,nullity
  return sum | cells[count]; // ALARM boa
}
int case_access_at_call(void) {
  short two[2] = {0};
  return case_access(two, 3); // ALARM prover
}
