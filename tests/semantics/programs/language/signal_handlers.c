#include <ikos/analyzer/intrinsic.h>
#include <signal.h>
int written = 1, watched = 1, unrelated = 1, result;
static void handler(int number) {
  result = 1 / number; // SAFE dbz
  result = 1 / watched; // ALARM dbz
  written = 0;
}
int main(void) {
  signal(SIGINT, handler);
  watched = 0;
  watched = written = 1;
  __ikos_assert(unrelated == 1); // SAFE prover
  for (int i = 0; i < 100; i++) {}
  return 1 / written; // ALARM dbz
}
