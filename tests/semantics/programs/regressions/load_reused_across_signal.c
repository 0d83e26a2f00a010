// A handler may run during any call.
#include <signal.h>
#include <sched.h>
int flag;
static void handler(int number) { flag = 0; }
int main(void) {
  signal(SIGINT, handler);
  flag = 1;
  sched_yield();
  return 1 / flag; // ALARM dbz
}
