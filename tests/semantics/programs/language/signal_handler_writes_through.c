#include <signal.h>
int *target;
static void handler(int number) {
  if (target) *target = 0;
}
int main(void) {
  int cell = 1;
  target = &cell;
  signal(SIGINT, handler);
  cell = 1;
  for (int i = 0; i < 100; i++) {}
  return 1 / cell; // ALARM dbz
}
