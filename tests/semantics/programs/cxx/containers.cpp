#include <ikos/analyzer/intrinsic.h>
#include <memory>
#include <stdexcept>
#include <vector>
int main() {
  std::vector<int> cells;
  cells.push_back(1);
  __ikos_assert(cells.size() == 1 && cells[0] == 1); // SAFE prover,boa
  if (__ikos_nondet_int()) return cells.data()[1]; // ERROR boa
  int *first = &cells[0];
  cells.push_back(0);
  if (__ikos_nondet_int()) return *first; // ERROR dfa
  if (__ikos_nondet_int()) return 1 / cells.back(); // ERROR dbz
  try {
    cells.at(2) = 1; // DEAD boa
  } catch (std::out_of_range &) {
    cells[0] = 2; // SAFE boa
  }
  auto owner = std::make_unique<int>(1);
  int *borrowed = owner.get();
  owner.reset();
  return *borrowed; // ERROR dfa
}
