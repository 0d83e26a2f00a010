#include <signal.h>
volatile sig_atomic_t seen;
int divisor = 1;
static void handler(int number) {
  signal(number, handler);
  seen = 1;
}
int main(void) {
  signal(SIGINT, handler);
  while (!seen) {}
  return 1 / divisor; // SAFE dbz
}
