// options: --proc intra
#include <ikos/analyzer/intrinsic.h>
int table[4], position;
static void clear(int *cell) { *cell = 0; } // ALARM boa
int unused(int i) {
  table[i & 3] = 0; // SAFE boa
  table[position] = 0; // ALARM boa
  return table[i]; // ALARM boa
}
int main(void) {
  int given = 1, kept = 1;
  position = 1;
  clear(&given);
  __ikos_assert(kept == 1); // SAFE prover
  __ikos_assert(position == 1); // SAFE prover
  return 1 / given; // ALARM dbz
}
