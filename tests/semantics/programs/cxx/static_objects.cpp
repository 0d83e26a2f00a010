#include <ikos/analyzer/intrinsic.h>
int stage;
struct Global {
  Global() { stage = 1; }
  ~Global() { stage = 1 / stage; } // ERROR dbz
} global;
static int next() { return ++stage; }
static int once() {
  static int value = next();
  return value;
}
int main() {
  __ikos_assert(stage == 1); // SAFE prover
  __ikos_assert(once() == 2 && once() == 2); // SAFE prover
  auto clear = [&target = stage] { target = 0; };
  clear();
}
