#include <ikos/analyzer/intrinsic.h>
#include <signal.h>
#include <stdlib.h>
int divisor = 1, result;
static void stop(int number) { exit(1); }
static void clean_up(void) {
  result = 1 / divisor; // ALARM dbz
}
int main(void) {
  signal(SIGINT, stop);
  atexit(clean_up);
  __ikos_assert(divisor == 1); // SAFE prover
  for (;;) divisor = 0;
}
