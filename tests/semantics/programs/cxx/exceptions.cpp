#include <ikos/analyzer/intrinsic.h>
struct Base { int code; };
struct Other { int filler = 0; };
struct Derived : Other, Base { Derived() { code = 2; } };
int cleaned;
struct Guard { ~Guard() { cleaned++; } };
static void fail(int how) {
  Guard guard;
  if (how == 0) throw 7;
  if (how == 1) throw Derived();
}
static void pass_on() {
  try {
    fail(1);
  } catch (Base &error) {
    error.code = 0;
    throw;
  }
}
int main() {
  try {
    fail(0);
    cleaned = 9; // DEAD boa
  } catch (Base &) {
    cleaned = 9; // DEAD boa
  } catch (int value) {
    __ikos_assert(value == 7 && cleaned == 1); // SAFE prover
  }
  Base *kept = nullptr;
  try {
    fail(1);
  } catch (Base &error) {
    __ikos_assert(error.code == 2); // SAFE prover,boa
    kept = &error;
  }
  if (__ikos_nondet_int()) return kept->code; // ERROR dfa
  try {
    pass_on();
  } catch (Derived error) {
    return 1 / error.code; // ERROR dbz
  }
}
