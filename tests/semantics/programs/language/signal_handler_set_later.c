#include <signal.h>
void (*action)(void);
int divisor = 1, result;
static void handler(int number) {
  if (action) action();
}
static void clear(void) {
  divisor = 0;
  result = 1 / divisor; // ALARM dbz
}
int main(void) {
  signal(SIGINT, handler);
  action = clear;
  divisor = 1;
  for (int i = 0; i < 100; i++) {}
  return 1 / divisor; // ALARM dbz
}
