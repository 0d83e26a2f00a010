#include <ikos/analyzer/intrinsic.h>
#include <new>
int destroyed;
struct Item { int value = 1; ~Item() { destroyed = 1; } };
int main() {
  int *cell = new int, *cells = new int[4]();
  if (__ikos_nondet_int()) return *cell + 1; // ERROR uva
  __ikos_assert(cells[3] == 0); // SAFE prover,nullity,boa
  if (__ikos_nondet_int()) return cells[4]; // ERROR boa
  Item *items = new Item[3];
  __ikos_assert(items[2].value == 1); // SAFE prover
  delete[] items; // SAFE dfa,boa
  __ikos_assert(destroyed == 1); // SAFE prover
  *new (std::nothrow) int = 1; // ALARM nullity
  alignas(Item) char room[sizeof(Item)];
  __ikos_assert((new (room) Item)->value == 1); // SAFE prover
  try {
    delete new char;
  } catch (std::bad_alloc &) {
    destroyed = 0; // SAFE boa
  }
  delete cell; // SAFE dfa
  if (__ikos_nondet_int()) return *cell; // ERROR dfa
  delete cell; // ERROR dfa
}
