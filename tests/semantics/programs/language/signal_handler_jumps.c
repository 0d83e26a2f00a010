#include <setjmp.h>
#include <signal.h>
sigjmp_buf buffer;
int divisor = 1;
static void handler(int number) { siglongjmp(buffer, 1); }
int main(void) {
  signal(SIGINT, handler);
  if (sigsetjmp(buffer, 1)) return 1 / divisor; // ALARM dbz
  for (;;) divisor = 0;
}
