#include <ikos/analyzer/intrinsic.h>
struct small { char tag; int value; };
struct pair { int *pointer; double real; };
struct big { int cells[8]; };
static struct small small(int value) { struct small s; s.tag = 1; s.value = value; return s; }
static struct pair pair(int *pointer) { return (struct pair){pointer, 2.5}; }
static struct big changed(struct big big) { big.cells[0] = 0; return big; }
static int value_of(struct small s) { return s.value; } // SAFE uva
int main(void) {
  int cell = 1;
  struct big original = {{1, 2}}, copy = changed(original);
  __ikos_assert(original.cells[0] == 1 && copy.cells[1] == 2); // SAFE prover
  __ikos_assert(value_of(small(4)) == 4); // SAFE prover,uva
  *pair(&cell).pointer = 3; // SAFE boa,nullity
  __ikos_assert(cell == 3 && (int)pair(0).real == 2); // SAFE prover
  return 1 / copy.cells[0]; // ERROR dbz
}
